// The three ways in: a file, a pasted table and an example.

import { Problem, reach } from "./api.js";
import { byId } from "./dom.js";

/** A copy, so that every request sees the same bytes even if the instrument writes the file again. */
async function snapshot(file) {
  try {
    return new File([await file.arrayBuffer()], file.name);
  } catch {
    throw new Problem({ detail: "The browser could not read that. Choose a file, not a folder, and one that is not being written." });
  }
}

async function example(name, signal) {
  const response = await reach(`page/${name}`, { signal });
  if (!response.ok) throw new Problem({ detail: `The example did not load (status ${response.status}). Try again.` });
  return new File([await response.blob()], name);
}

/** `open(name, load, presets)` is called with each new source. `load(signal)` resolves to its File, and may be called again. */
export function watchSources(open) {
  const examples = document.querySelectorAll("[data-example]");
  const opened = (name, load, button) => {
    for (const other of examples) other.ariaPressed = String(other === button);
    open(name, load, button?.dataset);
  };
  const take = (files) => {
    if (files.length > 1) opened(`${files.length} files`, () => Promise.reject(new Problem({ detail: "Drop one file at a time." })));
    if (files.length !== 1) return;
    const copy = snapshot(files[0]);
    opened(files[0].name, () => copy);
  };

  byId("choose").onclick = () => byId("file").click();
  byId("file").onchange = ({ target }) => {
    take([...target.files]);
    target.value = ""; // or choosing the same file again would do nothing
  };
  byId("paste").onsubmit = (event) => {
    event.preventDefault();
    const file = new File([event.target.elements.text.value], "pasted.txt");
    opened(file.name, () => file);
  };
  for (const button of examples) {
    const name = button.dataset.example;
    button.onclick = () => opened(name, (signal) => example(name, signal), button);
  }
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      if (type === "drop") take([...event.dataTransfer.files]);
    });
  }
}
