// Options that come from a JSON file on the user's disk: a pilot model and a mask.

import { byId, el } from "./dom.js";

const MOST_BYTES = 20e6; // several times the largest model that serves as a pilot or a reference
const isObject = (x) => x !== null && typeof x === "object" && !Array.isArray(x);

/** A model document, or a saved answer that holds one. */
export function modelIn(saved) {
  const model = saved?.model ?? saved;
  if (isObject(model) && "format_version" in model) return model;
  throw new Error("That is not a model. Choose one that was downloaded here as JSON.");
}

/** A list of limits, a request that holds one, or a lone limit: as the command line takes them. */
export function limitsIn(saved) {
  const limits = isObject(saved) ? (saved.mask ?? [saved]) : saved;
  if (!Array.isArray(limits) || !limits.length || !limits.every((limit) => isObject(limit) && ("from_hz" in limit || "reading" in limit))) {
    throw new Error('A mask is a list of limits, such as [{"from_hz": 200, "to_hz": 3000, "min_db": -1}].');
  }
  if (limits.some((limit) => typeof limit.reference === "string")) {
    throw new Error("The page cannot open a reference by its name. Put the model itself in the mask.");
  }
  return limits.map((limit) => (limit.reference ? { ...limit, reference: modelIn(limit.reference) } : limit));
}

async function jsonIn(file) {
  if (file.size > MOST_BYTES) throw new Error(`The file is over the limit of ${MOST_BYTES / 1e6} MB.`);
  try {
    return JSON.parse(await file.text());
  } catch {
    throw new Error("That file is not JSON.");
  }
}

/** The button NAME-choose opens the input NAME-file. `take(json, name)` may throw, and the cause is then shown. */
export function watchJson(name, take) {
  const [button, input, error] = [byId(`${name}-choose`), byId(`${name}-file`), el("p", { class: "error", role: "alert" })];
  button.closest(".field").after(error);
  button.onclick = () => input.click();
  input.form.addEventListener("reset", () => error.replaceChildren());
  input.onchange = async (event) => {
    event.stopPropagation(); // the form changes once the file is read
    const [file] = input.files;
    if (!file) return;
    try {
      take(await jsonIn(file), file.name);
      error.textContent = "";
      input.form.requestSubmit();
    } catch ({ message }) {
      error.textContent = `${file.name} was not loaded. ${message}`;
    }
    input.value = "";
  };
}
