// Elements are built here and never from markup, so that a user's text stays text.

const MOST_ROWS_UNSCROLLED = 8;

export function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(2).filter((child) => child || child === 0);

export const byId = (id) => document.getElementById(id);

/** Replace a node's children, and release the figures among them. */
export function fill(node, ...children) {
  for (const plot of node.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
  node.replaceChildren(...present(children));
}

export const card = (title, ...children) => el("section", { class: "card" }, el("h3", {}, title), ...children);

export const note = (text) => el("p", { class: "note" }, text);

export function table(label, headings, rows) {
  const head = el("thead", {}, el("tr", {}, headings.map((text) => el("th", { scope: "col" }, text))));
  const body = el("tbody", {}, rows.map((row) => el("tr", {}, row.map((cell) => el("td", {}, cell)))));
  return el("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": label }, el("table", {}, head, body));
}

/** A table that stands above the figures, and so scrolls when it is long, with a note under it. */
export function shortTable(label, headings, rows, remark = "") {
  const [node, scrolls] = [table(label, headings, rows), rows.length > MOST_ROWS_UNSCROLLED];
  node.classList.toggle("short", scrolls);
  const text = scrolls ? `${remark} Scroll for all ${rows.length}.` : remark;
  return text ? [node, note(text)] : [node];
}

/** Pairs of a name and a value. Those with no value are left out. */
export function facts(pairs) {
  const given = pairs.filter(([, value]) => value != null);
  return el("dl", { class: "facts" }, given.map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value))));
}

/** A closed card. `draw(node)` fills it when it is first opened, since a hidden figure has no width. */
export function folded(title, draw) {
  const node = el("details", { class: "card" }, el("summary", {}, title));
  node.addEventListener("toggle", () => draw(node), { once: true });
  return node;
}
