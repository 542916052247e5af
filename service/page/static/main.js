// The page: read a file, find its guarantee and its fit side by side, and then study, design or export.

import { ask } from "./api.js";
import { commandBox } from "./curl.js";
import { byId, el, fill, note } from "./dom.js";
import { exportName, exported, save } from "./downloads.js";
import { entriesOf } from "./entries.js";
import { showFit } from "./fit-view.js";
import { optionsIn, whenEdited } from "./forms.js";
import { showGuarantee } from "./guarantee-view.js";
import { addLimit, setLimits } from "./limit-editor.js";
import { counted, percent, span } from "./numbers.js";
import { forms, formsOf, optionsFor, resetOptions } from "./options.js";
import { showDesign, showStudy } from "./planning.js";
import { questionFor } from "./questions.js";
import { designRequest, findFit, findGuarantee, studyRequest } from "./requests.js";
import { limitsIn, watchJson } from "./saved.js";
import { offerScope, setBand } from "./scope.js";
import { watchSources } from "./sources.js";
import { wholeView } from "./stack.js";
import { Step, announce } from "./steps.js";
import { currentTab, setTab, showTab, watchTabs } from "./tabs.js";
import { guaranteeTrace } from "./traces.js";
import { fitGrade, guaranteeGrade } from "./verdicts.js";
import { warningLists } from "./warnings.js";

const MODELS = {
  guarantee: { find: findGuarantee, show: showGuarantee, grade: guaranteeGrade, doing: "Finding the model and its bound", ending: "interpolant" },
  fit: { find: findFit, show: showFit, grade: fitGrade, doing: "Fitting", ending: "model" },
};
const MOST_ENTRY_BUTTONS = 16;
const narrow = matchMedia("(max-width: 760px)");

// What is on the screen. `asked` has the options of each model's newest run, as text.
let source, data, state;
const [found, asked] = [{}, {}];

const steps = { study: new Step("study"), design: new Step("design"), export: new Step("export") };
for (const kind of Object.keys(MODELS)) {
  const later = kind === "fit" ? [steps.export] : [steps.export, steps.study, steps.design];
  const onClear = () => {
    found[kind] = asked[kind] = null;
    setTab(kind, "no result");
  };
  steps[kind] = new Step(kind, { forms: formsOf(kind), later, onClear });
}
steps.read = new Step("read", {
  forms: [forms.file],
  later: [steps.guarantee, steps.fit],
  results: [byId("question")],
  onClear: () => showParts("welcome"),
  onProblem: askAboutFile,
});

function showParts(...ids) {
  for (const id of ["welcome", "scope-form", "models", "options", "limits-details"]) byId(id).hidden = !ids.includes(id);
}

function describeSource(...details) {
  byId("source").hidden = false;
  fill(byId("source"), el("strong", {}, source.name), details.flatMap((text) => [el("br"), text]));
  document.title = `${source.name} · Loewner`;
}

/** An example may come with an `entry` and `readings`. */
function open(name, load, { entry, readings = "" } = {}) {
  source = { name, load, entry };
  resetOptions();
  forms.limits.elements.readings.value = readings;
  showParts();
  read();
}

function read() {
  if (!source) return;
  data = null;
  describeSource();
  byId("models").hidden = true;
  if (narrow.matches) byId("main").scrollIntoView();
  const work = async (job) => {
    const options = optionsIn(forms.file);
    const file = await source.load(job.signal);
    const samples = await ask({ route: "files/read", file, fields: options }, job);
    return { file, options, samples, entries: entriesOf(samples) };
  };
  steps.read.run("Reading the file", work, (got) => {
    data = got;
    const { hz } = data.samples.points;
    state = { view: wholeView(hz), onBand: setBand, fresh: true };
    describeSource(`${counted(hz.length, "sample")} of ${data.samples.quantity}`, span(hz[0], hz.at(-1)));
    fill(byId("question"));
    offerScope(data, source.entry);
    source.entry = undefined;
    showParts("scope-form", "models", "options", "limits-details");
    showEntry();
  });
}

function askAboutFile(problem) {
  const question = questionFor(problem, { columns: forms.file.elements.columns.value }, readWith);
  if (!question) return false;
  showParts();
  fill(byId("question"), question);
  question.querySelector("select").focus();
  return true;
}

function readWith(option, value) {
  forms.file.elements[option].value = value;
  read();
}

const isOneResponse = () => data.entries.length === 1 || byId("entry").value !== "";

/** One response starts from its guarantee, and several from their fit. */
function showEntry() {
  if (!data) return;
  update();
  showTab(isOneResponse() ? "guarantee" : "fit");
}

