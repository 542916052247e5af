// An answer as verdict, figures and tables. The page and the report both show these.

import { card, el, facts, fill, note, table, warningList } from "./dom.js";
import { fitTrace } from "./entries.js";
import { ABSENT, counted, noiseText, percent, plain, si, withError } from "./numbers.js";
import { boundPanel, magnitudePanel, phasePanel, residualPanel, thresholdPanel } from "./panels.js";
import { showPlane, showPoles } from "./planes.js";
import { showStack, wholeView } from "./stack.js";

const VERDICTS = {
  at_noise_level: ["good", "Good fit"],
  noisier_than_stated: ["doubtful", "Noisier than stated"],
  systematic_misfit: ["doubtful", "Use with care"],
  order_limit: ["bad", "Too few poles"],
  poor_fit: ["bad", "Poor fit"],
  too_few_samples: ["bad", "Too few samples"],
  not_stable: ["bad", "Do not use"],
  sign_reversed: ["bad", "Do not use"],
};

function verdict([level, label], sentence, warnings, pairs) {
  const headline = el("p", { class: "sentence" }, el("strong", { class: "badge" }, label), " ", el("span", {}, sentence));
  return el("section", { class: `card verdict ${level}` }, headline, warningList(warnings), facts(pairs));
}

const yesOrNo = (flag) => (flag == null ? "Not known" : flag ? "Yes" : "No");

function fitVerdict(answer, { hz }, unit) {
  const { quality, noise, passivity } = answer;
  let grade = VERDICTS[quality.verdict] ?? ["doubtful", "Use with care"];
  if (grade[0] === "good" && !answer.stable) grade = ["doubtful", "Good fit, not stable"];
  else if (grade[0] === "good" && passivity?.passive === false) grade = ["doubtful", "Good fit, not passive"];
  const sigma = Array.isArray(noise.sigma) ? "per sample" : noiseText(noise.sigma, noise.kind, unit);
  return verdict(grade, quality.message, answer.warnings, [
    ["Samples", hz.length.toLocaleString("en")],
    ["Poles", answer.order],
    ["Misfit, rms", percent(quality.relative_error)],
    [`Noise σ, ${noise.estimated ? "estimated" : "given"}`, `${sigma} ${noise.kind}`],
    ["Noise floor", noise.floor && noiseText(noise.floor, "absolute", unit)],
    ["χ² per degree", plain(quality.chi_square)],
    ["Delay", answer.delay ? si(answer.delay, "s") : null],
    ["Outliers", quality.outliers.length || null],
    ["Stable", yesOrNo(answer.stable)],
    ["Passive", passivity && yesOrNo(passivity.passive)],
  ]);
}

function modesCard(modes) {
  const rows = modes.map((mode, k) => [
    k + 1,
    withError(mode.frequency_hz, mode.frequency_hz_std, "Hz"),
    withError(mode.q, mode.q_std),
    mode.q == null && Math.abs(mode.damping) === 1
      ? `real pole${mode.damping < 0 ? ", unstable" : ""}`
      : withError(mode.damping == null ? null : 100 * mode.damping, 100 * mode.damping_std, "%"),
  ]);
  const listed = table("Modes", ["Mode", "Natural frequency", "Q", "Damping"], rows);
  const more = rows.length > 10 ? ` The table scrolls through all ${rows.length}.` : "";
  return card("Modes", rows.length ? [listed, note(`Each ± is one standard error.${more}`)] : note("The model has no modes."));
}

function passivityCard({ passive, reason, violations, enforced, enforcement_cost }, { quantity, unit }) {
  const edge = (hz) => (hz == null ? "∞" : si(hz, "Hz", 6));
  const peak = (x) => (x == null ? "unbounded" : si(x, unit, 6));
  const rows = violations.map((band) => [edge(band.low_hz), edge(band.high_hz), peak(band.peak), edge(band.peak_hz)]);
  const sentence = passive ? "The model is passive at every frequency." : passive === false ? "The model is not passive." : "Passivity could not be checked.";
  return card(
    "Passivity",
    el("p", {}, sentence, reason && ` ${reason}`),
    enforced && el("p", {}, `It was changed to be so, which made the rms error ${plain(enforcement_cost)} times what it was.`),
    rows.length > 0 && [
      table("Bands that are not passive", ["From", "To", quantity === "S" ? "Largest gain" : "Least real part", "At"], rows),
      note("Within the sweep, these bands are shaded in the magnitude plot."),
    ],
  );
}

