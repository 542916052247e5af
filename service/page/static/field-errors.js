// Errors, beside the fields that caused them.

import { el } from "./dom.js";
import { worded } from "./words.js";

function mark(field) {
  const [control, error] = [field.matches("fieldset") ? field : field.querySelector("[name]"), field.querySelector(".error")];
  control.ariaInvalid = error ? "true" : null;
  if (error) control.setAttribute("aria-describedby", error.id);
  else control.removeAttribute("aria-describedby");
}

/** Steps share forms, so each error has an `owner`. */
export function clearErrors(owner) {
  for (const error of document.querySelectorAll(`[data-owner="${owner}"]`)) {
    const field = error.parentElement;
    error.remove();
    mark(field);
  }
}

/** Returns whether every error found its field. */
export function showErrors(owner, forms, errors) {
  const placed = errors.filter(({ loc, msg }, k) => {
    const names = [loc.slice(0, 2).join("."), String(loc[0])];
    const field = names.flatMap((name) => forms.map((form) => form.elements.namedItem(name))).find(Boolean)?.closest(".field");
    if (!field || field.hidden) return false;
    field.append(el("p", { class: "error", role: "alert", id: `${owner}-error-${k}`, "data-owner": owner }, worded(msg)));
    mark(field);
    field.closest("details")?.setAttribute("open", "");
    return true;
  });
  return errors.length > 0 && placed.length === errors.length;
}
