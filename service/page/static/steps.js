// One step of the work, with its progress, its errors and its result. Only a step's newest run may show anything.

import { Problem } from "./api.js";
import { byId, el, fill } from "./dom.js";
import { clearErrors, showErrors } from "./field-errors.js";
import { LABELS, worded } from "./words.js";

export const announce = (text) => (byId("announcer").textContent = text);

export class Step {
  #controller = new AbortController();

  /** Its elements are NAME-progress, NAME-error and NAME-result. `later` are the steps that build on it. */
  constructor(name, { forms = [], later = [], results = [byId(`${name}-result`)], onClear, onProblem } = {}) {
    Object.assign(this, { name, forms, later, results, onClear, onProblem });
    [this.progress, this.error] = [byId(`${name}-progress`), byId(`${name}-error`)];
  }

  #stop() {
    this.#controller.abort();
    fill(this.progress);
    fill(this.error);
    clearErrors(this.name);
    this.#dim(false);
  }

  #dim(busy) {
    for (const node of this.results) [node.ariaBusy, node.inert] = [String(busy), busy];
  }

  /** Drop the result, and whatever was built on it. */
  clear() {
    this.#stop();
    if (this.results[0]) fill(this.results[0]);
    this.onClear?.();
    for (const step of this.later) step.clear();
  }

  /** `work(job)` fetches, and changes nothing. `show` gets what it returns, unless another run has started since. */
  async run(doing, work, show) {
    this.#stop();
    for (const step of this.later) step.clear();
    this.#controller = new AbortController();
    const { signal } = this.#controller;
    const job = this.#showProgress(doing, signal);
    this.#dim(true);
    const [{ value, reason }] = await Promise.allSettled([(async () => work(job))()]);
    if (signal.aborted) return;
    this.#stop();
    try {
      if (reason) throw reason;
      show(value);
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error) {
    this.clear();
    if (!(error instanceof Problem)) {
      this.error.textContent = `The answer could not be shown (${error.message}). Try again.`;
      throw error;
    }
    if (this.onProblem?.(error)) return;
    const option = error.errors[0]?.loc[0];
    if (showErrors(this.name, this.forms, error.errors)) {
      fill(this.error, worded(`See the message at \`${option}\`.`));
      if (this.error.offsetParent) byId(`${this.name}-error-0`).scrollIntoView({ block: "nearest" });
    } else {
      const lead = (all, name) => (LABELS.has(name) ? `\`${name}\`: ` : name === option ? "" : all); // a field with no control means nothing here
      fill(this.error, worded(error.message.replace(/^(\w+): /, lead)));
      this.error.scrollIntoView({ block: "nearest" });
    }
  }

  #showProgress(doing, signal) {
    const [words, clock, start] = [el("span", {}, `${doing}…`), el("span", { class: "note" }), Date.now()];
    const cancel = () => {
      this.clear();
      this.error.textContent = "Cancelled.";
    };
    fill(this.progress, words, clock, el("button", { type: "button", onclick: cancel }, "Cancel"));
    announce(doing);
    const timer = setInterval(() => (clock.textContent = `${Math.round((Date.now() - start) / 1000)} s`), 1000);
    signal.addEventListener("abort", () => clearInterval(timer));
    return { signal, say: (text = doing) => (words.textContent = `${text}…`) };
  }
}
