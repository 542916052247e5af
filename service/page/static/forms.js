// Options from forms, and errors back beside the fields that caused them.

import { Problem } from "./api.js";
import { el } from "./dom.js";
import { parseNumber } from "./numbers.js";

function enteredIn(input) {
  if (input.type === "checkbox") return input.checked === input.defaultChecked ? undefined : input.checked;
  const [text, kind] = [input.value.trim(), input.dataset.kind];
  if (!text || !kind) return text || undefined;
  const x = kind === "whole" ? Number(text.match(/^\d{1,9}$/)?.[0]) : parseNumber(text, input.dataset.unit);
  if (!Number.isNaN(x)) return x;
  const msg = kind === "whole" ? "Give a whole number, or leave it empty." : "Give a number with a decimal point, such as 0.002, 2e-3 or 2m, or leave it empty.";
  throw new Problem({ detail: msg, errors: [{ loc: [input.name], msg }] });
}

/** The options that differ from the service's defaults. */
export function optionsIn(form) {
  const pairs = [...form.elements].filter((input) => input.name).map((input) => [input.name, enteredIn(input)]);
  return Object.fromEntries(pairs.filter(([, value]) => value !== undefined));
}

export function clearErrors(form) {
  for (const message of form.querySelectorAll(".error")) message.remove();
  for (const input of form.elements) for (const name of ["aria-invalid", "aria-describedby"]) input.removeAttribute(name);
}

/** Returns whether every error found its field. */
export function showErrors(form, errors) {
  const placed = errors.filter(({ loc, msg }, k) => {
    const input = form.elements.namedItem(String(loc[0]));
    if (!input) return false;
    const id = `${form.id}-error-${k}`;
    input.closest(".field").append(el("p", { class: "error", role: "alert", id }, msg));
    input.setAttribute("aria-invalid", "true");
    input.setAttribute("aria-describedby", id);
    input.closest("details")?.setAttribute("open", "");
    return true;
  });
  return errors.length > 0 && placed.length === errors.length;
}

/** Act when a field changes or the form is sent. Enter does both at once, and must act once. */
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
