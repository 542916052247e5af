// Calls to the service. A request is {route, file, fields} for a file route, and {route, json} otherwise.

import { byId } from "./dom.js";

const RETRIES = 4;
const LONGEST_WAIT = 30; // seconds
let key = "";
let asking = null;

/** A refusal by the service, or by the page in the same form. */
export class Problem extends Error {
  constructor({ detail, code, errors = [], details = {} }) {
    super(detail);
    Object.assign(this, { code, errors, details });
  }
}

/** The page's own refusal of what is in a control. `loc` is the option's path in a request. */
export const refusal = (loc, msg) => new Problem({ detail: msg, errors: [{ loc, msg }] });

export const usesKey = () => key !== "";

/** Relative to the page, which a proxy may serve under a prefix. */
export const urlOf = (path) => new URL(path, document.baseURI.replace(/\/\/[^/]*@/, "//")).href;

export const formFields = (fields) => Object.entries(fields).map(([name, x]) => [name, typeof x === "string" ? x : JSON.stringify(x)]);

function bodyOf({ file, fields, json }) {
  if (json) return new Blob([JSON.stringify(json)], { type: "application/json" });
  const form = new FormData();
  form.append("file", file);
  for (const [name, text] of formFields(fields)) form.append(name, text);
  return form;
}

/** Resolves to whether a key was given. Requests that are refused together share one question. */
function askForKey() {
  const [dialog, form, error] = ["key-dialog", "key-form", "key-error"].map(byId);
  asking ??= new Promise((resolve) => {
    const finish = (given) => {
      asking = null;
      form.reset();
      dialog.close();
      resolve(given);
    };
    error.textContent = key ? "That key was refused. Try again." : "";
    dialog.oncancel = () => finish(false);
    form.onsubmit = (event) => {
      event.preventDefault();
      // A header holds bytes, so the key goes as its UTF-8.
      key = String.fromCharCode(...new TextEncoder().encode(form.elements.key.value.trim()));
      finish(true);
    };
    dialog.showModal();
  });
  return asking;
}

async function problemIn(response) {
  const problem = await response.json().catch(() => null);
  if (typeof problem?.detail === "string") return new Problem(problem);
  const cure = response.status === 413 ? "Use a smaller file." : "Try again.";
  return new Problem({ detail: `The service, or a proxy before it, answered with status ${response.status}. ${cure}` });
}

export async function reach(path, options) {
  try {
    return await fetch(urlOf(path), options);
  } catch {
    throw new Problem({ detail: "The service did not answer. Check that it is running and within reach, and try again." });
  }
}

/** The response, if it is a success. `job` gives the abort signal, and is told of waits. */
export async function send(request, job) {
  for (let waits = 0; ; ) {
    const headers = key ? { Authorization: `Bearer ${key}` } : {};
    const response = await reach(`v1/${request.route}`, { method: "POST", body: bodyOf(request), headers, signal: job.signal });
    if (response.ok) return response;
    const problem = await problemIn(response);
    if (problem.code === "unauthorized" && (await askForKey())) continue;
    if (problem.code !== "overloaded" || waits++ === RETRIES) throw problem;
    const seconds = Math.min(Number(response.headers.get("Retry-After")) || 2, LONGEST_WAIT);
    job.say(`The service is busy. Trying again in ${seconds} s`);
    await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
    job.say();
  }
}

export const ask = async (request, job) => (await send(request, job)).json();
