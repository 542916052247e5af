// Numbers as an engineer writes them.

const PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
const UNIT_AT = PREFIXES.indexOf("");
export const ABSENT = "–";
export const NOT_DETERMINED = "not determined";
const MOST_PLACES = 12; // a double holds no more beside three whole digits
const MOST_PLACES_OF_ERROR = 7; // more zeros are hard to count, so a smaller error gets a prefix of its own
const NEVER_PREFIXED = new Map([["", ""], ["%", "%"], ["°", "°"], ["dB", " dB"]]);

const minus = (text) => text.replaceAll("-", "−");

export function plain(x, digits = 3) {
  if (!Number.isFinite(x)) return ABSENT;
  const rounded = Number(x.toPrecision(digits));
  const extreme = x !== 0 && (Math.abs(x) < 1e-4 || Math.abs(x) >= 1e7);
  return minus(extreme ? rounded.toExponential() : String(rounded));
}

export const percent = (x, digits = 2) => (Number.isFinite(x) ? `${plain(100 * x, digits)}%` : ABSENT);

/** A smaller misfit is rounding, whose size says nothing. */
export const TINY_MISFIT = 1e-6;
export const misfitText = (x) => (x !== null && x < TINY_MISFIT ? "under 0.0001%" : percent(x));

export const counted = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

function prefixFor(x) {
  const step = x ? Math.floor(Math.log10(Math.abs(x)) / 3) : 0;
  const prefix = PREFIXES[UNIT_AT + step];
  return prefix === undefined ? [1, ""] : [1000 ** step, prefix];
}

/** Such as 4.7 kΩ. With no unit there is no prefix. */
export function si(x, unit, digits = 4) {
  if (!unit || !Number.isFinite(x)) return plain(x, digits);
  const [scale, prefix] = prefixFor(Number(x.toPrecision(digits)));
  return `${plain(x / scale, digits)} ${prefix}${unit}`;
}

export const withUnit = (x, unit, digits = 6) => (NEVER_PREFIXED.has(unit) ? plain(x, digits) + NEVER_PREFIXED.get(unit) : si(x, unit, digits));

/** A frequency in a band, with `digits` and as many more as it takes to tell the band's ends apart. */
export function placeText(f, low, high, digits = 4) {
  const more = high > low ? Math.max(0, Math.round(Math.log10(Math.abs(high) / (high - low)))) : 3;
  return si(f, "Hz", Math.min(15, digits + more));
}

export const edgeTexts = (low, high, digits) => [low, high].map((f) => placeText(f, low, high, digits));

export const span = (low, high, digits) => [...new Set(edgeTexts(low, high, digits))].join(" to ");

/**
 * Such as 915.03 ± 0.12 MHz: the value ends where the second digit of its error does. An error over the value leaves it
 * not determined, unless 0 is a value like any other, as it is in decibels.
 */
export function withError(x, error, unit = "", mayBeZero = false) {
  if (!Number.isFinite(x)) return ABSENT;
  if (!Number.isFinite(error) || (error > Math.abs(x) && !mayBeZero)) return NOT_DETERMINED;
  const [scale, prefix] = NEVER_PREFIXED.has(unit) ? [1, ""] : prefixFor(Math.max(Math.abs(x), error));
  const [value, spread] = [x / scale, error / scale];
  const suffix = NEVER_PREFIXED.get(unit) ?? ` ${prefix}${unit}`;
  if (!(error > 0)) return plain(value, 5) + suffix;
  const places = 1 - Math.floor(Math.log10(Number(spread.toPrecision(2))));
  if (places < 0) return `${plain(value, Math.max(1, Math.floor(Math.log10(Math.abs(value))) + 1 + places))} ± ${plain(spread, 2)}${suffix}`;
  const digits = minus(value.toFixed(Math.min(places, MOST_PLACES)));
  if (places <= MOST_PLACES_OF_ERROR) return `${digits} ± ${spread.toFixed(places)}${suffix}`;
  return `${digits}${suffix} ± ${withUnit(error, unit, 2)}`;
}

export const noiseText = (sigma, kind, unit) => (kind === "relative" ? percent(sigma, 3) : si(sigma, unit, 3));

/** Reads 0.002, 2e-3, 2m, 0.2% and, given its unit, 2 mHz. NaN for anything else. */
export function parseNumber(text, unit = "") {
  const pattern = `^([+-]?(?:\\d+\\.?\\d*|\\.\\d+))(?:[eE]([+-]?\\d+))? *([%fpnuµμmkKMGT]?)(?:${unit})?$`;
  const match = text.trim().replaceAll("−", "-").match(pattern);
  if (!match) return NaN;
  const prefix = { u: "µ", μ: "µ", K: "k" }[match[3]] ?? match[3];
  const power = prefix === "%" ? -2 : 3 * (PREFIXES.indexOf(prefix) - UNIT_AT);
  const x = Number(`${match[1]}e${Number(match[2] ?? 0) + power}`);
  return Number.isFinite(x) ? x : NaN;
}
