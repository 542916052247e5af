// Ticks that are as close as their labels allow, and no closer.

import { si } from "./numbers.js";

const [LETTER, GAP, LINE] = [7.7, 22, 24]; // pixels: a wide digit, the room between labels, and between stacked ones
const WIDEST_STEP = 40; // decades

const multiples = (low, high, step) => Array.from({ length: Math.max(0, Math.floor(high / step) - Math.ceil(low / step) + 1) }, (_, k) => (Math.ceil(low / step) + k) * step);

function evenSets(low, high) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 10));
  return [1, 2, 5, 10, 20, 50, 100].filter((n) => n * unit * 12 > high - low).map((n) => multiples(low, high, n * unit));
}

function decadeSets(low, high) {
  const [first, last] = [Math.log10(low), Math.log10(high)];
  const within = (digits) => multiples(first - 1, last, 1).flatMap((n) => digits.map((d) => d * 10 ** n)).filter((x) => x >= low && x <= high);
  const decades = Array.from({ length: WIDEST_STEP }, (_, k) => multiples(first, last, k + 1).map((n) => 10 ** n));
  return [...(last - first < 3 ? [within([1, 2, 5]), within([1, 3])] : []), ...decades];
}

export const prefixed = (x) => si(x, "Hz", 12).replace(/ |Hz/g, "");

/** For an axis of `pixels` from `low` to `high`: plotly's tickvals and ticktext. */
export function ticksFor([low, high], pixels, { log, upright, label = prefixed }) {
  const onAxis = log ? Math.log10 : (x) => x;
  const scale = pixels / (onAxis(high) - onAxis(low));
  const room = (a, b) => (upright ? LINE : GAP + (LETTER * (label(a).length + label(b).length)) / 2);
  const clear = (set) => set.every((x, k) => !k || scale * (onAxis(x) - onAxis(set[k - 1])) >= room(x, set[k - 1]));
  const tickvals = (log && high > 8 * low ? decadeSets(low, high) : evenSets(low, high)).find(clear) ?? [];
  return { tickvals, ticktext: tickvals.map(label) };
}
