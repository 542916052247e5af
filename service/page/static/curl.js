// The curl command that repeats a request, quoted for a POSIX shell.

import { formFields, urlOf, usesKey } from "./api.js";
import { el, note } from "./dom.js";
import { save } from "./downloads.js";

const quoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** Within -F, curl gives its own meaning to commas, semicolons and quotes, and takes "-" for standard input. */
function upload(name) {
  const path = name === "-" ? "./-" : name;
  return /^[\w.-]+$/.test(path) ? `file=@${path}` : `file=@"${path.replace(/["\\]/g, "\\$&")}"`;
}

const LONGEST_FIELD = 1000; // characters of a model or a mask. More go in a file, since a shell limits an argument
const bodyName = ({ route }) => `${route}-request.json`;
const isInFile = ([name, text]) => ["pilot", "mask"].includes(name) && text.length > LONGEST_FIELD;
const fieldName = (name) => `${name}-field.json`;

/** The name and the content of each file that the command reads. */
function inputsOf(request) {
  if (request.json) return [[bodyName(request), JSON.stringify(request.json)]];
  return [[request.file.name, request.file], ...formFields(request.fields).filter(isInFile).map(([name, text]) => [fieldName(name), text])];
}

function command(request) {
  const field = ([name, text]) =>
    isInFile([name, text]) ? `-F '${name}=<${fieldName(name)}'` : `${/^[\w.,+-]+$/.test(text) ? "-F" : "--form-string"} ${quoted(`${name}=${text}`)}`;
  const body = request.json
    ? ["-H 'Content-Type: application/json'", `-d @${bodyName(request)}`]
    : [`-F ${quoted(upload(request.file.name))}`, ...formFields(request.fields).map(field)];
  const key = usesKey() ? ['-H "Authorization: Bearer $LOEWNER_API_KEY"'] : [];
  return [`curl ${quoted(urlOf(`v1/${request.route}`))}`, ...key, ...body].join(" \\\n  ");
}

/** The clipboard interface needs HTTPS, which a lab's network seldom has. */
function copy(node, button) {
  getSelection().selectAllChildren(node);
  button.textContent = document.execCommand("copy") ? "Copied" : "Selected: press Ctrl+C";
  setTimeout(() => (button.textContent = "Copy"), 2500);
}

/** With `short`, a request that gives the same model, that one is shown first. */
export function commandBox(request, short) {
  const text = el("pre", { tabindex: 0, role: "group", "aria-label": "The curl command" }, command(short ?? request));
  const inputs = inputsOf(request);
  const onchange = (event) => (text.textContent = command(event.target.checked ? request : short));
  const exact = "List the plots’ test points too. They change neither the model nor the verdict.";
  return el(
    "details",
    { class: "command" },
    el("summary", {}, "Repeat this with curl"),
    text,
    short && el("label", { class: "check" }, el("input", { type: "checkbox", onchange }), exact),
    el(
      "div",
      { class: "row" },
      el("button", { type: "button", onclick: (event) => copy(text, event.target) }, "Copy"),
      inputs.map(([name, content], k) => el("button", { type: "button", onclick: () => save(content, name) }, k ? `Save ${name}` : "Save the input")),
      note(`Run it in the folder that holds ${inputs.map(([name]) => name).join(" and ")}.`),
    ),
  );
}
