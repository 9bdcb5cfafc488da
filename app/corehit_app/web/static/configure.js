// The configurator: after each choice, the best solution and what is now forced.

import { ask, ended, refused, solutionOf } from "./asking.js";
import { cutShort, failure, lead, notice, part } from "./cards.js";
import { conflictParts } from "./conflict.js";
import { byId, fill, html } from "./dom.js";
import { costParts, costText, valuesOf } from "./solution.js";
import { counted } from "./units.js";
import { Variables } from "./variables.js";

/** Returns the function that shows the answers for the present choices. */
export function prepareConfigure(choices) {
  const variables = new Variables(choices);
  const [verdict, outcome, note] = ["verdict", "outcome", "forced-note"].map(byId);
  const onRefusal = refused((text) => note.replaceChildren(failure(text, choices)));
  const onFailure = refused((text) => verdict.replaceChildren(failure(text, choices)));

  async function showConsequences(job, signal, time_limit) {
    const onWait = (text) => note.replaceChildren(lead(`Finding what is forced. ${text}`));
    const found = await ask(job, "consequences", { time_limit }, signal, onWait);
    if (!choices.hasStarted && found.assumed) choices.startFrom(found.assumed);
    variables.setConsequences(found);
    const again = (seconds) => {
      note.focus();
      onWait("Working…");
      showConsequences(job, signal, seconds).catch(onRefusal);
    };
    const text = "This is incomplete: more values may be forced or impossible than are marked.";
    const count = Object.keys(found.forced).filter((name) => !choices.values.has(name)).length;
    note.replaceChildren(
      found.status === "feasible" ? lead(`${counted(count, "value")} forced.`) : "",
      ...found.warnings.map((warning) => notice("warning", warning)),
      ...(found.complete ? [] : [cutShort(text, time_limit ?? job.options.time_limit, again)]),
    );
  }

  async function showOptimum(started, signal) {
    const job = await ended(started, signal, (open) => fill(verdict, progress(open)));
    const solution = job.upper_bound_text === null ? null : await solutionOf(job, signal);
    fill(verdict, result(job, solution));
    verdict.className = job.status;
    outcome.ariaBusy = "false";
    outcome.replaceChildren(...(solution ? costParts(solution) : []));
    variables.setBest(solution ? valuesOf(solution) : new Map());
    if (job.status !== "infeasible") return;
    const show = (...content) => outcome.replaceChildren(part("Why", ...content));
    const explanation = await ask(job, "explanation", {}, signal, (text) => show(lead(text)));
    show(...conflictParts(explanation, choices.values));
  }

  return async (signal) => {
    variables.wait();
    fill(verdict, "Solving…");
    verdict.className = "";
    outcome.ariaBusy = "true";
    note.replaceChildren();
    const job = await choices.job().catch(onFailure);
    if (!job) return;
    showOptimum(job, signal).catch(onFailure);
    showConsequences(job, signal).catch(onRefusal);
  };
}

function progress(job) {
  if (job.state === "queued") return "Waiting for a worker…";
  if (job.upper_bound_text === null) return "Solving…";
  return `Solving… The best so far costs ${costText(job)}.`;
}

function result(job, solution) {
  if (job.error) return job.error;
  if (job.status === "infeasible") return "These choices have no solution. Take one back.";
  if (!solution) return "The search stopped before it found a solution for these choices.";
  const amount = html("b", {}, costText(solution));
  return job.status === "optimal"
    ? ["The best solution costs ", amount, "."]
    : ["The best that was found costs ", amount, ". It is not proved the best."];
}
