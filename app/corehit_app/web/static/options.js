// The fields of the form, made from the service's own table of options. It does the checking too.

import { html } from "./dom.js";

const ACRONYMS = /\b(sat|url|cnf)\b/;

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

export const optionTitle = (name) =>
  capitalised(name.replaceAll("_", " ").replace(ACRONYMS, (word) => word.toUpperCase()));

export function optionField(option) {
  const id = `option-${option.name}`;
  const shared = { id, "data-option": option.name, "aria-describedby": `${id}-meaning` };
  const meaning = option.choices ? option.meaning.split(":")[0] : option.meaning;
  return html(
    "div",
    { class: "field" },
    html("label", { for: id }, optionTitle(option.name)),
    option.choices || option.kind === "boolean" ? menu(option, shared) : box(option, shared),
    html("small", { id: `${id}-meaning` }, meaning),
  );
}

/** Those that the user has set. */
export function givenOptions(form) {
  const fields = [...form.querySelectorAll("[data-option]")].filter(({ value }) => value.trim());
  return Object.fromEntries(fields.map(({ dataset, value }) => [dataset.option, value.trim()]));
}

function menu(option, attributes) {
  const usual = option.choices ? option.default : option.default ? "yes" : "no";
  const others = (option.choices ?? ["yes", "no"]).filter((choice) => choice !== usual);
  const first = html("option", { value: "" }, usual ?? "automatic");
  return html(
    "select",
    attributes,
    first,
    others.map((choice) => html("option", {}, choice)),
  );
}

/** Not of type "number", which would round a large seed. */
function box(option, attributes) {
  const inputmode = option.kind === "number" ? "decimal" : null;
  const placeholder = String(option.default ?? "");
  return html("input", { ...attributes, inputmode, placeholder, autocomplete: "off", dir: "auto" });
}
