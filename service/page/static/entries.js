// One entry of a sweep, with its model: what the figures are drawn from.

import { acrossBand, between, extent, rising } from "./grids.js";

export const TURN = 2 * Math.PI;
const UNITS = new Map([["Z", "Ω"], ["Y", "S"]]);

/** An entry's numbers from an array that is flat or shaped (points, outputs, inputs). Null becomes NaN. */
const column = (array, { row, col }) => array.map((x) => (Array.isArray(x) ? x[row][col] : x) ?? NaN);
export const complexColumn = ({ re, im }, at) => ({ re: column(re, at), im: column(im, at) });
export const magnitudes = ({ re, im }) => re.map((x, k) => Math.hypot(x, im[k]));
export const withGaps = (array) => array.map((x) => x ?? NaN);

/** The entries of what /v1/files/read gave. `picked`, as in "2,1", says that the answer is for that one alone. */
export function entriesOf(samples, picked) {
  const first = samples.values.re[0];
  const [outputs, inputs] = Array.isArray(first) ? [first.length, first[0].length] : [1, 1];
  const all = Array.from({ length: outputs * inputs }, (_, k) => [Math.floor(k / inputs), k % inputs]);
  const places = picked ? [String(picked).split(",").map((n) => n - 1)] : all;
  const quantity = samples.quantity ?? "response";
  const symbol = ["S", "Z", "Y", "G"].includes(quantity) ? quantity : "H";
  return places.map(([row, col]) => {
    const at = all.length > 1 ? { row, col } : { row: 0, col: 0 };
    const label = samples.labels?.[at.row];
    const numbered = all.length > 1 || picked || symbol === "S";
    const short = symbol + (numbered ? [row + 1, col + 1].join(Math.max(outputs, inputs) > 9 ? "," : "") : "");
    const byLabel = label && inputs === 1;
    return {
      at,
      option: `${row + 1},${col + 1}`,
      name: byLabel ? label : label ? `${short} (${label})` : short,
      symbol: byLabel ? symbol : short, // never the user's text, which a figure would take for markup
      quantity,
      unit: UNITS.get(quantity) ?? "",
      unitName: UNITS.get(quantity) ?? (["S", "gain"].includes(quantity) ? "ratio" : "data’s unit"),
      reflection: quantity === "S" && (byLabel ? /S\D{0,3}(\d+),?\1(?!\d)/i.test(label) : row === col),
      ohms: samples.reference_impedance?.[at.row],
    };
  });
}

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
function aroundPoles(poles, hz) {
  const offsets = Array.from({ length: 41 }, (_, k) => Math.tan((k - 20) * 0.075));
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
  return hz.map((f) => between(known, radii, f));
}

/** The rms size of complex noise, which has σ in each part. Under a magnitude of `knee`, relative noise has a floor. */
function noiseLevels(sigma, kind, response, knee = 0) {
  const sigmaAt = (k) => (Array.isArray(sigma) ? sigma[k] : sigma);
  return magnitudes(response).map((size, k) => Math.SQRT2 * sigmaAt(k) * (kind === "relative" ? Math.hypot(size, knee) : 1));
}

const answerPlace = (answer, entry) => (answer.model.D.re.flat().length > 1 ? entry.at : { row: 0, col: 0 });

const kneeOf = ({ noise }) => (noise.floor ? noise.floor / noise.sigma : 0);

/** One number, or one per sample. */
function sigmaOf({ noise }, entry) {
  const sigma = noise.sigma_by_entry?.[entry.at.row]?.[entry.at.col] ?? noise.sigma;
  return noise.sigma_by_sample?.map((x) => (x * sigma) / noise.sigma) ?? sigma;
}

/** One σ of the fit's kind that no sample's noise exceeds. */
export function coveringSigma(samples, entry, answer) {
  const knee = kneeOf(answer);
  const sizes = knee ? magnitudes(fitted(answer, answerPlace(answer, entry), samples.points.hz)) : [];
  const weakest = extent(sizes.filter(Boolean))[0]; // infinite where there is no floor
  return extent([sigmaOf(answer, entry)].flat())[1] * Math.hypot(1, knee / weakest);
}

export function fitTrace(samples, entry, answer) {
  const [hz, at] = [samples.points.hz, answerPlace(answer, entry)];
  const tested = answer.test_hz.filter((f) => f >= hz[0] && f <= hz.at(-1));
  const fine = rising([...hz, ...tested, ...acrossBand(hz, 600), ...aroundPoles(answer.poles, hz)]);
  const atSamples = fitted(answer, at, hz);
  return {
    ...entry,
    hz,
    data: complexColumn(samples.values, entry.at),
    atSamples,
    noise: noiseLevels(sigmaOf(answer, entry), answer.noise.kind, atSamples, kneeOf(answer)),
    curve: { hz: fine, ...fitted(answer, at, fine), radius: radiusAt(answer, column(answer.band, at), fine) },
    marked: [{ name: "Outliers", style: "outlier", indices: answer.quality.outliers }],
    violations: answer.passivity?.violations ?? [],
  };
}

/** `evaluated` is the interpolant's response at the samples. */
export function interpolantTrace(samples, entry, answer, evaluated, { sigma, noise }) {
  const [hz, at] = [samples.points.hz, { row: 0, col: 0 }];
  const [atSamples, atTests] = [complexColumn(evaluated, at), complexColumn(answer.response, at)];
  const known = new Map(hz.map((f, k) => [f, [atSamples.re[k], atSamples.im[k]]]));
  for (const k of testOrder(answer)) known.set(answer.test_hz[k], [atTests.re[k], atTests.im[k]]);
  const fine = rising(known.keys());
  const [re, im] = [0, 1].map((part) => fine.map((f) => known.get(f)[part]));
  const data = complexColumn(samples.values, entry.at);
  return {
    ...entry,
    hz,
    data,
    atSamples,
    noise: noiseLevels(sigma, noise, data),
    curve: { hz: fine, re, im, radius: radiusAt(answer, withGaps(answer.bounds.componentwise.bound), fine) },
    marked: [
      { name: "Chosen, left", style: "left", indices: answer.partition.left, used: true },
      { name: "Chosen, right", style: "right", indices: answer.partition.right, used: true },
    ],
    violations: [],
  };
}
