// What can follow a model: a download, a noise study, frequencies to measure, or the fit in a guarantee's place.

import { ask } from "./api.js";
import { commandBox } from "./curl.js";
import { byId, el, fill, note } from "./dom.js";
import { exportName, exported, save } from "./downloads.js";
import { misfitText } from "./numbers.js";
import { showDesign, showStudy } from "./planning.js";
import { designRequest, studyRequest } from "./requests.js";
import { Step } from "./steps.js";
import { currentTab, showTab } from "./tabs.js";
import { guaranteeTrace } from "./traces.js";
import { fitGrade } from "./verdicts.js";
import { warningLists } from "./warnings.js";

const ENDINGS = { guarantee: "interpolant", fit: "model" };

export const nextSteps = { study: new Step("study"), design: new Step("design"), export: new Step("export") };

/** What depends on both models, or on which one shows. */
export function showNextSteps(found) {
  const { guarantee, fit } = found;
  byId("downloads").hidden = !found[currentTab()];
  byId("after-guarantee").hidden = currentTab() !== "guarantee" || !guarantee?.answer.order;
  byId("use-the-fit")?.remove();
  if (!guarantee || guarantee.answer.summary.passed || !fit || fitGrade(fit.answer)[0] !== "good") return;
  const onclick = () => {
    showTab("fit");
    byId("fit-tab").focus();
  };
  const words = `The fit is good to use: it follows the data to ${misfitText(fit.answer.quality.relative_error)}, with error bars in place of a guarantee.`;
  const lead = el("p", { id: "use-the-fit" }, el("span", {}, words), el("button", { type: "button", class: "primary", onclick }, "Show the fit"));
  byId("guarantee-result").querySelector(".verdict .sentence")?.after(lead);
}

function offer(found, name, doing, requestFor, show) {
  byId(`${name}-run`).onclick = () => {
    const { guarantee } = found;
    const trace = guaranteeTrace(guarantee, guarantee.entries[0]);
    const request = requestFor(guarantee, trace);
    nextSteps[name].run(doing, (job) => ask(request, job), (answer) => {
      show(byId(`${name}-result`), answer, trace, guarantee.answer.noise);
      byId(`${name}-result`).append(commandBox(request));
    });
  };
}

function download({ answer, request, samples }, format) {
  const name = exportName(request.file, ENDINGS[currentTab()]);
  nextSteps.export.run("Writing the file", (job) => exported(answer.model, format, name, samples.points, job), ({ blob, filename, warnings }) => {
    save(blob, filename);
    fill(byId("export-result"), note(`Downloaded ${filename}.`), warningLists(warnings));
  });
}

/** `found` holds the newest guarantee and fit, and is read at each click. */
export function watchNextSteps(found) {
  offer(found, "study", "Adding noise and interpolating", studyRequest, showStudy);
  offer(found, "design", "Comparing sets of frequencies", designRequest, showDesign);
  for (const button of document.querySelectorAll("[data-format]")) button.onclick = () => download(found[currentTab()], button.dataset.format);
}
