// One solution: what it costs, what it gives up, and its values.

import { growing, lead, matching, part, rows } from "./cards.js";
import { html, pair } from "./dom.js";
import { cost, counted } from "./units.js";

const FIRST_NUMBERS = 56;
const SEARCH_FROM = 20;

/** By name, or by number for a file of clauses. */
export const valuesOf = ({ values, assignment }) =>
  new Map(
    values ? Object.entries(values) : assignment.map((each) => [String(Math.abs(each)), each > 0]),
  );

export const valueText = (value) =>
  typeof value === "boolean" ? (value ? "yes" : "no") : String(value);

export const setting = (name, value) => [
  html("bdi", {}, name),
  " = ",
  html("bdi", {}, valueText(value)),
];

/** With several ranks the one number says little, so each rank gets its own. */
export function costText({ ranks, cost_text, upper_bound_text }) {
  if (!(ranks?.length > 1)) return cost(cost_text ?? upper_bound_text);
  return ranks.map((each) => `${cost(each.upper_bound_text)} in rank ${each.rank}`).join(", ");
}

export const solutionParts = (solution) =>
  html(
    "div",
    { class: "parts" },
    html("div", {}, costParts(solution)),
    solution.values ? valuesPart(solution.values) : [],
  );

export const brokenWishes = ({ broken, objectives }) =>
  broken.filter(({ label }) => !Object.hasOwn(objectives ?? {}, label));

export function costParts(solution) {
  const objectives = Object.entries(solution.objectives_text ?? {});
  if (!objectives.length) return [brokenPart(solution)];
  const paid = Map.groupBy(solution.broken, ({ label }) => label);
  const row = ([label, text]) => {
    const costs = (paid.get(label) ?? []).map(({ weight_text }) => cost(weight_text)).join(" + ");
    const isPlain = !costs || costs === cost(text);
    const note = isPlain ? "" : html("small", {}, ` costs ${costs}`);
    return pair([html("bdi", {}, label), note], cost(text));
  };
  const text = "The value of each, and its cost if that differs.";
  return [brokenPart(solution), part("Objectives", lead(text), rows(objectives, row))];
}

function brokenPart(solution) {
  const title = "What it gives up";
  const items = solution.broken ? brokenWishes(solution) : solution.violated;
  if (!items.length) return part(title, lead("Nothing: every soft constraint holds."));
  if (solution.broken) {
    const isRanked = solution.broken.some(({ rank }) => rank > 1);
    const row = ({ label, weight_text, rank }) =>
      pair(label, isRanked ? html("small", {}, `rank ${rank} · `) : "", cost(weight_text));
    const text = "Each soft constraint that it breaks, with the cost.";
    return part(title, lead(text), rows(items, row));
  }
  const text = `It breaks ${counted(items.length, "soft clause")}, numbered from 1 in the file.`;
  const item = (number) => html("li", {}, String(number));
  const numbers = growing(html("ul", { class: "numbers" }), items, item, FIRST_NUMBERS);
  return part(title, lead(text), numbers);
}

function valuesPart(values) {
  const [entries, list] = [Object.entries(values), html("div")];
  const label = "Find a variable";
  const search = html("input", { type: "search", placeholder: label, "aria-label": label });
  const show = () => {
    const matches = matching(search.value);
    const found = entries.filter(([name]) => matches(name));
    const row = ([name, value]) => pair(name, valueText(value));
    list.replaceChildren(...(found.length ? rows(found, row) : [lead("No variable matches.")]));
  };
  search.hidden = entries.length < SEARCH_FROM;
  search.addEventListener("input", show);
  show();
  return part("Values", lead(`Of ${counted(entries.length, "variable")}.`), search, list);
}
