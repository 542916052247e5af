// The guarantee as verdict, figures and tables. The page and the report both show it.

import { decisionCards } from "./decisions.js";
import { el, fill, folded, note, table } from "./dom.js";
import { firstFrom } from "./grids.js";
import { percent, si } from "./numbers.js";
import { boundPanel, magnitudePanel, phasePanel, residualPanel, thresholdPanel } from "./panels.js";
import { showResponse } from "./response.js";
import { showStack, wholeView } from "./stack.js";
import { guaranteeTrace } from "./traces.js";
import { guaranteeVerdict } from "./verdicts.js";

function showBothBounds(parent, trace, { answer, samples }) {
  const { componentwise, normwise } = answer.bounds;
  showStack(parent, [boundPanel(trace, answer), thresholdPanel(trace, answer, true)].filter(Boolean), trace.hz, wholeView(trace.hz));
  const paper = normwise.probability > 0 ? `, and that of Drmač and Peherstorfer’s paper with ${percent(Math.floor(1000 * normwise.probability) / 1000, 3)}` : "";
  parent.append(
    note(
      `At each frequency the bound holds with a probability of ${percent(componentwise.probability, 6)}${paper}. ` +
        "Each is drawn only where σ is under its own threshold. The verdict does not need the paper’s.",
    ),
  );
  if (answer.condensed) return;
  const sides = ["left", "right"].flatMap((side) => answer.partition[side].map((k) => [k, side]));
  const rows = sides.sort((a, b) => a[0] - b[0]).map(([k, side]) => [si(trace.hz[firstFrom(samples.rows, k)], "Hz", 7), side, k]);
  parent.append(table("Samples used", ["Sample used", "Side", "Index"], rows));
}

export function showGuarantee(parent, found, state) {
  const { answer, entries, options } = found;
  const [trace, figures] = [guaranteeTrace(found, entries[0]), el("div")];
  fill(
    parent,
    guaranteeVerdict(answer, trace),
    el("div", { class: "tables" }, decisionCards(answer, options, entries)),
    figures,
    folded("The size of the bound, beside the paper’s", (node) => showBothBounds(node, trace, found)),
  );
  const name = `${percent(answer.bounds.componentwise.probability, 6)} bound`;
  const thresholds = thresholdPanel(trace, answer);
  const panels = [magnitudePanel(trace, name), phasePanel(trace, name), thresholds, residualPanel(trace)];
  const caption =
    `The bound is how far noise can have moved the model, and is often thinner than the line. It holds ` +
    `${thresholds ? "wherever σ is under the threshold" : "for any σ"}. It does not cover a misfit: the residuals should scatter about the noise line.`;
  showResponse(figures, trace, answer.poles, { title: `Data, model and bound: ${trace.name}`, panels, caption }, state);
}
