// Panels over one frequency axis. They zoom together, and each zoom thins the series afresh.

import { el } from "./dom.js";
import { extent, firstFrom, isLogarithmic, thinned } from "./grids.js";
import { parseNumber, si } from "./numbers.js";
import { MOST_MARKERS, STYLES, UNPREFIXED, axis, draw, hoverValue, plotArea } from "./plot.js";

const SLICES = 600;

export const wholeView = (hz) => ({ logarithmic: isLogarithmic(hz), range: null });

/**
 * A panel is {name, title, unit, log, series, shaded}. A series is {name, style, hz, y}, or has `low` and `high`
 * in place of y. `view` is changed as the user zooms, so a caller that keeps it keeps the zoom.
 */
export function showStack(parent, panels, hz, view) {
  const nodes = panels.map((panel) => plotArea(panel.name, `${panel.title} against frequency`));
  const whole = () => {
    const [low, high] = [hz.find((f) => f > 0 || !view.logarithmic), hz.at(-1)];
    return low < high ? [low, high] : [0.9 * high, 1.1 * high || 1];
  };
  const zoom = (range) => {
    view.range = range;
    controls.show(range ?? whole());
    for (const [k, panel] of panels.entries()) {
      drawPanel(nodes[k], panel, range ?? whole(), view, k === panels.length - 1);
    }
  };
  const controls = zoomControls(view, hz, zoom);
  parent.append(...nodes, controls.form);
  zoom(view.range);
  for (const node of nodes) {
    node.on("plotly_relayout", (change) => {
      const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      if (change["xaxis.autorange"]) zoom(null);
      else if (ends.every(Number.isFinite)) zoom(view.logarithmic ? ends.map((x) => 10 ** x) : ends);
    });
  }
}

/** The same zoom for a keyboard or a touch screen. */
function zoomControls(view, hz, zoom) {
  const [from, to] = ["from", "to"].map((name) => el("input", { name, size: 10, autocomplete: "off" }));
  const error = el("p", { class: "error", role: "alert" });
  const onsubmit = (event) => {
    event.preventDefault();
    const [low, high] = [from, to].map((input) => parseNumber(input.value, "[Hh]z"));
    if (low < high && (low > 0 || !view.logarithmic)) zoom([low, high]);
    else error.textContent = "Give two rising frequencies, such as 10 Hz and 2.5 kHz. A log axis starts above 0.";
  };
  const onchange = (event) => {
    view.logarithmic = event.target.checked;
    zoom(view.range?.[0] > 0 ? view.range : null);
  };
  const log = el("input", { type: "checkbox", checked: view.logarithmic, disabled: !(hz.at(-1) > 0), onchange });
  const hidden = el("span", { class: "note" });
  const form = el(
    "form",
    { class: "zoom", onsubmit },
    el("label", {}, "From", from),
    el("label", {}, "to", to),
    el("button", {}, "Zoom"),
    el("button", { type: "button", onclick: () => zoom(null) }, "Reset"),
    el("label", {}, log, "Log axis"),
    hidden,
    error,
  );
  const show = ([low, high]) => {
    const digits = Math.min(15, 4 + Math.max(0, Math.round(Math.log10(Math.abs(high) / (high - low)))));
    [from.value, to.value] = [low, high].map((f) => si(f, "Hz", digits));
    hidden.textContent = view.logarithmic && hz[0] <= 0 ? "Samples at 0 Hz or below are off this axis." : "";
    error.textContent = "";
  };
  return { form, show };
}

