// Choosing a file or an example, and submitting it.

import { call, json } from "./api.js";
import { acting, byId, fill, html } from "./dom.js";
import { listAddress } from "./filters.js";
import { givenOptions, optionField, optionTitle } from "./options.js";
import { fileSize } from "./units.js";

const MAIN_OPTIONS = ["time_limit", "engine"];
const LONGEST_NAME = 200;

const form = byId("submission");
const prompts = [byId("file-name").textContent, byId("file-note").textContent];
const chosenFile = () => byId("file").files[0];
const chosenExample = () => form.querySelector(".example :checked");

/** Until a reply arrives or the form changes, trying again gives the same job. */
let idempotencyKey = null;

export function prepareForm({ options, examples }) {
  for (const option of options) {
    const place = MAIN_OPTIONS.includes(option.name) ? "main-options" : "other-options";
    byId(place).append(optionField(option));
  }
  fill(byId("examples"), examples.map(exampleCard));
  byId("examples").addEventListener("change", () => {
    byId("file").value = "";
    showChoice();
  });
  byId("file").addEventListener("change", showChoice);
  form.addEventListener("input", showChanges);
  form.addEventListener("submit", acting(byId("solve"), byId("refusal"), submit));
  takeDrops();
}

const exampleCard = ({ name, title, summary }) =>
  html(
    "label",
    { class: "example" },
    html("input", { class: "unseen", type: "radio", name: "example", value: name }),
    html("strong", {}, title),
    html("small", {}, summary),
  );

function showChoice() {
  const file = chosenFile();
  if (file && chosenExample()) chosenExample().checked = false;
  byId("drop").classList.toggle("chosen", Boolean(file));
  fill(byId("file-name"), file ? file.name : prompts[0]);
  fill(byId("file-note"), file ? fileSize(file.size) : prompts[1]);
  showChanges();
}

function showChanges() {
  idempotencyKey = null;
  fill(byId("refusal"));
  const names = Object.keys(givenOptions(byId("other-options"))).map(optionTitle);
  fill(byId("options-set"), names.length ? `(${names.join(", ")})` : "");
}

/** Anywhere on the page, or a near miss would have the browser open the file. */
function takeDrops() {
  const onFiles = (type, listener) =>
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      form.classList.toggle("dragging", type === "dragover");
      listener?.(event.dataTransfer.files);
    });
  onFiles("dragover");
  onFiles("dragleave");
  onFiles("drop", (files) => {
    location.hash = listAddress;
    if (files.length !== 1) {
      return fill(byId("refusal"), "Drop one file. For many, there is “corehit submit FOLDER”.");
    }
    byId("file").files = files;
    showChoice();
  });
}

async function submit() {
  const file = chosenFile() ?? (await exampleFile());
  await file
    .slice(0, 1)
    .text()
    .catch(() => {
      throw new Error(`${file.name} is a folder, or has changed since you chose it. Choose again.`);
    });
  const printable = file.name.replace(/(?! )[\p{C}\p{Z}]/gu, " ");
  const query = { name: [...printable].slice(0, LONGEST_NAME).join(""), ...givenOptions(form) };
  const key = (idempotencyKey ??= crypto.getRandomValues(new Uint32Array(4)).join("-"));
  const body = new FormData();
  body.set("file", file, "-");
  fill(byId("solve"), "Sending…");
  try {
    const headers = { "Idempotency-Key": key };
    const job = await json("v1/jobs", { method: "POST", query, headers, body });
    if (key !== idempotencyKey) return; // The user is preparing the next one.
    for (const field of byId("other-options").querySelectorAll("[data-option]")) field.value = "";
    showChanges();
    if (!byId("home").hidden) location.hash = `#/jobs/${job.id}`;
  } finally {
    fill(byId("solve"), "Solve");
  }
}

async function exampleFile() {
  const name = chosenExample()?.value;
  if (!name) throw new Error("First choose a file or an example.");
  return new File([await (await call(`page/examples/${name}`)).blob()], name);
}