/** The stack of magnitude, phase and residuals, with the complex plane and the poles beside it. */
export function showResponse(parent, trace, poles, { bandName, caption, view, heading }) {
  const stack = el("section", { class: "card response" }, heading ?? el("h3", {}, `Response: ${trace.name}`));
  const side = el("div", { class: "side" }, el("div"), el("div")); // both in place first: a figure takes the width it finds
  fill(parent, el("div", { class: "figures" }, stack, side));
  const panels = [magnitudePanel, phasePanel, residualPanel].map((panel) => panel(trace, bandName));
  showStack(stack, panels, trace.hz, view ?? wholeView(trace.hz));
  stack.append(note(caption));
  showPlane(side.firstChild, trace);
  showPoles(side.lastChild, poles);
}

/** `state` holds the `entry` and the `view`, and follows the user's choices. */
export function showFit(parent, { samples, entries, answer, confidence = 0.99 }, state, onEntry) {
  const figures = el("div");
  const tables = el("div", { class: "tables" }, modesCard(answer.modes), answer.passivity && passivityCard(answer.passivity, state.entry));
  fill(parent, fitVerdict(answer, samples.points, state.entry.unit), figures, tables);

  const onchange = () => {
    state.entry = entries[selector.selectedIndex];
    redraw();
    selector.focus();
    onEntry?.();
  };
  const options = entries.map((entry) => el("option", { value: entry.option, selected: entry === state.entry }, entry.name));
  const selector = el("select", { name: "entry", onchange }, options);
  const heading = entries.length > 1 ? el("div", { class: "heading" }, el("h3", {}, "Response"), el("label", {}, "Entry", selector)) : null;
  const bandName = `${percent(confidence, 6)} band`;
  const caption =
    `A good fit leaves residuals scattered about the noise line. The band is an estimate of how far the true ` +
    `response may be from the model, drawn through ${counted(answer.test_hz.length, "test point")}.`;
  const redraw = () => showResponse(figures, fitTrace(samples, state.entry, answer), answer.poles, { bandName, caption, heading, view: state.view });
  redraw();
}

function guaranteeGrade({ summary, warnings }) {
  if (summary.componentwise_admissible < summary.test_points) return ["bad", "No guarantee"];
  if (summary.passed) return ["good", "Noise is bounded"];
  const belied = warnings.some(({ code }) => code === "order_limits_model");
  return ["doubtful", belied ? "Data falls outside the bound" : "Bounded, but loosely"];
}

export function guaranteeVerdict(trace, answer, { sigma, noise }, warnings = answer.warnings) {
  const { summary, misfit } = answer;
  const level = (x) => (x == null ? ABSENT : noise === "relative" ? plain(x) : si(x, trace.unit, 3));
  return verdict(guaranteeGrade(answer), summary.message, warnings, [
    ["Order", answer.model.order],
    [`Your σ, ${noise}`, level(sigma)],
    ["Largest σ, componentwise", level(summary.componentwise_max_sigma)],
    ["Largest σ, normwise", level(summary.normwise_max_sigma)],
    ["Weakest at", si(summary.worst_hz, "Hz")],
    ["Misfit elsewhere, rms", misfit && percent(misfit.relative_rms)],
    ["Stable", yesOrNo(answer.stable)],
  ]);
}

/** The samples chosen, both thresholds and both bounds. */
export function showBounds(parent, trace, answer, options, view = wholeView(trace.hz)) {
  const { componentwise, normwise } = answer.bounds;
  const stack = card(`Thresholds and bounds: ${trace.name}`);
  const sides = ["left", "right"].flatMap((side) => answer.partition[side].map((k) => [k, side]));
  const rows = sides.sort((a, b) => a[0] - b[0]).map(([k, side]) => [si(trace.hz[k], "Hz", 7), side, k]);
  const chosen = card(`${counted(rows.length, "sample")} chosen`, table("Samples chosen", ["Frequency", "Side", "Index"], rows));
  chosen.classList.add("tall");
  parent.append(el("div", { class: "figures" }, stack, chosen));
  const panels = [magnitudePanel(trace, "Bound"), thresholdPanel(trace, answer, options), boundPanel(trace, answer)];
  showStack(stack, panels, trace.hz, view);
  stack.append(
    note(
      `A bound applies where σ is under its threshold. At each test point it holds with probability ` +
        `${plain(componentwise.probability, 6)} (componentwise) or ${plain(Math.floor(1000 * normwise.probability) / 1000)} (normwise, the theorem of ` +
        `Drmač and Peherstorfer). Both cover what noise does to this model, and not how well its order suits the device.`,
    ),
  );
}
