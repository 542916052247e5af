// A model as a file on the user's disk.

import { send } from "./api.js";
import { el } from "./dom.js";

export function save(blob, name) {
  const href = URL.createObjectURL(new Blob([blob], { type: "application/octet-stream" }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Never the measurement's own name, which a Touchstone or CSV export would then replace. */
export function exportName(file, ending) {
  const stem = file.name.replace(/\.[^.]*$/, "").replace(/[\W_]+/g, "_").slice(0, 40);
  return `${stem}_${ending}`.replace(/^_+/, "").replace(/_+/g, "_");
}

/** Resolves to {blob, filename, warnings}. */
export async function exported(model, format, name, points, job) {
  if (format === "json") return { blob: new Blob([JSON.stringify(model)]), filename: `${name}.json`, warnings: [] };
  const json = { model, format, name, ...(["touchstone", "csv"].includes(format) && { points }) };
  const response = await send({ route: "export", json }, job);
  return {
    blob: await response.blob(),
    filename: response.headers.get("Content-Disposition").match(/filename="([^"]+)"/)[1],
    warnings: JSON.parse(response.headers.get("Loewner-Warnings") ?? "[]"),
  };
}
