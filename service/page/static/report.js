// The report: the page's views, from an answer that is stored in the file.

import { byId, note } from "./dom.js";
import { entriesOf, inBand } from "./entries.js";
import { showFit } from "./fit-view.js";
import { showGuarantee } from "./guarantee-view.js";
import { wholeView } from "./stack.js";
import { LABELS } from "./words.js";

function showReport(parent, { kind, answer, samples: whole, evaluated, references: everywhere, options }) {
  const samples = inBand(whole, options.band_hz);
  const entries = entriesOf({ quantity: answer.model.quantity, ...samples }, options.entry);
  const references = everywhere.map((values) => values && inBand({ ...whole, values }, options.band_hz).values);
  const show = kind === "fit" ? showFit : showGuarantee;
  show(parent, { answer, samples, entries, options, evaluated, references }, { view: wholeView(samples.points.hz) });
  const given = Object.entries(options).filter(([name, value]) => value != null && name !== "mask");
  const written = given.map(([name, value]) => `${LABELS.get(name) ?? name} = ${name === "pilot" ? "given" : JSON.stringify(value).replace(/^(.{80}).+/, "$1…")}`);
  parent.append(note(`Options: ${written.join(", ") || "the defaults"}.`));
}

showReport(byId("report"), JSON.parse(byId("content").textContent));
