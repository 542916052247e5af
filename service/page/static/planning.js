// The noise study and the frequencies to measure.

import { el, facts, fill, note, table } from "./dom.js";
import { between } from "./grids.js";
import { ABSENT, noiseText, percent, plain, si } from "./numbers.js";
import { magnitudePanel } from "./panels.js";
import { COLOURS, STYLES, UNPREFIXED, axis, draw, hoverValue, plotArea } from "./plot.js";
import { showStack, wholeView } from "./stack.js";
import { warningLists } from "./warnings.js";

/** Whole or half decades, from where both bounds hold to where neither does. */
export function studySigmas({ normwise_max_sigma, componentwise_max_sigma }, sigma) {
  const high = Math.ceil(Math.log10(Math.max(componentwise_max_sigma ?? 0, sigma))) + 1;
  const low = Math.max(high - 13, Math.floor(Math.log10(Math.min(normwise_max_sigma ?? Infinity, sigma / 10))) - 2);
  const step = high - low > 7 ? 1 : 0.5;
  return Array.from({ length: (high - low) / step + 1 }, (_, k) => Number((10 ** (low + k * step)).toPrecision(2)));
}

/** As in the paper: the mean error with its range over the replicates, and the test points that are not admissible. */
export function showStudy(parent, answer, trace, { sigma, kind }) {
  const { sigmas, error, violations, bound, coverage } = answer;
  const [errors, counts] = [plotArea("study errors", "Error against σ"), plotArea("study counts", "Test points with no bound, against σ")];
  const least = (shares) => (shares.some((x) => x != null) ? percent(Math.min(...shares.filter((x) => x != null)), 4) : ABSENT);
  const figures = facts([
    ["Slope of log e against log σ", plain(answer.slope)],
    ["The bound held, at worst", least(coverage.componentwise)],
    ["The paper’s held, at worst", least(coverage.normwise)],
  ]);
  const caption = note("The bars reach from the least to the greatest error of the replicates. The upright dashed line is your σ.");
  const warnings = answer.warnings.filter(({ code }) => code !== "no_h2_error"); // that figure is not shown
  fill(parent, figures, warningLists(warnings), el("div", { class: "pair" }, errors, counts), caption);

  const both = (values, hovertemplate, more) =>
    [["Bound", "model", values.componentwise], ["The paper’s", "paper", values.normwise]].map(([name, style, y]) => ({
      ...STYLES[style], name, x: sigmas, y, hovertemplate, ...more,
    }));
  const from = (ends) => ends.map((x, k) => (x == null ? null : Math.abs(x - error.mean[k])));
  const bars = { array: from(error.max), arrayminus: from(error.min), color: COLOURS.orange, thickness: 1.5 };
  const hovertemplate = hoverValue("y", trace.unit);
  const measured = { ...STYLES.data, mode: "lines+markers", name: "Error", x: sigmas, y: error.mean, error_y: bars, hovertemplate };
  const decades = { type: "log", ...UNPREFIXED, nticks: 8 };
  const layout = (yaxis) => ({
    xaxis: axis(`σ (${kind === "relative" ? "relative" : trace.unitName})`, { ...decades, hoverformat: ".2~g", spikethickness: 1 }),
    yaxis,
    shapes: [{ type: "line", yref: "paper", x0: sigma, x1: sigma, y0: 0, y1: 1, line: STYLES.level.line }],
    hovermode: "x unified",
  });
  draw(errors, [measured, ...both(bound, hovertemplate)], layout(axis(`Mean error e(σ) (${trace.unitName})`, trace.unit ? { type: "log" } : decades)));
  const range = [-0.05, 1.05].map((x) => x * answer.test_point_count);
  draw(counts, both(violations, "%{y}", { mode: "lines+markers" }), layout(axis("Test points with no bound", { ...UNPREFIXED, range })));
}

export function showDesign(parent, answer, trace, { kind }) {
  const level = (x) => noiseText(x, kind, trace.unit);
  const plans = [answer, answer.log_spaced];
  const comparison = table("Predictions", ["Predicted", "Suggested", "Log-spaced"], [
    ["Lowest threshold", ...plans.map((plan) => level(plan.sigma_threshold.componentwise))],
    ["The same, for the paper’s bound", ...plans.map((plan) => level(plan.sigma_threshold.normwise))],
    ["Misfit with no noise, rms", ...plans.map((plan) => level(plan.misfit))],
  ]);
  const rows = answer.hz.map((f, k) => [si(f, "Hz", 7), answer.partition.left.includes(k) ? "left" : "right"]);
  const figure = el("div");
  const tables = el("div", { class: "stack" }, comparison, table("Frequencies to measure", ["Measure at", "Side"], rows));
  fill(parent, warningLists(answer.warnings), el("div", { class: "pair" }, figure, tables));

  const panel = magnitudePanel(trace);
  const data = panel.series.find((series) => series.style === "data");
  const marks = { name: "Measure here", style: "plan", hz: answer.hz, y: answer.hz.map((f) => between(data.hz, data.y, f)) };
  showStack(figure, [{ ...panel, name: "plan", series: [data, marks] }], trace.hz, wholeView(trace.hz));
}
