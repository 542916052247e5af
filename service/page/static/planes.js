// Figures in the complex plane: the Smith chart, the Nyquist plot and the poles.

import { card, note } from "./dom.js";
import { TURN } from "./entries.js";
import { extent, thinned } from "./grids.js";
import { plain, si } from "./numbers.js";
import { COLOURS, MOST_MARKERS, STYLES, UNPREFIXED, axis, draw, plotArea } from "./plot.js";
import { prefixed } from "./ticks.js";

const complexText = (re, im, unit) => `${si(re, unit)} ${im < 0 ? "−" : "+"} j${si(Math.abs(im), unit)}`;

function impedanceText(re, im, ohms) {
  const scale = (ohms ?? 1) / ((1 - re) ** 2 + im ** 2);
  return `${ohms ? "Z" : "Z/Z₀"} = ${complexText(scale * (1 - re ** 2 - im ** 2), scale * 2 * im, ohms ? "Ω" : "")}`;
}

function locus(trace, name, style, hz, { re, im }, sign) {
  const dense = hz.length > MOST_MARKERS;
  const kept = dense ? thinned([re, im], 0, hz.length, (k) => Math.floor((1000 * k) / hz.length)) : [...hz.keys()];
  const text = kept.map((k) => {
    const lines = [si(hz[k], "Hz", 7), `${trace.symbol} = ${complexText(re[k], im[k], trace.unit)}`];
    return [...lines, ...(trace.reflection ? [impedanceText(re[k], im[k], trace.ohms)] : [])].join("<br>");
  });
  const look = STYLES[dense && style === "data" ? "denseData" : style];
  return { ...look, name, x: kept.map((k) => re[k]), y: kept.map((k) => sign * im[k]), text, hoverinfo: "text+name" };
}

/** Circles of constant resistance and reactance, on ordinary axes so that the chart can be zoomed. */
function smithGrid() {
  const reflection = (r, x) => [r * r + x * x - 1, 2 * x].map((part) => part / ((r + 1) ** 2 + x * x));
  const sweep = Array.from({ length: 121 }, (_, k) => Math.tan((Math.PI / 2) * (k / 60 - 1)));
  const marks = [0.2, 0.5, 1, 2, 5];
  const reactances = marks.flatMap((x) => [x, -x]);
  const circle = (r) => sweep.map((t) => reflection(r, t * (r + 1)));
  const arc = (x) => sweep.slice(60).map((t) => reflection(t * (1 + Math.abs(x)), x));
  const common = { showlegend: false, hoverinfo: "skip" };
  const placed = (points) => ({ ...common, x: points.map((p) => p[0]), y: points.map((p) => p[1]) });
  const lines = (curves, color) => ({ ...placed(curves.flatMap((c) => [...c, [null, null]])), mode: "lines", line: { color, width: 1 } });
  const labels = [
    ...marks.map((r) => [reflection(r, 0)[0], -0.06, plain(r)]),
    ...reactances.map((x) => [...reflection(0, x).map((part) => 1.11 * part), `${x < 0 ? "−" : ""}j${Math.abs(x)}`]),
  ];
  return [
    lines([...marks.map(circle), ...[0, ...reactances].map(arc)], "#d5dbe3"),
    lines([circle(0)], "#7b8794"),
    { ...placed(labels), mode: "text", text: labels.map((p) => p[2]), textfont: { size: 10, color: "#566372" } },
  ];
}

