// What is plotted against frequency: magnitude, phase, residuals, thresholds and bounds.

import { TURN, magnitudes } from "./entries.js";
import { between, extent, rising } from "./grids.js";
import { magnitudeLimits, phaseLimits } from "./masks.js";
import { ANY_SIGMA, sigmaOverall, testOrder } from "./traces.js";

const DEGREES = 360 / TURN;
const titled = (name, unit) => (unit ? `${name} (${unit})` : name);
const quiet = (series) => ({ ...series, quiet: true });

function markedSeries(trace, y, groups = trace.marked) {
  return groups
    .filter(({ indices }) => indices.length)
    .map(({ name, style, indices }) => {
      const order = rising(indices);
      return { name, style, hz: order.map((k) => trace.hz[k]), y: order.map((k) => y[k]) };
    });
}

/** Impedance and admittance are read on a log axis in their unit, and all else in decibels. */
export function magnitudePanel(trace, bandName) {
  const { hz, curve, unit } = trace;
  const scaled = unit ? (x) => x : (x) => 20 * Math.log10(x);
  const [data, size] = [magnitudes(trace.data).map(scaled), magnitudes(curve)];
  const [low, high] = [-1, 1].map((sign) => size.map((x, k) => scaled(Math.max(0, x + sign * curve.radius[k]))));
  return {
    name: "magnitude",
    title: `|${trace.symbol}| (${unit || "dB"})`,
    unit: unit || " dB",
    log: Boolean(unit),
    fixed: !unit,
    shaded: trace.violations,
    series: [
      { name: bandName, style: "band", hz: curve.hz, low, high },
      { name: "Data", style: "data", hz, y: data },
      { name: "Model", style: "model", hz: curve.hz, y: size.map(scaled) },
      ...markedSeries(trace, data),
      ...magnitudeLimits(trace, scaled),
    ],
  };
}

const angles = ({ re, im }) => re.map((x, k) => DEGREES * Math.atan2(im[k], x));
const nearest = (angle, to) => (Number.isFinite(to) ? angle + 360 * Math.round((to - angle) / 360) : angle);

/** The phase is unwrapped along the model, unless it turns so often that a misfit would not show. */
export function phasePanel(trace, bandName) {
  const { hz, curve } = trace;
  let previous = NaN;
  const unwrapped = angles(curve).map((angle) => (previous = nearest(angle, previous)));
  const [least, most] = extent(unwrapped);
  const limits = phaseLimits(trace, unwrapped);
  const wrap = !limits && most - least > 800;
  const turns = limits?.turns ?? (least > 0 && most > 180 ? -360 : 0); // a lag of about half a turn reads as one
  const model = wrap ? angles(curve) : unwrapped.map((angle) => angle + turns);
  const data = angles(trace.data).map((angle, k) => nearest(angle, between(curve.hz, model, hz[k])));
  const width = magnitudes(curve).map((x, k) => (curve.radius[k] >= x ? 180 : DEGREES * Math.asin(curve.radius[k] / x)));
  const [low, high] = [-1, 1].map((sign) => model.map((angle, k) => angle + sign * width[k]));
  const series = [
    { name: bandName, style: "band", hz: curve.hz, low, high },
    { name: "Data", style: "data", hz, y: data },
    { name: "Model", style: "model", hz: curve.hz, y: model },
    ...markedSeries(trace, data),
    ...(limits?.series ?? []),
  ];
  return { name: "phase", title: "Phase (°)", unit: "°", fixed: true, series: series.map(quiet) };
}

/** An interpolant meets the samples that it was made from, so those have no residual to show. */
function residuals({ data, atSamples, marked }) {
  const used = new Set(marked.flatMap((group) => (group.used ? group.indices : [])));
  return data.re.map((x, k) => (used.has(k) ? NaN : Math.hypot(x - atSamples.re[k], data.im[k] - atSamples.im[k])));
}

/** Relative noise is drawn as a share of the response, so that a wide range of sizes does not hide the scatter. */
export function residualPanel(trace) {
  const { hz, relative } = trace;
  const sizes = magnitudes(trace.atSamples);
  const scaled = (values) => (relative ? values.map((x, k) => (100 * x) / sizes[k]) : values);
  const [y, unit] = [scaled(residuals(trace)), relative ? "%" : trace.unit];
  const series = [
    { name: "|Data − model|", style: "data", dense: "denseResiduals", hz, y },
    { name: "Noise, rms", style: "level", hz, y: scaled(trace.noise) },
    ...markedSeries(trace, y, trace.marked.filter((group) => !group.used)).map(quiet),
  ];
  return { name: "residual", title: titled("Residual", unit), unit, log: true, series };
}

function atTestPoints(answer, name, style, values) {
  const order = testOrder(answer);
  return { name, style, hz: order.map((k) => answer.test_hz[k]), y: order.map((k) => values[k] ?? NaN) };
}

/** With `both`, the paper's threshold too. Null if no σ is too large. */
export function thresholdPanel(trace, answer, both = false) {
  const { bounds, noise } = answer;
  if (answer.summary.componentwise_max_sigma >= ANY_SIGMA) return null;
  const [scale, unit] = noise.kind === "relative" ? [100, "%"] : [1, trace.unit];
  const threshold = (name, style, bound) => atTestPoints(answer, name, style, bound.sigma_threshold.map((x) => (x && x < ANY_SIGMA ? scale * x : null)));
  const sharp = threshold("Threshold", "threshold", bounds.componentwise);
  const level = scale * sigmaOverall(noise);
  const series = [
    sharp,
    ...(both ? [threshold("The paper’s", "paper", bounds.normwise)] : []),
    { name: "Noise σ", style: "level", level: true, hz: sharp.hz, y: sharp.hz.map(() => level) },
  ];
  return { name: both ? "both-thresholds" : "thresholds", title: titled("σ", unit), unit, log: true, series };
}

export function boundPanel(trace, answer) {
  const { componentwise, normwise } = answer.bounds;
  const series = [
    atTestPoints(answer, "Bound", "model", componentwise.bound),
    atTestPoints(answer, "The paper’s", "paper", normwise.bound),
    atTestPoints(answer, "Likely error, rms", "estimate", componentwise.rms_error),
  ];
  return { name: "bounds", title: titled("Bound", trace.unit), unit: trace.unit, log: true, series };
}
