// The page: read a file, and find its guarantee and its fit side by side.

import { ask } from "./api.js";
import { commandBox } from "./curl.js";
import { byId, el, fill, note } from "./dom.js";
import { entriesOf } from "./entries.js";
import { showFit } from "./fit-view.js";
import { optionsIn, whenEdited } from "./forms.js";
import { showGuarantee } from "./guarantee-view.js";
import { addLimit, setLimits } from "./limit-editor.js";
import { nextSteps, showNextSteps, watchNextSteps } from "./next-steps.js";
import { counted, span } from "./numbers.js";
import { forms, formsOf, optionsFor, resetOptions } from "./options.js";
import { questionFor } from "./questions.js";
import { findFit, findGuarantee } from "./requests.js";
import { limitsIn, watchJson } from "./saved.js";
import { offerScope, setBand } from "./scope.js";
import { watchSources } from "./sources.js";
import { wholeView } from "./stack.js";
import { Step, announce } from "./steps.js";
import { currentTab, setTab, showTab, watchTabs } from "./tabs.js";
import { fitGrade, guaranteeGrade } from "./verdicts.js";

const MODELS = {
  guarantee: { find: findGuarantee, show: showGuarantee, grade: guaranteeGrade, doing: "Finding the model and its bound" },
  fit: { find: findFit, show: showFit, grade: fitGrade, doing: "Fitting" },
};
const MOST_ENTRY_BUTTONS = 16;
const narrow = matchMedia("(max-width: 760px)");

// What is on the screen. `asked` has the options of each model's newest run, as text.
let source, data, state;
const [found, asked] = [{}, {}];

const steps = {};
for (const kind of Object.keys(MODELS)) {
  const later = kind === "fit" ? [nextSteps.export] : Object.values(nextSteps);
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

watchSources(open);
watchTabs(() => showNextSteps(found));
watchNextSteps(found);
watchJson("mask", (saved) => setLimits(limitsIn(saved), data.entries));
whenEdited(forms.file, read);
for (const name of ["scope", "shared", "guarantee", "fit", "limits"]) whenEdited(forms[name], update);
byId("entry").onchange = showEntry;
byId("pass").onchange = ({ target }) => readWith("table", target.value);
byId("limit-add").onclick = () => data && addLimit(data.entries, isOneResponse() ? "" : (state.plotted ?? "1,1"), (found[currentTab()] ?? data).samples.points.hz);
for (const id of ["options", "limits-details"]) byId(id).open = !narrow.matches;
