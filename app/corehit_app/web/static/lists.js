// Repairs and alternatives: lists of solutions, each of which opens.

import { ask, refused } from "./asking.js";
import { cutShort, failure, lead } from "./cards.js";
import { byId, html } from "./dom.js";
import { turns } from "./polling.js";
import { brokenWishes, costText, setting, solutionParts, valuesOf } from "./solution.js";
import { counted } from "./units.js";

const NAMED_ITEMS = 4;
const CUT_SHORT = "A limit cut this short: there may be more, and the last may not be the best.";

/**
 * Returns the function that asks `question` with the fields of its form, for the present choices.
 * `draw` gets the solutions, and whether there are no others.
 */
export function prepareList(question, choices, draw, queryOf = (fields) => fields) {
  const [form, place] = [byId(`${question}-form`), byId(`${question}-answer`)];
  const nextTurn = turns();
  const show = (...content) => {
    if (place.contains(document.activeElement)) place.focus();
    place.replaceChildren(...content.flat());
  };

  async function answer(signal, time_limit) {
    const query = { ...queryOf(Object.fromEntries(new FormData(form))), time_limit };
    const job = await choices.job();
    const reply = await ask(job, question, query, signal, (text) => show(lead(text)));
    const found = reply[question];
    const isAll = reply.complete && found.length < Number(query.count);
    const none = isAll ? [lead("There is none, since these choices have no solution.")] : [];
    const seconds = time_limit ?? job.options.time_limit;
    const warning = reply.complete ? [] : cutShort(CUT_SHORT, seconds, refresh);
    show(warning, found.length ? draw(found, isAll, query, signal) : none);
  }

  function refresh(time_limit) {
    const signal = AbortSignal.any([choices.signal, nextTurn()]);
    show(lead("Working…"));
    answer(signal, time_limit).catch(refused((text) => show(failure(text, choices))));
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    refresh();
  });
  return () => refresh();
}

export const extent = (found, isAll, noun) =>
  lead(`${counted(found.length, noun)}. ${isAll ? "There are no others." : "There may be more."}`);

export function drawRepairs(found, isAll) {
  const summary = (solution) => {
    const labels = solution.broken
      ? brokenWishes(solution).map(({ label }) => label)
      : solution.violated.map((number) => `soft clause ${number}`);
    if (!labels.length) return ["Give up nothing"];
    return ["Give up ", ...some(labels, (label) => [html("bdi", { class: "wish" }, label)])];
  };
  return [extent(found, isAll, "repair"), list(found, summary)];
}

export function drawAlternatives(found, isAll) {
  const first = valuesOf(found[0]);
  const summary = (solution, index) => {
    if (!index) return ["The first"];
    const others = [...valuesOf(solution)].filter(([name, value]) => first.get(name) !== value);
    return ["As the first, but ", ...some(others, (each) => setting(...each))];
  };
  return [extent(found, isAll, "solution"), list(found, summary)];
}

function some(items, show) {
  const left = items.length - NAMED_ITEMS;
  const named = items.slice(0, NAMED_ITEMS).flatMap((item) => ["; ", ...show(item)]);
  return [...named.slice(1), left > 0 ? `; and ${left.toLocaleString("en")} more` : ""];
}

function list(solutions, summary) {
  const item = (solution, index) => {
    const proof = solution.status === "optimal" ? "" : ", not proved";
    const price = html("small", {}, `costs ${costText(solution)}${proof}`);
    const head = html("summary", {}, html("span", {}, summary(solution, index)), price);
    const details = html("details", {}, head);
    const open = () => details.append(solutionParts(solution));
    details.addEventListener("toggle", open, { once: true });
    return html("li", {}, details);
  };
  return html("ol", { class: "solutions" }, solutions.map(item));
}