export function showPlane(parent, trace) {
  const { reflection, symbol, unitName, ohms } = trace;
  const title = reflection ? "Smith chart" : "Nyquist plot";
  const node = plotArea(reflection ? "smith" : "nyquist", title);
  const grid = reflection && note(ohms ? `The grid is in units of ${si(ohms, "Ω")}.` : "The grid is in units of the reference impedance.");
  parent.append(card(title, node, grid));
  const sign = trace.quantity === "Z" ? -1 : 1;
  const traces = [
    ...(reflection ? smithGrid() : []),
    locus(trace, "Data", "data", trace.hz, trace.data, sign),
    locus(trace, "Model", "model", trace.curve.hz, trace.curve, sign),
    ...(trace.isLoop ? [{ ...STYLES.outlier, name: "−1", x: [-1], y: [0] }] : []),
  ];
  const bare = { showgrid: false, showline: false, showticklabels: false };
  const near = trace.isLoop && { range: [-2, 2] }; // a loop's margins show about −1, and its gain reaches thousands
  const look = reflection ? bare : { zeroline: true, zerolinecolor: COLOURS.rule, ...(trace.unit ? { tickformat: "~s" } : UNPREFIXED), ...near };
  draw(node, traces, {
    xaxis: axis(reflection ? "" : `Re ${symbol} (${unitName})`, { ...look, nticks: 5 }),
    yaxis: axis(reflection ? "" : `${sign < 0 ? "−" : ""}Im ${symbol} (${unitName})`, { ...look, scaleanchor: "x" }),
    ...(reflection && { margin: { l: 0, r: 0, t: 28, b: 0 } }),
  }, { displayModeBar: "hover" });
}

/** A linear axis or, for values that are decades apart, one that is logarithmic on both sides of 0. */
function signedAxis(title, values) {
  const [least, most] = extent(values.filter(Boolean).map(Math.abs));
  const look = { zeroline: true, zerolinecolor: "#7b8794", rangemode: "tozero" };
  if (least > most) return { place: (x) => x, layout: axis(`${title} (Hz)`, { ...look, range: [-1, 1], tickvals: [0] }) };
  if (!(most > 100 * least)) return { place: (x) => x, layout: axis(`${title} (Hz)`, { ...look, tickformat: "~s", nticks: 5 }) };
  const [lowest, last] = [Math.floor(Math.log10(Math.max(least, 1e-9 * most))), Math.ceil(Math.log10(most))];
  const apart = Math.ceil((last - lowest + 1) / (values.some((x) => x > 0) ? 2 : 3));
  // Whole thousands have the shortest labels.
  const [first, step] = apart > 2 ? [3 * Math.ceil(lowest / 3), 3 * Math.ceil(apart / 3)] : [lowest, apart];
  const place = (x) => Math.asinh((x * 10 ** step) / 10 ** first / 2);
  const decades = Array.from({ length: Math.ceil((last - first) / step) + 1 }, (_, k) => 10 ** (first + k * step));
  const ticks = [0, ...decades.flatMap((x) => [x, -x])];
  const ticktext = ticks.map(prefixed);
  return { place, layout: axis(`${title} (Hz, log)`, { ...look, tickvals: ticks.map(place), ticktext }) };
}

export function showPoles(parent, poles) {
  if (!poles?.re.length) return parent.append(card("Poles", note(poles ? "The model has no poles." : "The order is too high for the poles to be determined.")));
  const node = plotArea("poles", "Poles in the s-plane");
  parent.append(card("Poles", node));
  // An eigenvalue solver leaves a real pole with an imaginary part of rounding size.
  const points = poles.re.map((re, k) => [re / TURN, Math.abs(poles.im[k]) > 1e-12 * Math.abs(re) ? poles.im[k] / TURN : 0]);
  const [across, up] = ["Re s/2π", "Im s/2π"].map((title, part) => signedAxis(title, points.map((p) => p[part])));
  const group = (name, style, some) => ({
    ...STYLES[style],
    name,
    x: some.map((p) => across.place(p[0])),
    y: some.map((p) => up.place(p[1])),
    text: some.map((p) => complexText(...p, "Hz")),
    hoverinfo: "text",
    cliponaxis: false,
  });
  const unstable = points.filter((p) => p[0] > 0);
  const traces = [group("Stable", "pole", points.filter((p) => p[0] <= 0)), group("Unstable", "unstable", unstable)];
  const margin = { l: 62, r: 12, t: unstable.length ? 28 : 6, b: 46 };
  draw(node, traces, { xaxis: across.layout, yaxis: up.layout, margin, showlegend: unstable.length > 0 });
}
