// The dialog that says why a value is impossible, or forced.

import { Refusal, toJson } from "./api.js";
import { ask, ended, refused, trial } from "./asking.js";
import { button, lead, notice } from "./cards.js";
import { assumes, chosenIn, conflictRows } from "./conflict.js";
import { byId, fill, html } from "./dom.js";
import { turns } from "./polling.js";
import { setting } from "./solution.js";

/** The label of the constraint that forbids a forced value. */
const OTHERWISE = "the page: any other value";

const nextReason = turns();

export function whyImpossible(choices, name, value) {
  show(choices, ["Why not ", ...setting(name, value), "?"], async (signal, onWait) => {
    const explanation = await withValue(choices, name, value, signal, onWait);
    const isAsked = (culprit) => assumes(culprit, name, value);
    return { explanation, isAsked, verb: "is ruled out", wanted: [name, value] };
  });
}

/** An assumption cannot say "any other value", so for all but a Boolean a constraint does. */
export function whyForced(choices, name, value) {
  show(choices, ["Why ", ...setting(name, value), "?"], async (signal, onWait) => {
    if (typeof value === "boolean") {
      const explanation = await withValue(choices, name, !value, signal, onWait);
      const isAsked = (culprit) => assumes(culprit, name, !value);
      return { explanation, isAsked, verb: "is forced", wanted: [name, !value] };
    }
    const constraints = [{ require: { not: { variable: name, is: value } }, label: OTHERWISE }];
    const started = await trial(choices.base, { ...choices.changes, constraints }, signal);
    const job = await ended(started, signal);
    if (job.error) throw new Refusal(job.error, 409);
    const explanation =
      job.status === "infeasible"
        ? await ask(job, "explanation", {}, signal, onWait)
        : { status: job.status };
    return { explanation, isAsked: ({ label }) => label === OTHERWISE, verb: "is forced" };
  });
}

async function withValue(choices, name, value, signal, onWait) {
  const assume = toJson({ [name]: value });
  return ask(await choices.job(), "explanation", { assume }, signal, onWait);
}

function show(choices, title, find) {
  const [dialog, signal] = [byId("reason"), AbortSignal.any([choices.signal, nextReason()])];
  const say = (...content) => byId("reason-text").replaceChildren(...content);
  fill(byId("reason-title"), title);
  say(lead("Working…"));
  byId("ways-out").replaceChildren();
  dialog.onclose = () => dialog.open || nextReason();
  dialog.showModal();
  find(signal, (text) => say(lead(text)))
    .then((found) => {
      say(...reason(found, choices.values));
      byId("ways-out").append(...waysOut(found, choices, dialog));
    })
    .catch(refused((text) => say(notice("error", text))));
}

function reason({ explanation: { status, conflict, minimal }, isAsked, verb }, values) {
  if (status === "unknown") return [lead("The time ran out before a reason was found.")];
  if (status !== "infeasible") return [lead("With the present choices, that no longer holds.")];
  const others = conflict.filter((culprit) => !isAsked(culprit));
  if (!others.length) return [lead(`It ${verb} by the variable's own definition.`)];
  const caveat = minimal ? "" : " The time ran out, so some of them may not be needed.";
  const by = others.length === 1 ? "this" : "these together";
  return [lead(`It ${verb} by ${by}.${caveat}`), ...conflictRows(others, values)];
}

function waysOut({ explanation: { conflict = [] }, wanted }, choices, dialog) {
  return chosenIn(conflict, choices.values).map((name) => {
    const act = () => {
      dialog.close();
      if (wanted) choices.choose(...wanted, name);
      else choices.takeBack(name);
    };
    const then = wanted ? [", and choose ", ...setting(...wanted)] : [];
    return button(["Take back ", html("bdi", {}, name), ...then], act);
  });
}
