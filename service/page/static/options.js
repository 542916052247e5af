// The options of a fit and of a guarantee, from the controls that they share and from their own.

import { byId } from "./dom.js";
import { optionsIn } from "./forms.js";
import { maskEntered, setLimits } from "./limit-editor.js";
import { modelIn, watchJson } from "./saved.js";
import { bandEntered, clearScope } from "./scope.js";

export const forms = Object.fromEntries(["file", "scope", "shared", "guarantee", "fit", "limits"].map((name) => [name, byId(`${name}-form`)]));
export const formsOf = (kind) => [forms.scope, forms.shared, forms[kind], forms.limits];
let pilot;

function setPilot(model, name = "") {
  pilot = model;
  byId("pilot-name").textContent = name;
  [byId("pilot-choose").hidden, byId("pilot-remove").hidden] = [Boolean(model), !model];
}

/** One file's σ, columns or limits would be wrong for the next. */
export function resetOptions() {
  for (const form of Object.values(forms)) form.reset();
  clearScope();
  setPilot();
  setLimits([]);
}

/** `kind` is fit or guarantee. Throws a Problem for what cannot be read. */
export function optionsFor(kind) {
  const { readings, coupling } = forms.limits.elements;
  const mask = maskEntered();
  coupling.disabled = readings.value !== "resonator" && !mask?.some(({ reading }) => /^q_/.test(reading));
  coupling.closest(".field").hidden = coupling.disabled;
  const options = Object.assign({ band_hz: bandEntered(), mask }, ...formsOf(kind).map(optionsIn));
  // Left to itself, the service takes every raw sample once σ is given.
  if (kind === "guarantee") Object.assign(options, { pilot }, options.condense === false ? { order: options.order ?? "auto" } : { condense: true });
  return JSON.parse(JSON.stringify(options));
}

watchJson("pilot", (saved, name) => setPilot(modelIn(saved), name));
byId("pilot-remove").onclick = () => {
  setPilot();
  forms.guarantee.requestSubmit();
};
