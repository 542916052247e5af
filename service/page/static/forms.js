// Options from forms.

import { refusal } from "./api.js";
import { parseNumber } from "./numbers.js";

/** Undefined if the input is empty. `loc` is the option that it belongs to. */
export function numberIn(input, unit, loc) {
  if (!input.value.trim()) return undefined;
  const x = parseNumber(input.value, unit);
  if (Number.isNaN(x)) throw refusal(loc, "Give a number with a decimal point, such as 0.002, 2e-3, 2m or 1.5k.");
  return x;
}

function enteredIn(input) {
  if (input.type === "checkbox") return input.checked === input.defaultChecked ? undefined : input.checked;
  const [text, kind] = [input.value.trim(), input.dataset.kind];
  if (!text || !kind) return text || undefined;
  if (/^auto/i.test(text)) return undefined; // as the manual writes it
  if (kind === "sigma" && /%|db|deg|°/i.test(text)) return text; // the service reads these, and takes them as relative
  if (kind !== "whole") return numberIn(input, input.dataset.unit, [input.name]);
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw refusal([input.name], "Give a whole number, or leave it empty.");
}

/** The options that differ from the service's defaults. A fieldset's inputs have no names, and are read by its owner. */
export function optionsIn(form) {
  const inputs = [...form.querySelectorAll(":is(input, select)[name]:enabled")];
  return Object.fromEntries(inputs.map((input) => [input.name, enteredIn(input)]).filter(([, value]) => value !== undefined));
}

/** Act when a field changes or the form is submitted. Enter does both at once, and must act once. */
export function whenEdited(form, act) {
  let timer;
  const soon = () => {
    clearTimeout(timer);
    timer = setTimeout(act);
  };
  form.addEventListener("change", soon);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    soon();
  });
}
