// What the page asks when a file can be read in more than one way.

import { el, table } from "./dom.js";
import { worded } from "./words.js";

const ROLES = {
  hz: "frequency, Hz",
  khz: "frequency, kHz",
  mhz: "frequency, MHz",
  ghz: "frequency, GHz",
  millihz: "frequency, mHz",
  rad_s: "frequency, rad/s",
  log_hz: "frequency, log₁₀ of Hz",
  re: "real part",
  im: "imaginary part",
  "-im": "minus the imaginary part",
  mag: "magnitude, linear",
  log_mag: "magnitude, log₁₀",
  db: "magnitude, dB",
  "-db": "loss, dB",
  deg: "phase, degrees",
  "-deg": "minus the phase, degrees",
  rad: "phase, radians",
  "-rad": "minus the phase, radians",
  ref: "input amplitude, to divide by",
  cs: "series capacitance Cs",
  cp: "parallel capacitance Cp",
  ls: "series inductance Ls",
  lp: "parallel inductance Lp",
  rs: "series resistance Rs",
  rp: "parallel resistance Rp",
  g: "conductance G",
  d: "dissipation factor D",
  q: "quality factor Q",
  skip: "not used",
};

/** Nothing is chosen beforehand: a guess that is accepted unread would give a wrong model. */
function choice(label, pairs, chosen) {
  const options = pairs.map(([value, text]) => el("option", { value, selected: value === chosen }, text));
  return el("select", { "aria-label": label, required: true }, el("option", { value: "" }, "choose…"), options);
}

function columnsQuestion({ message, details }, given) {
  const roles = details.roles.map((role) => [role, ROLES[role] ?? role]);
  const earlier = given.columns?.split(",") ?? [];
  const rows = details.columns.map(({ heading, sample }, k) => [
    choice(`Role of column ${k + 1}`, roles, earlier[k]?.trim() || (details.columns.length > 6 ? "skip" : "")),
    heading || `column ${k + 1}`,
    sample.slice(0, 3).join(" · "),
  ]);
  const cause = message.replace(/^columns: /, "").split(" The columns are ")[0];
  return ["columns", "Which column is which?", cause, table("Columns", ["Role", "Heading", "First values"], rows)];
}

const QUESTIONS = {
  ambiguous_columns: columnsQuestion,
  several_tables: ({ details }) => [
    "table",
    "Which sweep?",
    "The file holds several that differ in their frequencies or quantity.",
    choice("Sweep", details.tables.map((text, k) => [k + 1, text])),
  ],
  ambiguous_decimal: ({ message }) => [
    "decimal",
    "Which is the decimal mark?",
    message.replace(/^decimal: /, "").split(" Give `decimal")[0],
    choice("Decimal mark", [["point", "the point: 1,234.5"], ["comma", "the comma: 1.234,5"]]),
  ],
};

/** A form that settles the problem by calling `answer(option, value)`, or null if no question would. */
export function questionFor(problem, given, answer) {
  if (!Object.hasOwn(QUESTIONS, problem.code)) return null;
  const [option, title, cause, controls] = QUESTIONS[problem.code](problem, given);
  const onsubmit = (event) => {
    event.preventDefault();
    answer(option, [...event.target.querySelectorAll("select")].map((select) => select.value).join(","));
  };
  const button = el("button", { class: "primary" }, "Read the file this way");
  return el("form", { class: "card question", onsubmit }, el("h2", {}, title), el("p", {}, worded(cause)), el("div", {}, controls), button);
}
