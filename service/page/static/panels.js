// What is plotted against frequency: magnitude, phase, residuals, thresholds and bounds.

import { TURN, magnitudes, testOrder } from "./entries.js";
import { between, extent, rising } from "./grids.js";

const DEGREES = 360 / TURN;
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
  const wrap = most - least > 800;
  const shift = 360 * Math.round((least + most) / 720);
  const model = wrap ? angles(curve) : unwrapped.map((angle) => angle - shift);
  const data = angles(trace.data).map((angle, k) => (wrap ? angle : nearest(angle, between(curve.hz, model, hz[k]))));
  const width = magnitudes(curve).map((x, k) => (curve.radius[k] >= x ? 180 : DEGREES * Math.asin(curve.radius[k] / x)));
  const [low, high] = [-1, 1].map((sign) => model.map((angle, k) => angle + sign * width[k]));
  const series = [
    { name: bandName, style: "band", hz: curve.hz, low, high },
    { name: "Data", style: "data", hz, y: data },
    { name: "Model", style: "model", hz: curve.hz, y: model },
    ...markedSeries(trace, data),
  ];
  return { name: "phase", title: "Phase (°)", unit: "°", fixed: true, series: series.map(quiet) };
}

/** An interpolant meets the samples that it was made from, so those have no residual to show. */
export function residuals({ data, atSamples, marked }) {
  const used = new Set(marked.flatMap((group) => (group.used ? group.indices : [])));
  return data.re.map((x, k) => (used.has(k) ? NaN : Math.hypot(x - atSamples.re[k], data.im[k] - atSamples.im[k])));
}

export function residualPanel(trace, bandName) {
  const { hz, curve } = trace;
  const y = residuals(trace);
  const series = [
    { name: "|Data − model|", style: "data", dense: "denseResiduals", hz, y },
    { name: "Noise, rms", style: "level", hz, y: trace.noise },
    { name: bandName, style: "model", hz: curve.hz, y: curve.radius },
    ...markedSeries(trace, y, trace.marked.filter((group) => !group.used)).map(quiet),
  ];
  return { name: "residual", title: `Residual (${trace.unitName})`, unit: trace.unit, log: true, series };
}

function atTestPoints(answer, name, style, values) {
  const order = testOrder(answer);
  return { name, style, hz: order.map((k) => answer.test_hz[k]), y: order.map((k) => values[k] ?? NaN) };
}

export function thresholdPanel(trace, answer, { sigma, noise }) {
  const { componentwise, normwise } = answer.bounds;
  const sharp = atTestPoints(answer, "Componentwise", "model", componentwise.sigma_threshold);
  const relative = noise === "relative";
  return {
    name: "thresholds",
    title: `σ threshold (${relative ? "relative" : trace.unitName})`,
    unit: relative ? "" : trace.unit,
    log: true,
    series: [
      sharp,
      atTestPoints(answer, "Normwise", "paper", normwise.sigma_threshold),
      { name: "Your σ", style: "level", level: true, hz: sharp.hz, y: sharp.hz.map(() => sigma) },
    ],
  };
}

export function boundPanel(trace, answer) {
  const { componentwise, normwise } = answer.bounds;
  const named = (name, bound) => (bound.admissible.some(Boolean) ? name : `${name}: none at this σ`);
  const series = [
    { name: "|Data − model|", style: "data", dense: "denseResiduals", hz: trace.hz, y: residuals(trace) },
    atTestPoints(answer, named("Componentwise", componentwise), "model", componentwise.bound),
    atTestPoints(answer, named("Normwise", normwise), "paper", normwise.bound),
    atTestPoints(answer, "Estimate, rms", "estimate", componentwise.rms_error),
  ];
  return { name: "bounds", title: `Bound (${trace.unitName})`, unit: trace.unit, log: true, series };
}
