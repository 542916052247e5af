// A fit as verdict, figures and tables. The page and the report both show it.

import { decisionCards } from "./decisions.js";
import { card, el, fill, folded, note, shortTable, table } from "./dom.js";
import { counted, misfitText, percent, plain, si, withError } from "./numbers.js";
import { magnitudePanel, phasePanel, residualPanel } from "./panels.js";
import { showResponse } from "./response.js";
import { fitTrace } from "./traces.js";
import { fitVerdict } from "./verdicts.js";
import { worded } from "./words.js";

function modesTable(label, modes) {
  const hundredfold = (x) => (x == null ? null : 100 * x);
  const rows = modes.map((mode) => [
    withError(mode.frequency_hz, mode.frequency_hz_std, "Hz"),
    withError(mode.q, mode.q_std),
    mode.q == null && Math.abs(mode.damping) === 1
      ? `real pole${mode.damping < 0 ? ", unstable" : ""}`
      : withError(hundredfold(mode.damping), hundredfold(mode.damping_std), "%"),
  ]);
  return shortTable(label, ["Frequency", "Q", "Damping"], rows, "Each ± is one standard error.");
}

function entriesCard({ error_by_entry }, entries) {
  const errors = entries.map(({ name, at }) => [name, error_by_entry[at.row][at.col]]);
  const rows = errors.sort((a, b) => b[1] - a[1]).map(([name, error]) => [name, misfitText(error)]);
  return card("Misfit of each entry", shortTable("Misfit of each entry", ["Entry, worst first", "Share of its own rms"], rows));
}

function passivityCard({ passive, reason, violations, enforced, enforcement_cost }, { quantity, unit }) {
  const edge = (hz) => (hz == null ? "∞" : si(hz, "Hz", 6));
  const peak = (x) => (x == null ? "unbounded" : si(x, unit, 6));
  const rows = violations.map((band) => [edge(band.low_hz), edge(band.high_hz), peak(band.peak), edge(band.peak_hz)]);
  const sentence = passive ? "The model is passive at every frequency." : passive === false ? "The model is not passive." : "Passivity could not be checked.";
  return card(
    "Passivity",
    el("p", {}, sentence, reason && !rows.length && worded(` ${reason}`)),
    enforced && el("p", {}, `It was changed to be so, which made the rms error ${plain(enforcement_cost)} times what it was.`),
    rows.length > 0 && [
      table("Bands that are not passive", ["From", "To", quantity === "S" ? "Largest gain" : "Least real part", "At"], rows),
      note("Within the sweep, these bands are grey in the magnitude plot."),
    ],
  );
}

/** `state.plotted` is the entry in the figures, as in "2,1", and follows the user's choice. */
export function showFit(parent, found, state) {
  const { answer, samples, entries, options } = found;
  const { resonances, modes, passivity, kramers_kronig } = answer;
  const warned = ({ message }) => answer.warnings.some((warning) => warning.message === message);
  const figures = el("div");
  fill(
    parent,
    fitVerdict(answer, samples.points, entries),
    el(
      "div",
      { class: "tables" },
      decisionCards(answer, options, entries),
      resonances.length > 0 && card(counted(resonances.length, "resonance"), modesTable("Resonances", resonances)),
      entries.length > 1 && entriesCard(answer.quality, entries),
    ),
    figures,
    el(
      "div",
      { class: "tables" },
      kramers_kronig && !warned(kramers_kronig) && card("Kramers–Kronig test", el("p", {}, worded(kramers_kronig.message))),
      passivity && passivityCard(passivity, entries[0]),
    ),
    modes.length > 0 && folded("All poles, with those that only shape the background", (node) => node.append(...modesTable("Poles", modes))),
  );

  if (entries.length > 1) state.plotted ??= answer.quality.usable ? entries[0].option : answer.quality.worst.entry;
  const plotted = () => entries.find(({ option }) => option === state.plotted) ?? entries[0];
  const onchange = () => {
    state.plotted = selector.value;
    redraw();
    selector.focus();
  };
  const choices = entries.map((entry) => el("option", { value: entry.option, selected: entry === plotted() }, entry.name));
  const selector = el("select", { name: "plotted", onchange }, choices);
  const picker = entries.length > 1 && el("label", {}, "Plot", selector);
  const name = `${percent(Number(options.confidence ?? 0.99), 6)} error bars`;
  const caption = "A good fit leaves residuals scattered about the noise line. The error bars are an estimate, and are often thinner than the line.";
  const redraw = () => {
    const trace = fitTrace(found, plotted());
    const panels = [magnitudePanel(trace, name), phasePanel(trace, name), residualPanel(trace)];
    showResponse(figures, trace, answer.poles, { title: `Data and fit: ${trace.name}`, picker, panels, caption }, state);
  };
  redraw();
}
