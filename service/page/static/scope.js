// Which part of the file is modelled: the entry, the pass and the band.

import { refusal } from "./api.js";
import { byId, el, fill } from "./dom.js";
import { numberIn } from "./forms.js";
import { edgeTexts } from "./numbers.js";

const [entry, pass, from, to, whole] = ["entry", "pass", "band-from", "band-to", "band-whole"].map(byId);
let sweep = [0, 0];

const option = (value, text, chosen) => el("option", { value, selected: value === chosen }, text);

/** `picked` is the entry to start from. With `table` the file gave one pass, so the list of passes stays as it was. */
export function offerScope({ samples, entries, options }, picked = entry.value) {
  const { hz } = samples.points;
  sweep = [Math.max(0, hz[0]), Math.max(-hz[0], hz.at(-1))];
  [from.placeholder, to.placeholder] = edgeTexts(...sweep);
  const each = entries.length > 1 ? entries.map(({ option: value, name }) => option(value, name, picked)) : [];
  fill(entry, option("", `all ${entries.length} together`), each);
  entry.closest(".field").hidden = !each.length;

  const count = options.table ? pass.options.length - 1 : samples.passes;
  const passes = Array.from({ length: Math.max(0, count) }, (_, k) => option(String(k + 1), `${k + 1} of ${count}`, String(options.table)));
  fill(pass, option("", `all ${count} pooled`), passes);
  pass.closest(".field").hidden = count < 2;
  pass.closest(".field").classList.toggle("wanted", samples.warnings.some(({ code }) => code === "passes_differ"));
}

export function clearScope() {
  byId("scope-form").reset();
  fill(entry);
  fill(pass);
}

/** Undefined for the whole sweep. An empty edge is the sweep's own. */
export function bandEntered() {
  whole.hidden = !from.value && !to.value;
  const edges = [from, to].map((input) => numberIn(input, "[Hh]z", ["band_hz"]));
  if (edges.every((f) => f === undefined)) return undefined;
  const band = edges.map((f, k) => f ?? sweep[k]);
  if (!(band[0] >= 0 && band[0] < band[1])) throw refusal(["band_hz"], "Give two rising frequencies, such as 10 Hz and 2.5 kHz.");
  return band;
}

/** As if it were typed. Null gives the whole sweep. */
export function setBand(band) {
  [from.value, to.value] = band ? edgeTexts(Math.max(0, band[0]), band[1]) : ["", ""];
  from.form.requestSubmit();
}

whole.onclick = () => {
  setBand(null);
  from.focus({ preventScroll: true });
};
