// One entry's samples with their model, noise and limits: what the figures are drawn from.

import { TURN, column, complexColumn, magnitudes } from "./entries.js";
import { acrossBand, between, firstFrom, rising } from "./grids.js";

/** The threshold of a model that is linear in the data. It is no figure, and is never shown. */
export const ANY_SIGMA = 1e40;
const ONLY = { row: 0, col: 0 };

function fitted(answer, at, hz) {
  const one = (x) => (Array.isArray(x) ? x[at.row][at.col] : x);
  const [poles, residues] = [answer.poles, complexColumn(answer.residues, at)];
  const H = { re: [], im: [] };
  for (const f of hz) {
    const omega = TURN * f;
    let [re, im] = [one(answer.constant), one(answer.slope) * omega];
    for (let k = 0; k < poles.re.length; k++) {
      const x = -poles.re[k];
      const y = omega - poles.im[k];
      re += (residues.re[k] * x + residues.im[k] * y) / (x * x + y * y);
      im += (residues.im[k] * x - residues.re[k] * y) / (x * x + y * y);
    }
    const [cos, sin] = [Math.cos(omega * answer.delay), Math.sin(omega * answer.delay)];
    H.re.push(re * cos + im * sin);
    H.im.push(im * cos - re * sin);
  }
  return H;
}

/** Frequencies that trace out each resonance, however sharp. */
export function aroundPoles(poles, hz, each = 41) {
  const offsets = Array.from({ length: each }, (_, k) => Math.tan(3 * (k / (each - 1) - 0.5)));
  const points = poles.im.flatMap((im, k) => offsets.map((t) => (im + t * poles.re[k]) / TURN));
  return points.filter((f) => f > hz[0] && f < hz.at(-1));
}

/** The test points that are frequencies, rising, as indices. */
export function testOrder(answer) {
  const onAxis = [...answer.test_hz.keys()].filter((k) => !answer.test_points.re[k]);
  return onAxis.sort((a, b) => answer.test_hz[a] - answer.test_hz[b]);
}

/** A radius known at the test points, at each of `hz`. */
function radiusAt(answer, radius, hz) {
  const order = testOrder(answer);
  const [known, radii] = [order.map((k) => answer.test_hz[k]), order.map((k) => radius[k])];
  // A test point that was meant for an end of the sweep may miss it by rounding.
  const ends = [known[0], known.at(-1)];
  return hz.map((f) => between(known, radii, ends.find((end) => Math.abs(f - end) < 1e-12 * Math.abs(f)) ?? f));
}

export function sigmaOverall({ sigma }) {
  return Array.isArray(sigma) ? Math.sqrt(sigma.reduce((sum, x) => sum + x * x, 0) / sigma.length) : sigma;
}

/** The rms size of each sample's complex noise, which has σ in each part. */
function noiseLevels({ noise }, { rows }, at, response) {
  const own = noise.sigma_by_entry?.[at.row][at.col] ?? noise.sigma;
  const sigmaAt = (k) => (Array.isArray(own) ? own[rows[k]] : noise.sigma_by_sample ? (noise.sigma_by_sample[k] * own) / noise.sigma : own);
  const knee = noise.floor ? noise.floor / noise.sigma : 0;
  return magnitudes(response).map((size, k) => Math.SQRT2 * sigmaAt(k) * (noise.kind === "relative" ? Math.hypot(size, knee) : 1));
}

/** The mask's ranges that apply to an entry. `golden` is a reference's magnitude at the samples. */
function limitsOf({ options, references = [] }, entry, at) {
  const limits = (options.mask ?? []).map((limit, k) => ({ ...limit, golden: references[k] && magnitudes(complexColumn(references[k], at)) }));
  return limits.filter((limit) => !limit.reading && (!limit.entry || String(limit.entry).replaceAll(" ", "") === entry.option));
}

const measured = (found, entry, at) => ({
  ...entry,
  hz: found.samples.points.hz,
  data: complexColumn(found.samples.values, entry.at),
  relative: found.answer.noise.kind === "relative",
  isLoop: found.options.readings === "loop",
  limits: limitsOf(found, entry, at),
});

const placesOf = ({ rows }, indices) => indices.map((index) => firstFrom(rows, index));

/** `found` is {answer, options, samples, references}, with just the samples in the band. */
export function fitTrace(found, entry) {
  const { samples, answer } = found;
  const [hz, at] = [samples.points.hz, answer.model.D.re.flat().length > 1 ? entry.at : ONLY];
  const tested = answer.test_hz.filter((f) => f >= hz[0] && f <= hz.at(-1));
  const fine = rising([...hz, ...tested, ...acrossBand(hz, 600), ...aroundPoles(answer.poles, hz)]);
  const atSamples = fitted(answer, at, hz);
  return {
    ...measured(found, entry, at),
    atSamples,
    noise: noiseLevels(answer, samples, at, atSamples),
    curve: { hz: fine, ...fitted(answer, at, fine), radius: radiusAt(answer, column(answer.band, at), fine) },
    marked: [{ name: "Outliers", style: "outlier", indices: placesOf(samples, answer.quality.outliers) }],
    violations: answer.passivity?.violations ?? [],
  };
}

/** Here `found` also has `evaluated`, the model's {hz, response} at every sample and anywhere else. */
export function guaranteeTrace(found, entry) {
  const { samples, answer, evaluated } = found;
  const { hz } = samples.points;
  const [elsewhere, atTests] = [evaluated.response, answer.response].map((response) => complexColumn(response, ONLY));
  const known = new Map(evaluated.hz.map((f, k) => [f, [elsewhere.re[k], elsewhere.im[k]]]));
  for (const k of testOrder(answer)) known.set(answer.test_hz[k], [atTests.re[k], atTests.im[k]]);
  const responseAt = (some) => ({ re: some.map((f) => known.get(f)[0]), im: some.map((f) => known.get(f)[1]) });
  const fine = rising(known.keys()).filter((f) => f >= hz[0] && f <= hz.at(-1));
  const trace = measured(found, entry, ONLY);
  const used = answer.condensed ? [] : [...answer.partition.left, ...answer.partition.right];
  return {
    ...trace,
    atSamples: responseAt(hz),
    noise: noiseLevels(answer, samples, ONLY, answer.condensed ? responseAt(hz) : trace.data),
    curve: { hz: fine, ...responseAt(fine), radius: radiusAt(answer, column(answer.bounds.componentwise.bound, ONLY), fine) },
    marked: [{ name: "Samples used", style: "chosen", indices: placesOf(samples, used), used: true }],
    violations: [],
  };
}