function drawPanel(node, panel, range, view, last) {
  const onAxis = view.logarithmic ? Math.log10 : (f) => f;
  const ends = range.map(onAxis);
  const sliceOf = (f) => Math.floor((SLICES * (onAxis(f) - ends[0])) / (ends[1] - ends[0]));
  const shown = panel.series.map((series) => inView(series, range, sliceOf));
  const [bottom, top] = heightRange(panel, shown, range);
  const [floor, ceiling] = [2 * bottom - top, 2 * top - bottom].map((y) => (panel.log ? 10 ** y : y));
  const traces = shown.map((series) => ({
    ...STYLES[series.style],
    name: series.name,
    showlegend: !series.quiet,
    ...(series.low && { legendrank: 2000 }), // drawn first, and listed last
    ...(series.y ? { x: series.hz, y: series.y } : outline(series, floor, ceiling)),
    ...(series.y && { hovertemplate: panel.fixed ? `%{y:.2f}${panel.unit}` : hoverValue("y", panel.unit) }),
  }));
  const legend = panel.series.some((series) => !series.quiet);
  const [type, decades] = [view.logarithmic ? "log" : "linear", ends[1] - ends[0]];
  const xaxis = axis(last ? "Frequency (Hz)" : "", {
    type,
    range: ends,
    showticklabels: last,
    hoverformat: ".9~s",
    unifiedhovertitle: { text: "%{x:.7~s}Hz" },
    spikethickness: 1,
    ...(view.logarithmic && decades > 3 && { dtick: Math.ceil((60 * decades) / node.clientWidth) }),
    ...(view.logarithmic ? {} : { tickformat: ".12~s" }),
  });
  const yaxis = axis(panel.title, {
    type: panel.log ? "log" : "linear",
    range: [bottom, top],
    fixedrange: true,
    ...(panel.unit && !panel.fixed ? {} : UNPREFIXED),
    ...(panel.log && Math.floor(top) > Math.ceil(bottom) && { dtick: Math.ceil((top - bottom) / 5) }),
    ...(panel.unit === "°" && top - bottom > 150 && { dtick: top - bottom > 500 ? 180 : top - bottom > 250 ? 90 : 45 }),
  });
  const shapes = (panel.shaded ?? []).flatMap((band) => shading(band, range));
  const margin = { l: 62, r: 12, t: legend ? 28 : 6, b: last ? 42 : 6 };
  draw(node, traces, { xaxis, yaxis, shapes, margin, showlegend: legend, hovermode: "x unified" }, { doubleClick: "autosize" });
}

/** The part of a series in the range, with a point beyond each end so that lines reach the frame. */
function inView(series, [low, high], sliceOf) {
  const columns = ["y", "low", "high"].filter((name) => series[name]);
  const start = Math.max(0, firstFrom(series.hz, low) - 1);
  const stop = Math.min(series.hz.length, firstFrom(series.hz, high) + 1);
  const dense = stop - start > MOST_MARKERS;
  const kept = dense
    ? thinned(columns.map((name) => series[name]), start, stop, (k) => sliceOf(series.hz[k]))
    : Array.from({ length: stop - start }, (_, k) => start + k);
  const parts = Object.fromEntries(["hz", ...columns].map((name) => [name, kept.map((k) => series[name][k])]));
  return { ...series, ...parts, style: dense && series.style === "data" ? (series.dense ?? "denseData") : series.style };
}

/** In the axis's own units. Bands do not count, since one may reach down to nothing. */
function heightRange(panel, shown, [low, high]) {
  const lines = shown.filter((series) => series.y);
  const within = lines.flatMap(({ hz, y, level }) => y.filter((_, k) => level || (hz[k] >= low && hz[k] <= high)));
  const values = within.length > 2 ? within : lines.flatMap((series) => series.y);
  const [least, most] = extent(panel.log ? values.map(Math.log10) : values);
  if (least > most) return [0, 1];
  const pad = 0.07 * (most - least) || 0.5;
  return [least - pad, most + pad];
}

/** A closed shape for each stretch in which a band exists. */
function outline({ hz, low, high }, floor, ceiling) {
  const [x, y] = [[], []];
  let run = [];
  for (let k = 0; k <= hz.length; k++) {
    if (k < hz.length && !Number.isNaN(low[k]) && !Number.isNaN(high[k])) run.push(k);
    else if (run.length) {
      const back = [...run].reverse();
      x.push(...run.map((i) => hz[i]), ...back.map((i) => hz[i]), null);
      y.push(...run.map((i) => Math.min(high[i], ceiling)), ...back.map((i) => Math.max(low[i], floor)), null);
      run = [];
    }
  }
  return { x, y };
}

function shading({ low_hz, high_hz }, [low, high]) {
  const [x0, x1] = [Math.max(low_hz ?? -Infinity, low), Math.min(high_hz ?? Infinity, high)];
  const colour = "rgba(213,94,0,0.14)";
  const look = { fillcolor: colour, line: { color: colour, width: 1 }, layer: "below" };
  return x0 <= x1 ? [{ type: "rect", yref: "paper", x0, x1, y0: 0, y1: 1, ...look }] : [];
}
