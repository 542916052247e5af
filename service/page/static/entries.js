// The entries of a sweep, and its samples in a band.

export const TURN = 2 * Math.PI;
const ROUNDED = 1e-9; // a band takes in a sample that is this near to its edge, as in the service
const UNITS = new Map([["Z", "Ω"], ["Y", "S"]]);

/** An entry's numbers from an array that is flat or shaped (points, outputs, inputs). Null becomes NaN. */
export const column = (array, { row, col }) => array.map((x) => (Array.isArray(x) ? x[row][col] : x) ?? NaN);
export const complexColumn = ({ re, im }, at) => ({ re: column(re, at), im: column(im, at) });
export const magnitudes = ({ re, im }) => re.map((x, k) => Math.hypot(x, im[k]));

/** The entries of what /v1/files/read gave. `picked`, as in "2,1", says that the answer is for that one alone. */
export function entriesOf(samples, picked) {
  const first = samples.values.re[0];
  const [outputs, inputs] = Array.isArray(first) ? [first.length, first[0].length] : [1, 1];
  const all = Array.from({ length: outputs * inputs }, (_, k) => [Math.floor(k / inputs), k % inputs]);
  const places = picked ? [String(picked).split(",").map((n) => n - 1)] : all;
  const quantity = samples.quantity ?? "response";
  const symbol = ["S", "Z", "Y", "G"].includes(quantity) ? quantity : "H";
  return places.map(([row, col]) => {
    const at = all.length > 1 ? { row, col } : { row: 0, col: 0 };
    const label = samples.labels?.[at.row];
    const numbered = all.length > 1 || picked || symbol === "S";
    const short = symbol + (numbered ? [row + 1, col + 1].join(Math.max(outputs, inputs) > 9 ? "," : "") : "");
    const byLabel = label && inputs === 1;
    return {
      at,
      option: `${row + 1},${col + 1}`,
      name: byLabel ? label : label ? `${short} (${label})` : short,
      symbol: byLabel ? symbol : short, // never the user's text, which a figure would take for markup
      quantity,
      unit: UNITS.get(quantity) ?? "",
      unitName: UNITS.get(quantity) ?? (["S", "gain"].includes(quantity) ? "ratio" : "data’s unit"),
      reflection: quantity === "S" && (byLabel ? /S\D{0,3}(\d+),?\1(?!\d)/i.test(label) : row === col),
      ohms: samples.reference_impedance?.[at.row],
    };
  });
}

/** The samples that `band_hz` keeps. `rows` has each one's index in the whole sweep. */
export function inBand(samples, band) {
  const { hz } = samples.points;
  const inside = (f) => !band || (f >= band[0] * (1 - ROUNDED) && f <= band[1] * (1 + ROUNDED));
  const rows = [...hz.keys()].filter((k) => inside(Math.abs(hz[k])));
  const kept = (list) => rows.map((k) => list[k]);
  return { ...samples, rows, points: { hz: kept(hz) }, values: { re: kept(samples.values.re), im: kept(samples.values.im) } };
}
