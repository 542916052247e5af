// Warnings, with those that cast no doubt on the model folded away after the rest.

import { el } from "./dom.js";
import { counted } from "./numbers.js";
import { worded } from "./words.js";

// The same as NOTES in core/codes.py, which a test checks.
const HARMLESS = new Set([
  "assumed_encoding",
  "columns_skipped",
  "converted_unit",
  "delay_split_off",
  "input_order",
  "low_probability",
  "noise_block_skipped",
  "noise_floor",
  "odd_sample_left_out",
  "order_chosen",
  "repeated_frequencies",
  "repeated_frequency",
  "tables_joined",
  "tables_skipped",
  "uneven_noise",
  "weak_poles_left_out",
  "zero_frequency_left_out",
]);

/** Without those that `said`, the verdict, already holds. */
export function warningLists(warnings, said = "") {
  const fresh = warnings.filter(({ message }) => !said.includes(message));
  const items = (harmless) =>
    fresh.filter(({ code }) => HARMLESS.has(code) === harmless).map(({ code, message }) => el("li", { "data-code": code }, worded(message)));
  const [important, notes] = [items(false), items(true)];
  return [
    important.length > 0 && el("ul", { class: "warnings", "aria-label": "Warnings" }, important),
    notes.length > 0 && el("details", { class: "notes" }, el("summary", {}, `${counted(notes.length, "note")} on what was read and chosen`), el("ul", {}, notes)),
  ];
}
