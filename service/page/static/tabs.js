// The guarantee and the fit, one at a time. Each is drawn when it first shows, since a hidden figure has no width.

import { byId, el, fill } from "./dom.js";
import { badge } from "./verdicts.js";

const NAMES = ["guarantee", "fit"];
const undrawn = new Map();
let [current, onShown] = [NAMES[0], () => {}];

export const currentTab = () => current;

export function showTab(name) {
  current = name;
  for (const other of NAMES) {
    const on = other === name;
    Object.assign(byId(`${other}-tab`), { ariaSelected: String(on), tabIndex: on ? 0 : -1 });
    for (const part of ["panel", "form"]) byId(`${other}-${part}`).hidden = !on;
  }
  const draw = undrawn.get(name);
  undrawn.delete(name);
  draw?.();
  onShown();
}

/** `status` is a grade, or a few words. */
export function setTab(name, status, draw) {
  fill(byId(`${name}-status`), Array.isArray(status) ? badge(status) : el("span", { class: "note" }, status));
  undrawn.set(name, draw);
  showTab(current);
}

export function watchTabs(shown) {
  onShown = shown;
  for (const [k, name] of NAMES.entries()) {
    const other = NAMES[1 - k];
    byId(`${name}-tab`).onclick = () => showTab(name);
    byId(`${name}-tab`).onkeydown = ({ key }) => {
      if (key !== "ArrowLeft" && key !== "ArrowRight") return;
      showTab(other);
      byId(`${other}-tab`).focus();
    };
  }
}
