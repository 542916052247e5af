// The page: read, fit, guarantee, and then study, design or export. Each step starts from the one before.

import { ask } from "./api.js";
import { commandBox } from "./curl.js";
import { byId, el, fill, note, warningList } from "./dom.js";
import { exportName, exported, save } from "./downloads.js";
import { coveringSigma, entriesOf, interpolantTrace } from "./entries.js";
import { optionsIn, whenEdited } from "./forms.js";
import { counted, plain, si } from "./numbers.js";
import { showDesign, showStudy } from "./planning.js";
import { questionFor } from "./questions.js";
import { designRequest, fitRequests, guaranteeRequest, studyRequest } from "./requests.js";
import { watchSources } from "./sources.js";
import { wholeView } from "./stack.js";
import { Step, announce } from "./steps.js";
import { guaranteeVerdict, showBounds, showFit } from "./views.js";

const forms = { file: byId("file-form"), fit: byId("fit-form"), guarantee: byId("guarantee-form") };
const narrow = matchMedia("(max-width: 760px)");

// What is on the screen.
let source, data, choices, fit, guarantee;

const steps = { study: new Step("study"), design: new Step("design"), export: new Step("export") };
steps.guarantee = new Step("guarantee", {
  form: forms.guarantee,
  unasked: true,
  later: [steps.study, steps.design],
  results: [byId("guarantee-result"), byId("after-guarantee")],
  onClear: () => keepGuarantee(null),
});
steps.fit = new Step("fit", {
  form: forms.fit,
  later: [steps.guarantee, steps.export],
  results: [byId("fit-result"), byId("after-fit")],
  onClear: () => (byId("after-fit").hidden = true),
});
steps.read = new Step("read", {
  form: forms.file,
  later: [steps.fit],
  results: [byId("question")],
  onClear: () => (byId("welcome").hidden = false),
  onProblem: askAboutFile,
});

function describeSource(...details) {
  byId("source").hidden = false;
  fill(byId("source"), el("strong", {}, source.name), details.flatMap((text) => [el("br"), text]));
  document.title = `${source.name} · Loewner`;
}

function open(name, load) {
  source = { name, load };
  for (const form of Object.values(forms)) form.reset(); // one file's σ or columns would be wrong for the next
  byId("export-model").value = "fit";
  read();
}

function read() {
  if (!source) return;
  data = null;
  describeSource();
  byId("welcome").hidden = true;
  if (narrow.matches) byId("main").scrollIntoView();
  const work = async (job) => {
    const options = optionsIn(forms.file);
    const file = await source.load(job.signal);
    const samples = await ask({ route: "files/read", file, fields: options }, job);
    return { file, options, samples, entries: entriesOf(samples) };
  };
  steps.read.run("Reading the file", work, (found) => {
    data = found;
    const { hz } = data.samples.points;
    choices = { entry: data.entries[0], view: wholeView(hz), boundsView: wholeView(hz), fresh: true };
    describeSource(`${counted(hz.length, "sample")} of ${data.samples.quantity}`, `${si(hz[0], "Hz")} to ${si(hz.at(-1), "Hz")}`);
    fill(byId("question"));
    runFit();
  });
}

function askAboutFile(problem) {
  const question = questionFor(problem, { columns: forms.file.elements.columns.value }, (option, value) => {
    forms.file.elements[option].value = value;
    read();
  });
  if (!question) return false;
  byId("welcome").hidden = true;
  fill(byId("question"), question);
  question.querySelector("select").focus();
  return true;
}

function runFit() {
  if (!data) return;
  const work = async (job) => {
    const requests = fitRequests(data, optionsIn(forms.fit));
    return { requests, answer: await ask(requests[0], job) };
  };
  steps.fit.run(`Fitting ${counted(data.samples.points.hz.length, "sample")}`, work, ({ requests, answer }) => {
    fit = answer;
    showFit(byId("fit-result"), { ...data, answer }, choices, runGuarantee);
    byId("fit-result").append(el("div", { class: "card" }, commandBox(...requests)));
    byId("after-fit").hidden = false;
    if (narrow.matches && choices.fresh) byId("main").scrollIntoView();
    choices.fresh = false;
    runGuarantee();
    announce(answer.quality.message);
  });
}

function keepGuarantee(found) {
  guarantee = found;
  byId("after-guarantee").hidden = !found;
  byId("export-model").options[1].disabled = !found;
}

/** The fit's σ, unless it is of the other kind than the one asked for, or there is none. */
function guaranteeOptions() {
  const given = optionsIn(forms.guarantee);
  const noise = given.noise ?? fit.noise.kind;
  const sigma = noise === fit.noise.kind ? Number(coveringSigma(data.samples, choices.entry, fit).toPrecision(3)) : 0;
  forms.guarantee.elements.sigma.placeholder = sigma ? `${plain(sigma)} (fit)` : "";
  return { ...(sigma && { sigma }), order: "auto", ...given, noise };
}

function runGuarantee() {
  const [{ samples }, { entry }] = [data, choices];
  keepGuarantee(null);
  const work = async (job) => {
    const asked = guaranteeOptions();
    const request = guaranteeRequest(data, entry, fit.modes, asked);
    const answer = await ask(request, job);
    const { response } = await ask({ route: "evaluate", json: { model: answer.model, points: samples.points } }, job);
    return { asked, request, answer, trace: interpolantTrace(samples, entry, answer, response, asked) };
  };
  steps.guarantee.run("Choosing samples and finding their bounds", work, (found) => {
    const { asked, request, answer, trace } = found;
    const fresh = answer.warnings.filter(({ message }) => !samples.warnings.some((seen) => seen.message === message));
    const result = byId("guarantee-result");
    fill(result, guaranteeVerdict(trace, answer, asked, fresh));
    showBounds(result, trace, answer, asked, choices.boundsView);
    result.append(el("div", { class: "card" }, commandBox(request)));
    keepGuarantee(found);
  });
}

function offer(name, doing, requestFor, show) {
  byId(`${name}-run`).onclick = () => {
    const request = requestFor(data.samples, guarantee);
    steps[name].run(doing, (job) => ask(request, job), (answer) => {
      show(byId(`${name}-result`), answer, guarantee.trace, guarantee.asked);
      byId(`${name}-result`).append(commandBox(request));
    });
  };
}

function download(format) {
  const interpolant = byId("export-model").value === "interpolant";
  if (interpolant && !guarantee) {
    steps.export.clear();
    byId("export-error").textContent = "There is no interpolant yet. Wait for the guarantee, or choose the fitted model.";
    return;
  }
  const model = interpolant ? guarantee.answer.model : fit.model;
  const name = exportName(data.file, interpolant ? "interpolant" : "model");
  steps.export.run("Writing the file", (job) => exported(model, format, name, data.samples.points, job), ({ blob, filename, warnings }) => {
    save(blob, filename);
    fill(byId("export-result"), note(`Downloaded ${filename}.`), warningList(warnings));
  });
}

watchSources(open);
whenEdited(forms.file, read);
whenEdited(forms.fit, runFit);
whenEdited(forms.guarantee, () => data && !byId("after-fit").hidden && runGuarantee());
offer("study", "Adding noise and interpolating", studyRequest, showStudy);
offer("design", "Comparing sets of frequencies", designRequest, showDesign);
for (const button of document.querySelectorAll("[data-format]")) button.onclick = () => download(button.dataset.format);
byId("fit-details").open = !narrow.matches;
