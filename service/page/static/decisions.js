// A mask's result and the readings, as tables.

import { card, el, note, shortTable, table } from "./dom.js";
import { ABSENT, NOT_DETERMINED, placeText, plain, si, span, withError, withUnit } from "./numbers.js";
import { badge, headline } from "./verdicts.js";
import { readingNamed } from "./words.js";

const MASK_GRADES = { pass: ["good", "Pass"], fail: ["bad", "Fail"], undecided: ["doubtful", "Undecided"] };
const SYMBOLS = new Map([["deg", "°"], ["ohm", "Ω"]]);

function edgesText(name, least, most, written) {
  if (least != null && most != null) return `${name} ${written(least)} to ${written(most)}`;
  return (least ?? most) != null && `${name} at ${least == null ? "most" : "least"} ${written(least ?? most)}`;
}

/** A limit in words. `entries` give the names of the responses, and their unit. */
export function limitText(limit, entries) {
  if ("reading" in limit) {
    const [name, unit] = readingNamed(String(limit.reading)) ?? [limit.reading, ""];
    return edgesText(name, limit.min, limit.max, (x) => withUnit(x, unit));
  }
  const { unit } = entries[0];
  const parts = [
    edgesText("magnitude", limit.min_db, limit.max_db, (x) => (unit ? si(10 ** (x / 20), unit) : withUnit(x, "dB"))),
    edgesText("phase", limit.min_deg, limit.max_deg, (x) => withUnit(x, "°")),
    limit.within && `within ${plain(100 * limit.within)}% of the reference`,
  ];
  const named = limit.entry && (entries.find(({ option }) => option === String(limit.entry))?.name ?? limit.entry);
  return `${span(limit.from_hz, limit.to_hz)}: ${named ? `${named} ` : ""}${parts.filter(Boolean).join(", ")}`;
}

/** A margin under its uncertainty still has a meaning: that is what leaves a limit undecided. */
function marginText({ margin, uncertainty, unit }) {
  const [scale, symbol] = unit === "share" ? [100, "%"] : [1, SYMBOLS.get(unit) ?? unit];
  return margin == null || uncertainty == null ? NOT_DETERMINED : withError(scale * margin, scale * uncertainty, symbol, true);
}

function maskCard({ result, message, limits }, asked, entries) {
  const rows = limits.map((found, k) => [
    badge(MASK_GRADES[found.result]),
    el("span", { class: "wraps" }, asked[k] ? `${k + 1}. ${limitText(asked[k], entries)}` : `Limit ${k + 1}`),
    marginText(found),
    found.worst_hz == null ? ABSENT : placeText(found.worst_hz, asked[k]?.from_hz, asked[k]?.to_hz),
  ]);
  const grade = MASK_GRADES[result];
  return el("section", { class: `card mask ${grade[0]}` }, headline(grade, message), table("Limits", ["Result", "Limit", "Margin, + inside", "At"], rows));
}

function readingsCard(readings) {
  const rows = readings.map(({ name, value, std, unit }) => {
    const symbol = SYMBOLS.get(unit) ?? unit;
    return [readingNamed(name)?.[0] ?? name, value == null ? "not found" : withError(value, std, symbol, ["dB", "°"].includes(symbol))];
  });
  return card("Readings", shortTable("Readings", ["Reading", "Value ± one standard error"], rows));
}

export const decisionCards = ({ mask, readings }, options, entries) => [
  mask && maskCard(mask, options.mask ?? [], entries),
  readings && (readings.length ? readingsCard(readings) : card("Readings", note("The model shows none."))),
];