function askForEntry() {
  const pick = ({ option }) => {
    byId("entry").value = option;
    showEntry();
    byId("guarantee-tab").focus();
  };
  const buttons = data.entries.slice(0, MOST_ENTRY_BUTTONS).map((entry) => el("button", { type: "button", onclick: () => pick(entry) }, entry.name));
  const more = buttons.length < data.entries.length && note("The others are under Entry, above.");
  steps.guarantee.clear();
  fill(byId("guarantee-result"), el("div", { class: "card" }, el("p", {}, "The guarantee is for one response. Pick it:"), el("div", { class: "row" }, buttons), more));
  setTab("guarantee", "pick an entry");
}

/** Run each model whose options have changed. */
function update() {
  if (!data) return;
  if (isOneResponse()) run("guarantee");
  else askForEntry();
  run("fit");
}

function optionsText(kind) {
  try {
    return JSON.stringify(optionsFor(kind));
  } catch {
    return null; // the run shows the cause
  }
}

function run(kind) {
  const [{ find, show, grade, doing }, text] = [MODELS[kind], optionsText(kind)];
  if (text && text === asked[kind]) return;
  if (JSON.stringify(JSON.parse(text)?.band_hz) !== JSON.stringify(found[kind]?.options.band_hz)) state.view.range = null;
  [asked[kind], found[kind]] = [text, null];
  setTab(kind, "working…");
  steps[kind].run(doing, (job) => find(data, optionsFor(kind), job), (result) => {
    found[kind] = result;
    setTab(kind, grade(result.answer), () => {
      show(byId(`${kind}-result`), result, state);
      byId(`${kind}-result`).append(el("div", { class: "card" }, commandBox(result.request, result.short)));
      if (narrow.matches && state.fresh) byId("main").scrollIntoView();
      state.fresh = false;
      announce(byId(`${kind}-result`).querySelector(".sentence").textContent);
    });
  });
}

/** What depends on both models, or on which one shows. */
function showNextSteps() {
  const { guarantee, fit } = found;
  byId("downloads").hidden = !found[currentTab()];
  byId("after-guarantee").hidden = currentTab() !== "guarantee" || !guarantee?.answer.order;
  byId("use-the-fit")?.remove();
  if (!guarantee || guarantee.answer.summary.passed || !fit || fitGrade(fit.answer)[0] !== "good") return;
  const onclick = () => {
    showTab("fit");
    byId("fit-tab").focus();
  };
  const words = `The fit is good to use: it follows the data to ${percent(fit.answer.quality.relative_error)}, with error bars in place of a guarantee.`;
  const lead = el("p", { id: "use-the-fit" }, el("span", {}, words), el("button", { type: "button", class: "primary", onclick }, "Show the fit"));
  byId("guarantee-result").querySelector(".verdict .sentence")?.after(lead);
}

function offer(name, doing, requestFor, show) {
  byId(`${name}-run`).onclick = () => {
    const { guarantee } = found;
    const trace = guaranteeTrace(guarantee, guarantee.entries[0]);
    const request = requestFor(guarantee, trace);
    steps[name].run(doing, (job) => ask(request, job), (answer) => {
      show(byId(`${name}-result`), answer, trace, guarantee.answer.noise);
      byId(`${name}-result`).append(commandBox(request));
    });
  };
}

function download(format) {
  const { answer, samples } = found[currentTab()];
  const name = exportName(data.file, MODELS[currentTab()].ending);
  steps.export.run("Writing the file", (job) => exported(answer.model, format, name, samples.points, job), ({ blob, filename, warnings }) => {
    save(blob, filename);
    fill(byId("export-result"), note(`Downloaded ${filename}.`), warningLists(warnings));
  });
}

watchSources(open);
watchTabs(showNextSteps);
watchJson("mask", (saved) => setLimits(limitsIn(saved), data.entries));
whenEdited(forms.file, read);
for (const name of ["scope", "shared", "guarantee", "fit", "limits"]) whenEdited(forms[name], update);
byId("entry").onchange = showEntry;
byId("pass").onchange = ({ target }) => readWith("table", target.value);
byId("limit-add").onclick = () => data && addLimit(data.entries, isOneResponse() ? "" : (state.plotted ?? "1,1"), (found[currentTab()] ?? data).samples.points.hz);
offer("study", "Adding noise and interpolating", studyRequest, showStudy);
offer("design", "Comparing sets of frequencies", designRequest, showDesign);
for (const button of document.querySelectorAll("[data-format]")) button.onclick = () => download(button.dataset.format);
for (const id of ["options", "limits-details"]) byId(id).open = !narrow.matches;
