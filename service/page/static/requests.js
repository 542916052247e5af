// The requests that the page makes. What a fit or a guarantee found is {request, answer, options, samples, entries}.

import { ask } from "./api.js";
import { TURN, complexColumn, inBand } from "./entries.js";
import { acrossBand, firstFrom, rising, spreadOut } from "./grids.js";
import { studySigmas } from "./planning.js";
import { aroundPoles } from "./traces.js";

// A multiport's answer stays small, and the list still fits in one argument of a curl command.
const MOST_TEST_POINTS = 4001;
const MOST_TEST_VALUES = 60_000;
const [PER_RESONANCE, MOST_AT_RESONANCES] = [15, 300]; // test points that a guarantee gets beside the usual 200

/** Rising, and with no more digits than the band's width calls for. */
function testPoints(points, hz) {
  const [low, high] = [hz[0], hz.at(-1)];
  const digits = Math.min(16, 6 + Math.ceil(Math.log10(Math.max(1, Math.abs(high) / (high - low) || 1))));
  const rounded = (f) => (f <= low ? low : f >= high ? high : Math.min(high, Math.max(low, Number(f.toPrecision(digits)))));
  return { hz: rising(points.map(rounded)) };
}

const withTestPoints = (request, points, hz) => ({ ...request, fields: { ...request.fields, test_points: testPoints(points, hz) } });
const responseOf = async (model, hz, job) => (await ask({ route: "evaluate", json: { model, points: { hz } } }, job)).response;

function begun(route, data, options) {
  const entries = data.entries.filter(({ option }) => !options.entry || option === options.entry);
  const request = { route, file: data.file, fields: { ...data.options, ...options } };
  return { request, options, entries, samples: inBand(data.samples, options.band_hz) };
}

async function withReferences(found, job) {
  const references = [];
  for (const { reference } of found.options.mask ?? []) references.push(reference && (await responseOf(reference, found.samples.points.hz, job)));
  return { ...found, references };
}

/** Error bars are asked for at the samples, which were placed to show the resonances, and between them if they are few. */
export async function findFit(data, options, job) {
  const found = begun("files/fit", data, options);
  const { hz } = found.samples.points;
  const most = Math.max(200, Math.min(MOST_TEST_POINTS, Math.floor(MOST_TEST_VALUES / found.entries.length)));
  const points = hz.length && spreadOut(rising([...hz, ...(hz.length < 400 ? acrossBand(hz, 400) : [])]), most);
  const request = points ? withTestPoints(found.request, points, hz) : found.request;
  return withReferences({ ...found, request, short: found.request, answer: await ask(request, job) }, job);
}

/** Frequencies across the resonances that the answer's test points step over. The bound may be at its worst there. */
function steppedOver({ poles, test_hz }, hz) {
  const sharp = [...(poles?.im.keys() ?? [])].filter((k) => {
    const next = firstFrom(test_hz, poles.im[k] / TURN);
    return Math.abs(poles.re[k]) / TURN < test_hz[next] - test_hz[next - 1];
  });
  const some = { re: sharp.map((k) => poles.re[k]), im: sharp.map((k) => poles.im[k]) };
  return spreadOut(aroundPoles(some, hz, PER_RESONANCE), MOST_AT_RESONANCES);
}

export async function findGuarantee(data, options, job) {
  const found = begun("files/interpolate", data, options);
  const { hz } = found.samples.points;
  let { request } = found;
  let answer = await ask(request, job);
  const more = answer.summary.passed ? steppedOver(answer, hz) : [];
  if (more.length) {
    request = withTestPoints(request, [...answer.test_hz, ...more], hz);
    answer = await ask(request, job);
  }
  const fine = rising([...hz, ...(answer.poles ? aroundPoles(answer.poles, hz) : [])]);
  const evaluated = { hz: fine, response: await responseOf(answer.model, fine, job) };
  return withReferences({ ...found, request, answer, evaluated }, job);
}

/** A study takes its samples as exact: the model's own response if it is condensed, and otherwise the samples used. */
export function studyRequest({ answer, request }, trace) {
  const { noise, summary, partition, model, order } = answer;
  const common = { noise: noise.kind, sigmas: studySigmas(summary, noise.sigma), test_points: request.fields.test_points };
  if (answer.condensed) {
    return { route: "study", json: { points: { hz: trace.hz }, values: trace.atSamples, condense: true, pilot: model, order, ...common } };
  }
  const chosen = (list) => trace.marked[0].indices.map((k) => list[k]);
  const json = {
    points: { hz: chosen(trace.hz) },
    values: { re: chosen(trace.data.re), im: chosen(trace.data.im) },
    partition: { left: partition.left.map((_, k) => k), right: partition.right.map((_, k) => partition.left.length + k) },
    conjugate: trace.hz[0] >= 0,
  };
  return { route: "study", json: { ...json, ...common } };
}

export function designRequest({ answer, request, samples }, trace) {
  const pilot = { points: samples.points, values: complexColumn(samples.values, trace.at) };
  const { sigma, kind } = answer.noise;
  return { route: "design", json: { ...pilot, order: answer.model.order, sigma, noise: kind, test_points: request.fields.test_points } };
}
