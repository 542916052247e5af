// The requests that the page makes.

import { acrossBand, rising, spreadOut } from "./grids.js";
import { complexColumn } from "./entries.js";
import { studySigmas } from "./planning.js";

// A multiport's answer stays small, and the list still fits in one argument of a curl command.
const MOST_TEST_POINTS = 4001;
const MOST_TEST_VALUES = 60_000;

/** Rising, and with no more digits than the band's width calls for. */
function testPoints(points, hz) {
  const [low, high] = [hz[0], hz.at(-1)];
  const digits = Math.min(16, 6 + Math.ceil(Math.log10(Math.max(1, Math.abs(high) / (high - low) || 1))));
  return { hz: rising(points.map((f) => Math.min(high, Math.max(low, Number(f.toPrecision(digits)))))) };
}

/** The band is asked for at the samples, which were placed to show the resonances, and between them if they are few. */
export function fitRequests({ file, options, samples, entries }, fitOptions) {
  const { hz } = samples.points;
  const most = Math.max(200, Math.min(MOST_TEST_POINTS, Math.floor(MOST_TEST_VALUES / entries.length)));
  const points = spreadOut(rising([...hz, ...(hz.length < 400 ? acrossBand(hz, 400) : [])]), most);
  const short = { route: "files/fit", file, fields: { ...options, ...fitOptions } };
  return [{ ...short, fields: { ...short.fields, test_points: testPoints(points, hz) } }, short];
}

/** A grid would step over the resonances, where the bounds may be at their worst, so the fit's modes join it. */
export function guaranteeRequest({ file, options, samples }, entry, modes, asked) {
  const { hz } = samples.points;
  const resonances = modes.filter((mode) => mode.q > 2).map((mode) => mode.frequency_hz);
  const points = [...acrossBand(hz, 200), ...spreadOut(resonances.filter((f) => f > hz[0] && f < hz.at(-1)), 35)];
  const fields = { ...options, entry: entry.option, ...asked, test_points: testPoints(points, hz) };
  return { route: "files/interpolate", file, fields };
}

/** The chosen samples alone, numbered afresh. */
export function studyRequest(samples, { trace, answer, asked, request }) {
  const { left, right } = answer.partition;
  const chosen = (list) => [...left, ...right].map((k) => list[k]);
  const json = {
    points: { hz: chosen(samples.points.hz) },
    values: { re: chosen(trace.data.re), im: chosen(trace.data.im) },
    partition: { left: left.map((_, k) => k), right: right.map((_, k) => left.length + k) },
    conjugate: samples.points.hz[0] >= 0,
    noise: asked.noise,
    sigmas: studySigmas(answer.summary, asked.sigma),
    test_points: request.fields.test_points,
  };
  return { route: "study", json };
}

export function designRequest(samples, { trace, answer, asked, request }) {
  const pilot = { points: samples.points, values: complexColumn(samples.values, trace.at) };
  const { sigma, noise } = asked;
  return { route: "design", json: { ...pilot, order: answer.model.order, sigma, noise, test_points: request.fields.test_points } };
}
