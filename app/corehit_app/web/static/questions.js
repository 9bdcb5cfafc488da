// What a job that has ended says of its problem, in tabs. Only the open one asks for anything.

import { ask, derive, refused, solutionOf } from "./asking.js";
import { lead, notice, part } from "./cards.js";
import { Choices } from "./choices.js";
import { prepareConfigure } from "./configure.js";
import { conflictParts } from "./conflict.js";
import { acting, byId, fill, html, keepingFocus } from "./dom.js";
import { drawFront } from "./front.js";
import { drawAlternatives, drawRepairs, prepareList } from "./lists.js";
import { setting, solutionParts, valueText } from "./solution.js";
import { hasEnded } from "./status.js";

const KEYS = { ArrowLeft: -1, ArrowRight: 1 };

export function showQuestions(job, signal) {
  const isInfeasible = job.status === "infeasible";
  byId("questions").replaceChildren();
  if (!isInfeasible && !(hasEnded(job) && job.upper_bound_text !== null)) return;
  byId("questions").append(byId("questions-view").content.cloneNode(true));
  const show = (...content) => byId("findings").replaceChildren(...content);
  byId("tabs").hidden = isInfeasible;
  if (!isInfeasible) prepareTabs(new Choices(job, signal));
  (isInfeasible ? showConflict : showSolution)(job, signal, show).catch(
    refused((text) => show(notice("error", text))),
  );
}

async function showConflict(job, signal, show) {
  const say = (...content) => show(part("Why there is no solution", ...content));
  say(...conflictParts(await ask(job, "explanation", {}, signal, (text) => say(lead(text)))));
}

async function showSolution(job, signal, show) {
  const solution = await solutionOf(job, signal);
  show(solutionParts(solution));
  const labels = Object.keys(solution.objectives ?? {});
  byId("tradeoffs-tab").hidden = labels.length < 2;
  byId("tradeoffs-form")
    .querySelectorAll("select")
    .forEach((menu, index) => {
      menu.append(...labels.map((label) => html("option", { value: label }, label)));
      menu.selectedIndex = index;
    });
}

function prepareTabs(choices) {
  const ofFront = ({ across, up, count }) => ({ labels: JSON.stringify([across, up]), count });
  const answerers = {
    configure: prepareConfigure(choices),
    repairs: prepareList("repairs", choices, drawRepairs),
    alternatives: prepareList("alternatives", choices, drawAlternatives),
    tradeoffs: prepareList("tradeoffs", choices, drawFront, ofFront),
  };
  const [tabs, answered] = [[...byId("tabs").children], new Set()];
  let open = "findings";

  function answer() {
    if (!answered.has(open)) answerers[open]?.(choices.signal);
    answered.add(open);
  }

  for (const tab of tabs) {
    tab.addEventListener("click", () => {
      open = tab.value;
      for (const each of tabs) {
        [each.ariaSelected, each.tabIndex] = each === tab ? ["true", 0] : ["false", -1];
        byId(each.value).hidden = each !== tab;
      }
      byId("choices").hidden = open === "findings";
      answer();
    });
    // The arrows only move the focus, since to open a tab sets a worker to it.
    tab.addEventListener("keydown", ({ key }) => {
      const shown = tabs.filter(({ hidden }) => !hidden);
      if (key in KEYS) shown.at((shown.indexOf(tab) + KEYS[key]) % shown.length).focus();
    });
  }
  choices.addEventListener("change", () => {
    answered.clear();
    answer();
  });
  prepareChoices(choices, () => tabs.find(({ value }) => value === open));
}

function prepareChoices(choices, openTab) {
  const [bar, list] = [byId("choices"), byId("chosen")];
  const chip = ([name, value]) => {
    const label = `Take back ${name} = ${valueText(value)}`;
    const attributes = { "data-key": name, "aria-label": label, title: "Take back" };
    return html("li", {}, html("button", attributes, html("span", {}, setting(name, value))));
  };
  const draw = () =>
    keepingFocus(bar, openTab(), () => {
      fill(list, [...choices.values].map(chip));
      byId("undo").hidden = !choices.canUndo;
      byId("take-all-back").hidden = choices.values.size < 2;
      byId("keep").hidden = choices.areOwn;
      byId("no-choices").hidden = choices.values.size > 0;
    });
  const keep = async () => {
    const job = await derive(choices.base, choices.changes);
    if (bar.isConnected) location.hash = `#/jobs/${job.id}`;
  };
  list.addEventListener("click", ({ target }) => {
    if (target.closest("button")) choices.takeBack(target.closest("button").dataset.key);
  });
  byId("undo").addEventListener("click", () => choices.undo());
  byId("take-all-back").addEventListener("click", () => choices.takeBack(...choices.values.keys()));
  byId("keep").addEventListener("click", acting(byId("keep"), byId("job-error"), keep));
  for (const type of ["change", "learn"]) choices.addEventListener(type, draw);
  draw();
}
