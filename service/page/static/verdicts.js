// The verdict on a fit or a guarantee. Green means that the model is fit for use.

import { el, facts } from "./dom.js";
import { ABSENT, TINY_MISFIT, misfitText, noiseText, percent, placeText, si, span } from "./numbers.js";
import { ANY_SIGMA, sigmaOverall } from "./traces.js";
import { warningLists } from "./warnings.js";
import { worded } from "./words.js";

// For a fit that is not fit for use.
const FIT_FAULTS = {
  at_noise_level: ["doubtful", "Over the tolerance"],
  noisier_than_stated: ["doubtful", "Noisier than stated"],
  systematic_misfit: ["doubtful", "Too far from the data"],
  part_missed: ["bad", "Misses a part"],
  order_limit: ["bad", "Too few poles"],
  poor_fit: ["bad", "Poor fit"],
  too_few_samples: ["bad", "Too few samples"],
  not_stable: ["bad", "No stable model"],
  sign_reversed: ["bad", "Sign reversed"],
};
const BASES = {
  proved: "The bound is proved, if σ is right and the noise is random and Gaussian.",
  simulated: "The bound is checked by simulation, and not proved, because this same sweep gave σ or shaped the model.",
};
const TEST_RESULTS = { pass: "Passes", fail: "Fails", undecided: "Undecided" };

/** A model of pooled passes that differ is a model of none of them. */
const unlessPooled = ({ warnings }, grade) => (warnings.some(({ code }) => code === "passes_differ") ? ["doubtful", "Passes differ"] : grade);

/** A grade is a level, which gives the colour, and a label. */
export function fitGrade(answer) {
  const { usable, verdict } = answer.quality;
  return usable ? unlessPooled(answer, ["good", "Good to use"]) : (FIT_FAULTS[verdict] ?? ["bad", "Do not use"]);
}

export const guaranteeGrade = (answer) => (answer.summary.passed ? unlessPooled(answer, ["good", "Guaranteed"]) : ["bad", "No guarantee"]);

export const badge = ([level, label]) => el("strong", { class: `badge ${level}` }, label);

/** The badge stands for a message's opening word. */
export function headline(grade, message) {
  const rest = message.replace(/^(?:Passed|Not passed|Pass|Fail|Undecided)[:.] (.)/, (_, first) => first.toUpperCase());
  return el("p", { class: "sentence" }, badge(grade), " ", el("span", {}, worded(rest)));
}

function verdictCard(grade, message, warnings, pairs, ...more) {
  const [important, notes] = warningLists(warnings, message);
  return el("section", { class: `card verdict ${grade[0]}` }, headline(grade, message), important, facts(pairs), ...more, notes);
}

const yesOrNo = (flag) => (flag == null ? "Not known" : flag ? "Yes" : "No");

function noiseFacts({ noise }, unit) {
  const varies = noise.sigma_by_sample || noise.sigma_by_entry || Array.isArray(noise.sigma);
  const size = `${noiseText(sigmaOverall(noise), noise.kind, unit)} ${noise.kind}${varies ? ", rms" : ""}`;
  return [
    [`Noise σ, ${noise.estimated ? "estimated" : "given"}`, size],
    ["Noise floor", noise.floor && noiseText(noise.floor, "absolute", unit)],
  ];
}

export function fitVerdict(answer, { hz }, entries) {
  const { quality, passivity, kramers_kronig } = answer;
  const { entry, low_hz, high_hz, relative_error } = quality.worst;
  const where = entries.length > 1 ? ` in ${entries.find(({ option }) => option === entry).name}` : "";
  return verdictCard(fitGrade(answer), quality.message, answer.warnings, [
    ["Samples", hz.length.toLocaleString("en")],
    ["Poles", answer.order],
    ["Misfit, rms", misfitText(quality.relative_error)],
    ["Worst stretch", relative_error >= TINY_MISFIT ? `${percent(relative_error)}${quality.verdict === "at_noise_level" ? " (noise)" : ""}${where}, ${span(low_hz, high_hz, 2)}` : null],
    ...noiseFacts(answer, entries[0].unit),
    ["Delay", answer.delay ? si(answer.delay, "s") : null],
    ["Outliers", quality.outliers.length || null],
    ["Stable", yesOrNo(answer.stable)],
    ["Passive", passivity && yesOrNo(passivity.passive)],
    ["Kramers–Kronig", kramers_kronig && TEST_RESULTS[kramers_kronig.result]],
  ]);
}

export function guaranteeVerdict(answer, { hz, unit }) {
  const { summary, misfit, noise, poles, condensed } = answer;
  const most = summary.componentwise_max_sigma;
  const threshold = most == null ? ABSENT : `${noiseText(most, noise.kind, unit)} at ${placeText(summary.worst_hz, hz[0], hz.at(-1))}`;
  const fixed = condensed?.fixed_poles.re.length;
  const pairs = [
    ["Samples", condensed ? `${hz.length.toLocaleString("en")}, condensed` : `${2 * answer.partition.left.length} of ${hz.length.toLocaleString("en")}`],
    ["Poles", poles && `${poles.re.length}${fixed ? ` (${fixed} held fixed)` : ""}`],
    ["Misfit, rms", misfit && misfitText(misfit.relative_rms)],
    ...noiseFacts(answer, unit),
    ["Lowest threshold", most >= ANY_SIGMA ? "none: any σ will do" : threshold],
    ["Delay", answer.model.delay ? si(answer.model.delay, "s") : null],
    ["Stable", yesOrNo(answer.stable)],
  ];
  const basis = summary.passed && el("p", { class: "note basis" }, BASES[summary.basis]);
  return verdictCard(guaranteeGrade(answer), summary.message, answer.warnings, pairs, basis);
}
