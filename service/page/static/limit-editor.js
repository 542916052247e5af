// The editor of a mask. A loaded limit that its fields cannot hold is kept whole, and shown in words.

import { refusal } from "./api.js";
import { limitText } from "./decisions.js";
import { byId, el, note } from "./dom.js";
import { numberIn } from "./forms.js";
import { edgeTexts, si, withUnit } from "./numbers.js";
import { READINGS } from "./words.js";

const RANGES = new Map([
  ["db", { label: "Magnitude, dB", keys: ["min_db", "max_db"], unit: "dB" }],
  ["linear", { label: "Magnitude, linear", keys: ["min_db", "max_db"], unit: "" }],
  ["deg", { label: "Phase, °", keys: ["min_deg", "max_deg"], unit: "°" }],
]);
const list = byId("limits");
const readers = new WeakMap();

function addRow(read, ...controls) {
  const onclick = () => {
    row.remove();
    list.closest("form").requestSubmit();
  };
  const head = el("div", { class: "heading" }, el("strong", {}, "New limit"), el("button", { type: "button", class: "link", onclick }, "Remove"));
  const row = el("fieldset", { class: "field limit" }, head, ...controls);
  readers.set(row, read);
  list.append(row);
  return row;
}

/** `start` has the fields' first texts. */
function addFields(entries, start) {
  const select = (label, pairs, chosen) => el("select", { "aria-label": label }, pairs.map(([value, text]) => el("option", { value, selected: value === chosen }, text)));
  const kinds = [...[...RANGES].map(([name, { label }]) => [name, label]), ...[...READINGS].map(([name, [label, unit]]) => [name, unit ? `${label}, ${unit}` : label])];
  const kind = select("What is limited", kinds, start.kind);
  const entry = select("Of which response", [["", "of the picked entry"], ...entries.map(({ option, name }) => [option, `of ${name}`])], start.entry);
  const [from, to, least, most] = [...start.range, ...start.edges].map((value) => el("input", { value, autocomplete: "off" }));
  const pair = (first, a, second, b) => el("div", { class: "two" }, el("label", {}, first, a), el("label", {}, second, b));
  const range = pair("From", from, "To", to);
  const adapt = () => {
    range.hidden = !RANGES.has(kind.value);
    entry.hidden = range.hidden || entries.length === 1;
  };
  kind.onchange = adapt;
  adapt();

  const read = (loc) => {
    const ranged = RANGES.get(kind.value);
    const unit = ranged ? ranged.unit || entries[0].unit : READINGS.get(kind.value)[1];
    const [min, max] = [least, most].map((input) => numberIn(input, unit, loc));
    if (min === undefined && max === undefined) return null;
    if (min > max) throw refusal(loc, "“At least” is over “At most”. Swap them.");
    if (!ranged) return { reading: kind.value, min, max };
    const [from_hz, to_hz] = [from, to].map((input) => numberIn(input, "[Hh]z", loc));
    if (!(from_hz <= to_hz)) throw refusal(loc, "Give two rising frequencies, such as 10 Hz and 2.5 kHz.");
    if (kind.value === "linear" && (min <= 0 || max <= 0)) throw refusal(loc, "A linear magnitude is over 0.");
    const edge = (x) => (x !== undefined && kind.value === "linear" ? 20 * Math.log10(x) : x);
    return { from_hz, to_hz, [ranged.keys[0]]: edge(min), [ranged.keys[1]]: edge(max), entry: entry.value || undefined };
  };
  return addRow(read, kind, entry, range, pair("At least", least, "At most", most));
}

/** Over `hz`, but not past its ends by rounding: a limit that reaches outside the sweep never passes. */
export function addLimit(entries, entry, hz) {
  const ends = [Math.max(0, hz[0]), hz.at(-1)];
  const inset = 1e-3 * Math.min(ends[0] || Infinity, ends[1] - ends[0]);
  const exact = ends.map((f) => si(f, "Hz", 12));
  const range = exact.every((text) => text.length < 11) ? exact : edgeTexts(ends[0] + inset, ends[1] - inset, 5);
  addFields(entries, { kind: entries[0].unit ? "linear" : "db", entry, range, edges: ["", ""] }).querySelector("select").focus();
}

function addLoaded(limit, entries) {
  const { reading, from_hz, to_hz, entry, ...edges } = limit;
  const kind = reading ?? ("min_deg" in edges || "max_deg" in edges ? "deg" : "db");
  const keys = READINGS.has(reading) ? ["min", "max"] : reading ? [] : RANGES.get(kind).keys;
  const plain = Object.entries(edges).every(([key, x]) => keys.includes(key) && Number.isFinite(x)) && Object.keys(edges).length > 0;
  const placed = reading ? (from_hz ?? to_hz ?? entry) === undefined : [from_hz, to_hz].every(Number.isFinite);
  if (!plain || !placed || (entry && !entries.some(({ option }) => option === entry))) return addRow(() => limit, note(limitText(limit, entries)));
  const range = reading ? ["", ""] : [from_hz, to_hz].map((f) => si(f, "Hz", 15));
  const unit = READINGS.get(reading)?.[1] ?? "";
  addFields(entries, { kind, entry, range, edges: keys.map((key) => (key in edges ? withUnit(edges[key], unit, 15) : "")) });
}

/** In place of those that are there. */
export function setLimits(limits, entries) {
  list.replaceChildren();
  for (const limit of limits) addLoaded(limit, entries);
}

/** Undefined with no limit. A row with no edge is none yet, and the others are numbered as the answer will number them. */
export function maskEntered() {
  const mask = [];
  for (const row of list.children) row.name = "";
  for (const row of list.children) {
    row.name = `mask.${mask.length}`;
    const limit = readers.get(row)(["mask", mask.length]);
    if (limit) mask.push(limit);
    else row.name = "";
    row.ariaLabel = row.querySelector("strong").textContent = limit ? `Limit ${mask.length}` : "New limit";
  }
  return mask.length ? mask : undefined;
}
