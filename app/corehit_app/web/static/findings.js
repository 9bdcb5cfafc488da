// What a job that has ended says of the problem: what its solution breaks, or why it has none.

import { jobPath, json } from "./api.js";
import { byId, fill, html, pair } from "./dom.js";
import { poll } from "./polling.js";
import { hasEnded } from "./status.js";
import { cost, counted } from "./units.js";

const FIRST_ROWS = 10;
const MORE_ROWS = 200;
const FIRST_NUMBERS = 56;
const WAIT_SECONDS = 0.5;
const WAITING = "Waiting for a worker to explain it.";
const SEARCHING = "Looking for a small set of constraints that conflict…";

export function showFindings(job, signal) {
  const show = (...cards) => signal.aborted || byId("findings").replaceChildren(...cards);
  const showRefusal = (title) => (refusal) => show(card(title, refusal.message));
  show();
  if (job.status === "infeasible") {
    const title = "Why there is no solution";
    const step = async () => {
      const query = { wait: WAIT_SECONDS };
      const explanation = await json(`${jobPath(job.id)}/explanation`, { query, signal });
      if (explanation.conflict) return void show(conflictCard(title, explanation));
      show(card(title, explanation.state === "queued" ? WAITING : SEARCHING));
      return WAIT_SECONDS;
    };
    poll(signal, step, showRefusal(title));
  } else if (hasEnded(job) && job.upper_bound_text !== null) {
    const step = async () => {
      const solution = await json(`${jobPath(job.id)}/solution`, { signal });
      show(brokenCard(solution), ...(solution.values ? [valuesCard(solution.values)] : []));
    };
    poll(signal, step, showRefusal("The solution"));
  }
}

function conflictCard(title, { conflict, minimal }) {
  if (!conflict.length) return card(title, "The time ran out before a conflict was found.");
  const clash =
    conflict.length === 1
      ? "This constraint can never hold."
      : `These ${counted(conflict.length, "constraint")} cannot hold together.`;
  const need = minimal
    ? "Without any one of them, the others can."
    : "A smaller set may conflict too.";
  const row = ({ line, label }) =>
    pair(label, line && label !== `line ${line}` ? `line ${line}` : "");
  return card(title, conflict.length === 1 ? clash : `${clash} ${need}`, ...rows(conflict, row));
}

function brokenCard({ broken, violated }) {
  const title = "What the solution gives up";
  if (!(broken ?? violated).length) return card(title, "Nothing: every soft constraint holds.");
  if (broken) {
    const isRanked = broken.some(({ rank }) => rank > 1);
    const row = ({ label, weight_text, rank }) =>
      pair(label, isRanked ? html("small", {}, `rank ${rank} · `) : "", cost(weight_text));
    const lead = "Each soft constraint that it breaks, or objective that it pays, with the cost.";
    return card(title, lead, ...rows(broken, row));
  }
  const lead = `It breaks ${counted(violated.length, "soft clause")}, numbered from 1 in the file.`;
  const item = (number) => html("li", {}, String(number));
  return card(
    title,
    lead,
    ...growing(html("ul", { class: "numbers" }), violated, item, FIRST_NUMBERS),
  );
}

function valuesCard(values) {
  const entries = Object.entries(values);
  const row = ([name, value]) =>
    pair(name, typeof value === "string" ? value : JSON.stringify(value));
  return card(
    "The solution",
    `The values of ${counted(entries.length, "variable")}.`,
    ...rows(entries, row),
  );
}

const card = (title, lead, ...rest) =>
  html(
    "section",
    { class: "card" },
    html("h2", {}, title),
    html("p", { class: "empty" }, lead),
    rest,
  );

const rows = (items, row) => growing(html("dl", { class: "pairs" }), items, row, FIRST_ROWS);

/** The list, and a button that makes it longer. There may be millions of items. */
function growing(list, items, row, firstCount) {
  const button = html("button");
  const extend = (count) => {
    list.append(...items.slice(list.children.length, list.children.length + count).map(row));
    const left = items.length - list.children.length;
    button.hidden = !left;
    fill(button, `Show ${Math.min(left, MORE_ROWS)} more`);
  };
  button.addEventListener("click", () => {
    const shown = list.children.length;
    extend(MORE_ROWS);
    if (!button.hidden) return;
    list.children[shown].tabIndex = -1; // The button is gone, so the focus moves to what it showed.
    list.children[shown].focus();
  });
  extend(firstCount);
  return [list, button];
}
