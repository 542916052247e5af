// Panels over one frequency axis. They zoom together.

import { el } from "./dom.js";
import { drawPanel } from "./draw-panel.js";
import { isLogarithmic } from "./grids.js";
import { edgeTexts, parseNumber } from "./numbers.js";
import { plotArea } from "./plot.js";

export const wholeView = (hz) => ({ logarithmic: isLogarithmic(hz), range: null, zooms: false });

/**
 * A panel is {name, title, unit, log, series, shaded}. A series is {name, style, hz, y}, or has `low` and `high`
 * in place of y. `view` is changed as the user zooms, so a caller that keeps it keeps the zoom. With `onBand`, a
 * drag calls that with the two frequencies and a double click with null, unless the user prefers to zoom.
 */
export function showStack(parent, panels, hz, view, onBand) {
  const nodes = panels.map((panel) => plotArea(panel.name, `${panel.title} against frequency`));
  const whole = () => {
    const [low, high] = [hz.find((f) => f > 0 || !view.logarithmic), hz.at(-1)];
    return low < high ? [low, high] : [0.9 * high, 1.1 * high || 1];
  };
  let width;
  const zoom = (range) => {
    [view.range, width] = [range, nodes[0].clientWidth];
    controls.show(range ?? whole());
    for (const [k, panel] of panels.entries()) {
      drawPanel(nodes[k], panel, range ?? whole(), view, k === panels.length - 1);
    }
  };
  const dragged = (range) => {
    const zooms = !onBand || view.zooms;
    zoom(zooms ? range : null);
    if (!zooms) onBand(range);
  };
  const controls = zoomControls(view, hz, zoom, Boolean(onBand));
  parent.append(...nodes, controls.form);
  zoom(view.range);
  for (const node of nodes) {
    node.on("plotly_relayout", (change) => {
      const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      if (change["xaxis.autorange"]) dragged(null);
      else if (ends.every(Number.isFinite)) dragged(view.logarithmic ? ends.map((x) => 10 ** x) : ends);
    });
  }
  // The ticks were chosen for a width.
  new ResizeObserver(() => nodes[0].clientWidth && nodes[0].clientWidth !== width && zoom(view.range)).observe(nodes[0]);
}

/** The same zoom for a keyboard or a touch screen. Where a drag picks a band, it shows only when asked for. */
function zoomControls(view, hz, zoom, optional) {
  const [from, to] = ["from", "to"].map((name) => el("input", { name, size: 10, autocomplete: "off" }));
  const error = el("p", { class: "error", role: "alert" });
  const onsubmit = (event) => {
    event.preventDefault();
    const [low, high] = [from, to].map((input) => parseNumber(input.value, "[Hh]z"));
    if (low < high && (low > 0 || !view.logarithmic)) zoom([low, high]);
    else error.textContent = "Give two rising frequencies, such as 10 Hz and 2.5 kHz. A log axis starts above 0.";
  };
  const onLog = (event) => {
    view.logarithmic = event.target.checked;
    zoom(view.range?.[0] > 0 ? view.range : null);
  };
  const onZooms = (event) => {
    [view.zooms, edges.hidden] = [event.target.checked, !event.target.checked];
    if (view.range) zoom(null);
  };
  const edges = el(
    "span",
    { class: "row", hidden: optional && !view.zooms },
    el("label", {}, "From", from),
    el("label", {}, "to", to),
    el("button", {}, "Zoom"),
    el("button", { type: "button", onclick: () => zoom(null) }, "Zoom out"),
  );
  const hidden = el("span", { class: "note" });
  const form = el(
    "form",
    { class: "zoom", onsubmit },
    el("label", {}, el("input", { type: "checkbox", checked: view.logarithmic, disabled: !(hz.at(-1) > 0), onchange: onLog }), "Log axis"),
    optional && el("label", {}, el("input", { type: "checkbox", checked: view.zooms, onchange: onZooms }), "Zoom, and keep this model"),
    edges,
    hidden,
    error,
  );
  const show = ([low, high]) => {
    [from.value, to.value] = edgeTexts(low, high);
    hidden.textContent = view.logarithmic && hz[0] <= 0 ? "Samples at 0 Hz or below are off this axis." : "";
    error.textContent = "";
  };
  return { form, show };
}
