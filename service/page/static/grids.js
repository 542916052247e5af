// Frequency grids, and thinning a long sweep to what a screen can show.

export const rising = (hz) => [...new Set(hz)].sort((a, b) => a - b);

/** The least and greatest finite value. Math.min(...values) would overflow the stack on a long sweep. */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const x of values) if (Number.isFinite(x)) [low, high] = [Math.min(low, x), Math.max(high, x)];
  return [low, high];
}

/** Whether rising frequencies are spaced more like a log sweep than a linear one. */
export function isLogarithmic(hz) {
  const positive = hz.filter((f) => f > 0);
  const [low, middle, high] = [positive[0], positive[positive.length >> 1], positive.at(-1)];
  return hz[0] >= 0 && high > 8 * low && middle < (Math.sqrt(low * high) + (low + high) / 2) / 2;
}

/** Points across the band of rising frequencies, spaced as they are. */
export function acrossBand(hz, count) {
  const logarithmic = isLogarithmic(hz);
  const [low, high] = [hz.find((f) => f > 0 || (f < 0 && !logarithmic)) ?? 0, hz.at(-1)];
  const at = (t) => (logarithmic ? low * (high / low) ** t : low + (high - low) * t);
  return [low, ...Array.from({ length: count - 2 }, (_, k) => at((k + 1) / (count - 1))), high];
}

/** At most `count` of the items, evenly spread, both ends included. */
export function spreadOut(items, count) {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, k) => items[Math.round((k * (items.length - 1)) / (count - 1))]);
}

/** The first index whose value is at least x, in a rising list. */
export function firstFrom(values, x) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** y at `x`, linear between the points. NaN outside them, and next to a gap. */
export function between(xs, ys, x) {
  const k = firstFrom(xs, x);
  if (xs[k] === x) return ys[k];
  return k && k < xs.length ? ys[k - 1] + ((ys[k] - ys[k - 1]) * (x - xs[k - 1])) / (xs[k] - xs[k - 1]) : NaN;
}

/** Indices from `start` up to `stop` that keep each column's extremes and gaps in every slice, so no peak is lost. */
export function thinned(columns, start, stop, sliceOf) {
  const kept = new Set(start < stop ? [start, stop - 1] : []);
  for (let first = start, end = start; first < stop; first = end) {
    const slice = sliceOf(first);
    do end++;
    while (end < stop && sliceOf(end) === slice);
    for (const y of columns) {
      let [low, high, gap] = [-1, -1, -1];
      for (let k = first; k < end; k++) {
        if (!Number.isFinite(y[k])) gap = k;
        else {
          if (low < 0 || y[k] < y[low]) low = k;
          if (high < 0 || y[k] > y[high]) high = k;
        }
      }
      for (const k of [low, high, gap]) if (k >= 0) kept.add(k);
    }
  }
  return rising(kept);
}
