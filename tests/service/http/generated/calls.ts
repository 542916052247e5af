// The main job, through the types that openapi-typescript makes. test_clients.py compiles and runs it.

import createClient from "openapi-fetch";
import type { components, paths } from "./made.js";

export async function calls(baseUrl: string, samples: components["schemas"]["InterpolateRequest"], touchstone: string) {
  const client = createClient<paths>({ baseUrl });

  const interpolation = await client.POST("/v1/interpolate", { body: samples });
  if (interpolation.error) throw new Error(interpolation.error.detail);

  const fit = await client.POST("/v1/files/fit", {
    body: { file: touchstone, entry: "2,1" },
    bodySerializer({ file, entry }) {
      const form = new FormData();
      form.set("file", new Blob([file]), "dut.s2p");
      form.set("entry", entry ?? "");
      return form;
    },
  });
  if (fit.error) throw new Error(fit.error.detail);
  if (!("model" in fit.data && "model" in interpolation.data)) throw new Error("An answer is brief, unasked.");

  const netlist = await client.POST("/v1/export", { body: { model: fit.data.model, format: "spice" }, parseAs: "text" });
  if (netlist.error) throw new Error(netlist.error.detail);

  return [interpolation.data.model.order, fit.data.modes[0].q, netlist.data];
}
