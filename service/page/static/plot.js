// What all figures share. The colours are Okabe and Ito's, and each series differs in shape or dash as well.

import { el } from "./dom.js";

export const COLOURS = {
  ink: "#1c2733",
  grid: "#e6eaef",
  rule: "#aab4c0",
  orange: "#e69f00",
  blue: "#0072b2",
  vermilion: "#d55e00",
  green: "#009e73",
  purple: "#b8568c",
  red: "#b01c2e",
};

const stroke = (color, dash, width = 1.8) => ({ mode: "lines", line: { color, dash, width } });
const dots = (color, symbol, size, line) => ({ mode: "markers", marker: { color, symbol, size, line } });
const area = (fillcolor) => ({ ...stroke("rgba(0,0,0,0)", "solid", 0), fill: "toself", fillcolor, hoverinfo: "skip" });
const NARROW = 450; // pixels, under which a legend starts in the left margin, to take fewer rows
const RIM = { color: "#fff", width: 1 };

export const STYLES = {
  data: dots(COLOURS.orange, "circle", 5),
  denseData: stroke(COLOURS.orange, "solid", 4), // wide enough to show from under the model
  denseResiduals: stroke(COLOURS.orange, "solid", 1),
  model: stroke(COLOURS.blue, "solid"),
  band: area("rgba(86,180,233,0.4)"),
  level: stroke(COLOURS.ink, "dash", 1.5),
  paper: stroke(COLOURS.purple, "dashdot"),
  estimate: stroke(COLOURS.green, "dot"),
  outlier: dots(COLOURS.ink, "x-thin", 8, { color: COLOURS.ink, width: 1.6 }),
  chosen: dots(COLOURS.ink, "diamond", 10, RIM),
  threshold: stroke(COLOURS.green, "solid"),
  limit: { ...stroke(COLOURS.red, "solid", 2), hoverinfo: "skip" },
  forbidden: area("rgba(176,28,46,0.1)"),
  plan: dots(COLOURS.blue, "diamond", 11, RIM),
  pole: dots(COLOURS.blue, "x-thin", 8, { color: COLOURS.blue, width: 1.6 }),
  unstable: dots(COLOURS.vermilion, "diamond", 10, RIM),
};

/** More samples than this in view are drawn as a line, since each marker is slow to draw. */
export const MOST_MARKERS = 1200;

export function axis(title, more = {}) {
  return {
    title: { text: title, standoff: 6 },
    exponentformat: "SI",
    minexponent: 1,
    minorloglabels: "complete",
    automargin: "left",
    gridcolor: COLOURS.grid,
    linecolor: COLOURS.rule,
    tickangle: 0,
    ticklabelstandoff: 4, // keeps the two axes’ labels apart at the corner
    zeroline: false,
    showline: true,
    mirror: true,
    ...more,
  };
}

/** For numbers with no unit, which take no prefix. */
export const UNPREFIXED = { exponentformat: "e", minexponent: 3 };

/** A hover format: with an engineering prefix where there is a unit. */
export const hoverValue = (name, unit) => `%{${name}:.4~${unit && unit !== "%" ? "s" : "g"}}${unit}`;

export const plotArea = (name, label) => el("div", { class: `plot ${name}`, role: "figure", "aria-label": label });

export function draw(node, traces, layout, config = {}) {
  const touch = matchMedia("(pointer: coarse)").matches; // there a drag must scroll the page
  const margin = layout.margin ?? { l: 62, r: 12, t: 28, b: 46 };
  const legendLeft = node.clientWidth < NARROW ? (-0.8 * margin.l) / (node.clientWidth - margin.l - margin.r) : 0;
  const common = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: COLOURS.ink },
    margin,
    legend: { orientation: "h", x: legendLeft, xanchor: "left", y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false, traceorder: "normal", bgcolor: "rgba(0,0,0,0)" },
    showlegend: true,
    hoverlabel: { bgcolor: "#fff", bordercolor: COLOURS.rule, font: { color: COLOURS.ink }, namelength: -1 },
    modebar: { orientation: "v", bgcolor: "rgba(255,255,255,0.85)" },
    dragmode: touch ? false : "zoom",
  };
  // The buttons are named, because plotly's own set has one that uploads the figure.
  const modeBarButtons = [["zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"]];
  const settings = { responsive: true, displaylogo: false, showTips: false, modeBarButtons, displayModeBar: !touch && "hover", ...config };
  return Plotly.react(node, traces, { ...common, ...layout }, settings);
}
