// The panels against frequency, with the complex plane and the poles beside them.

import { el, fill, note } from "./dom.js";
import { showPlane, showPoles } from "./planes.js";
import { showStack } from "./stack.js";

/** `state` has the `view`, and on the page `onBand`. */
export function showResponse(parent, trace, poles, { title, picker, panels, caption }, { view, onBand }) {
  const hint = onBand && el("span", { class: "note hint" }, "Drag across a plot to model just that band");
  const stack = el("section", { class: "card response" }, el("div", { class: "heading" }, el("h3", {}, title), picker, hint));
  const side = el("div", { class: "side" }, el("div"), el("div")); // both in place first: a figure takes the width it finds
  fill(parent, el("div", { class: "figures" }, stack, side));
  showStack(stack, panels.filter(Boolean), trace.hz, view, onBand);
  stack.append(note(caption));
  showPlane(side.firstChild, trace);
  showPoles(side.lastChild, poles);
}
