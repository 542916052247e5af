// One panel over a range of frequencies, with its series thinned to what the screen can show.

import { extent, firstFrom, thinned } from "./grids.js";
import { plain } from "./numbers.js";
import { MOST_MARKERS, STYLES, UNPREFIXED, axis, draw, hoverValue } from "./plot.js";
import { prefixed, ticksFor } from "./ticks.js";

const SLICES = 600; // about one to a pixel
const LEAST_PAD = 0.005; // dB or degrees: a flat response is not magnified down to its rounding
const MARGIN = { l: 74, r: 22 }; // the same for every panel, so that their frequencies line up

/** Only the `last` of a stack has the frequency's labels. */
export function drawPanel(node, panel, range, view, last) {
  const onAxis = view.logarithmic ? Math.log10 : (f) => f;
  const ends = range.map(onAxis);
  const sliceOf = (f) => Math.floor((SLICES * (onAxis(f) - ends[0])) / (ends[1] - ends[0]));
  const shown = panel.series.map((series) => inView(series, range, sliceOf));
  const [bottom, top] = heightRange(panel, shown, range);
  const [floor, ceiling] = [2 * bottom - top, 2 * top - bottom].map((y) => (panel.log ? 10 ** y : y));
  const traces = shown.map((series, k) => ({
    ...STYLES[series.style],
    name: series.name,
    showlegend: !series.quiet && shown.findIndex(({ name }) => name === series.name) === k,
    ...(series.low && { legendrank: 2000 }), // drawn first, and listed last
    ...(series.y ? { x: series.hz, y: series.y } : outline(series, floor, ceiling)),
    ...(series.y && series.style !== "limit" && { hovertemplate: panel.fixed ? `%{y:.2f}${panel.unit}` : hoverValue("y", panel.unit) }),
  }));
  const legend = panel.series.some((series) => !series.quiet);
  const margin = { ...MARGIN, t: legend ? 28 : 8, b: last ? 46 : 8 };
  const xaxis = axis(last ? "Frequency (Hz)" : "", {
    type: view.logarithmic ? "log" : "linear",
    range: ends,
    showticklabels: last,
    hoverformat: ".9~s",
    unifiedhovertitle: { text: "%{x:.7~s}Hz" },
    spikethickness: 1,
    ...ticksFor(range, node.clientWidth - margin.l - margin.r, { log: view.logarithmic }),
  });
  const label = panel.unit && panel.unit !== "%" ? prefixed : (y) => (y < 1e-3 ? y.toExponential(4).replace(/\.?0*e-/, "e−") : plain(y, 6));
  const yaxis = axis(panel.title, {
    type: panel.log ? "log" : "linear",
    range: [bottom, top],
    fixedrange: true,
    ...(panel.log ? ticksFor([10 ** bottom, 10 ** top], node.clientHeight - margin.t - margin.b, { log: true, upright: true, label }) : UNPREFIXED),
    ...(panel.unit === "°" && top - bottom > 150 && { dtick: 45 * 2 ** Math.ceil(Math.log2((top - bottom) / 250)) }),
  });
  const shapes = (panel.shaded ?? []).flatMap((band) => shading(band, range));
  draw(node, traces, { xaxis, yaxis, shapes, margin, showlegend: legend, hovermode: "x unified" }, { doubleClick: "autosize", modeBarButtons: [["toImage"]] });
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
  const within = lines.flatMap(({ hz, y, level }) => y.filter((_, k) => (level ? hz[0] <= high && hz.at(-1) >= low : hz[k] >= low && hz[k] <= high)));
  const values = within.length > 2 ? within : lines.flatMap((series) => series.y);
  const [least, most] = extent(panel.log ? values.map(Math.log10) : values);
  if (least > most) return [0, 1];
  const pad = Math.max(0.07 * (most - least) || 0.5, panel.fixed ? LEAST_PAD : 0);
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
  const colour = "rgba(86,99,114,0.14)";
  const look = { fillcolor: colour, line: { color: colour, width: 1 }, layer: "below" };
  return x0 <= x1 ? [{ type: "rect", yref: "paper", x0, x1, y0: 0, y1: 1, ...look }] : [];
}
