// The service's messages in the page's own words. They name options in backticks, and the page has controls.

import { el } from "./dom.js";

/** As the controls are labelled. */
export const LABELS = new Map(Object.entries({
  band_hz: "Band",
  columns: "Columns",
  condense: "Condense the sweep",
  coupling: "Coupling",
  decimal: "Decimal mark",
  delay: "Delay",
  encoding: "Encoding",
  enforce_passivity: "Enforce passivity",
  entry: "Entry",
  mask: "Limits",
  noise: "Kind of noise",
  order: "Order",
  pilot: "Pilot model",
  quantity: "Quantity",
  readings: "Readings",
  sheet: "Sheet",
  sigma: "Noise σ",
  stable: "Keep the model stable",
  table: "Sweep or pass",
  tolerance: "Tolerance",
}));

/** Each reading's name in words, and its unit. */
export const READINGS = new Map(Object.entries({
  crossover_hz: ["Crossover", "Hz"],
  phase_margin_deg: ["Phase margin", "°"],
  phase_crossover_hz: ["Phase crossover", "Hz"],
  gain_margin_db: ["Gain margin", "dB"],
  peak_db: ["Peak gain", "dB"],
  peak_hz: ["Peak frequency", "Hz"],
  low_3db_hz: ["Lower 3 dB edge", "Hz"],
  high_3db_hz: ["Upper 3 dB edge", "Hz"],
  bandwidth_hz: ["Bandwidth", "Hz"],
  group_delay_s: ["Group delay", "s"],
  series_ohm: ["Series resistance", "Ω"],
  series_henry: ["Series inductance", "H"],
  polarization_ohm: ["Polarization resistance", "Ω"],
  frequency_hz: ["Resonant frequency", "Hz"],
  q_loaded: ["Loaded Q", ""],
  q_unloaded: ["Unloaded Q", ""],
  q_coupling: ["Coupling Q", ""],
}));
const RELAXATION = { tau: ["Time constant", "s"], resistance: ["Resistance", "Ω"], capacitance: ["Capacitance", "F"] };

/** The name in words and the unit, or undefined for what is no reading. */
export function readingNamed(name) {
  const [, part, number] = name.match(/^(tau|resistance|capacitance)_(\d+)_(?:s|ohm|farad)$/) ?? [];
  return part ? [`${RELAXATION[part][0]} ${number}`, RELAXATION[part][1]] : READINGS.get(name);
}

const SETTINGS = new Map([["true", "on"], ["false", "off"], ["auto", "empty"]]);
const BARE_NAMES = new Map([
  ["sigma", "σ"],
  ["from_hz", "From"],
  ["to_hz", "To"],
  ...["db", "deg"].flatMap((unit) => [[`min_${unit}`, "At least"], [`max_${unit}`, "At most"]]),
]);
// What a message says of things that only a program has.
const REPHRASED = [
  [/,? with no `partition`,?/g, ""],
  [/: see noise\.\w+/g, ", as the noise line among the residuals shows"],
  [/([Ll]eave) (`(?:order|sigma|pilot|delay|tolerance)`) out/g, "$1 $2 empty"],
];
const PIECES = /((?<!\w)'[^']*'(?!\w)|`[a-z_]+(?:=[^`]*)?`)/;

/** Text and elements. What stands in single quotes is the user's own text, and is left alone. */
export function worded(message) {
  const text = REPHRASED.reduce((said, [from, to]) => said.replace(from, to), message);
  return text.split(PIECES).map((piece, k) => {
    if (k % 2 === 0) return piece.replace(/\w+/g, (word) => BARE_NAMES.get(word) ?? readingNamed(word)?.[0] ?? word);
    if (piece.startsWith("'")) return piece;
    const [, name, value] = piece.match(/^`(\w+)(?:=(.*))?`$/s);
    const label = LABELS.get(name) ?? name.replaceAll("_", " ");
    return el("span", { class: "control" }, value ? `${label}: ${SETTINGS.get(value) ?? value}` : label);
  });
}
