// The report: the page's views, from an answer that is stored in the file.

import { byId, el, note } from "./dom.js";
import { entriesOf, interpolantTrace } from "./entries.js";
import { wholeView } from "./stack.js";
import { guaranteeVerdict, showBounds, showFit, showResponse } from "./views.js";

function showReport(parent, { kind, answer, samples, atSamples, options }) {
  const entries = entriesOf({ quantity: answer.model.quantity, ...samples }, options.entry);
  if (kind === "fit") {
    const state = { entry: entries[0], view: wholeView(samples.points.hz) };
    showFit(parent, { samples, entries, answer, confidence: Number(options.confidence ?? 0.99) }, state);
  } else {
    const asked = { sigma: Number(options.sigma), noise: options.noise ?? "relative" };
    const [trace, figures] = [interpolantTrace(samples, entries[0], answer, atSamples, asked), el("div")];
    parent.append(guaranteeVerdict(trace, answer, asked), figures);
    const caption = "The bound is the componentwise one. Residuals are those of the samples that were left out.";
    showResponse(figures, trace, answer.poles, { bandName: "Bound", caption });
    showBounds(parent, trace, answer, asked);
  }
  const given = Object.entries(options).filter(([, value]) => value != null);
  const written = given.map(([name, value]) => `${name} = ${JSON.stringify(value).replace(/^(.{80}).+/, "$1…")}`);
  parent.append(note(`Options: ${written.join(", ") || "the defaults"}.`));
}

showReport(byId("report"), JSON.parse(byId("content").textContent));
