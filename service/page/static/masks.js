// A mask as series for the magnitude and phase panels: each edge is a line, shaded on its forbidden side.

import { between, extent } from "./grids.js";

const HALF_TURN_DOUBT = 135; // degrees, as the service has it

function edgeSeries(hz, y, sign) {
  const beyond = y.map(() => -sign * Infinity);
  return [
    { name: "Outside the limit", style: "forbidden", quiet: true, hz, low: sign > 0 ? beyond : y, high: sign > 0 ? y : beyond },
    { name: "Limit", style: "limit", level: true, hz, y },
  ];
}

function flatEdges({ from_hz, to_hz }, edges, hz, placed) {
  const ends = [Math.max(from_hz, hz.find((f) => f > 0) ?? 0), Math.min(to_hz, hz.at(-1))];
  if (ends[0] > ends[1]) return [];
  return edges.flatMap((edge, k) => (edge == null ? [] : edgeSeries(ends, ends.map(() => placed(edge)), k ? -1 : 1)));
}

/** `scaled` takes a magnitude to the panel's axis. A reference's limit is on the complex distance, of which this is a part. */
export function magnitudeLimits({ limits, hz }, scaled) {
  return limits.flatMap((limit) => {
    const inside = limit.golden ? [...hz.keys()].filter((k) => hz[k] >= limit.from_hz && hz[k] <= limit.to_hz) : [];
    const around = (sign) => edgeSeries(inside.map((k) => hz[k]), inside.map((k) => scaled(limit.golden[k] * (1 - sign * limit.within))), sign);
    const flat = flatEdges(limit, [limit.min_db, limit.max_db], hz, (db) => scaled(10 ** (db / 20)));
    return inside.length ? [...flat, ...around(1), ...around(-1)] : flat;
  });
}

/** The whole turns, in degrees, that the service adds to a phase that is unwrapped from the start of the sweep. */
function turnsFor({ from_hz, to_hz, min_deg, max_deg }, hz, phase) {
  if (min_deg == null || max_deg == null) {
    const start = phase.find(Number.isFinite);
    return Math.abs(start) > HALF_TURN_DOUBT && start * (min_deg ?? max_deg) < 0 ? -360 * Math.sign(start) : 0;
  }
  const [least, most] = extent([between(hz, phase, from_hz), ...phase.filter((_, k) => hz[k] >= from_hz && hz[k] <= to_hz)]);
  return 360 * Math.round((min_deg + max_deg - least - most) / 720) || 0;
}

/** The series, and the `turns` to add to the phase so that the first limit stands at its own values. Null with no limit. */
export function phaseLimits({ limits, hz, curve }, phase) {
  const some = limits.filter((limit) => (limit.min_deg ?? limit.max_deg) != null);
  if (!some.length) return null;
  const turns = some.map((limit) => turnsFor(limit, curve.hz, phase));
  const series = some.flatMap((limit, k) => flatEdges(limit, [limit.min_deg, limit.max_deg], hz, (edge) => edge + turns[0] - turns[k]));
  return { turns: turns[0], series };
}
