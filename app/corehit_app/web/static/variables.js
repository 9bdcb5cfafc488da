// The rows of the configurator: each variable, with the values that are left to it.

import { MORE_ROWS, matching } from "./cards.js";
import { byId, fill, html, keepingFocus } from "./dom.js";
import { whyForced, whyImpossible } from "./reason.js";
import { valueText } from "./solution.js";

const FIRST_ROWS = 30;
const MOST_BUTTONS = 8;
const VIEWS = { all: "All", open: "Open", forced: "Forced", chosen: "Chosen", changed: "Changed" };

export class Variables {
  #choices;
  /** Of an integer, only the values that were possible at some time. */
  #domains = new Map();
  #now = { possible: new Map(), forced: new Map(), best: new Map(), isComplete: false };
  #before = this.#now;
  #isSettled = false;
  #hasOldBest = false;
  #count = FIRST_ROWS;

  constructor(choices) {
    this.#choices = choices;
    const list = byId("variables");
    list.addEventListener("click", ({ target }) => this.#onClick(target.closest("button")));
    list.addEventListener("change", ({ target }) => this.#onEntry(target));
    byId("finding").addEventListener("submit", (event) => event.preventDefault());
    byId("finding").addEventListener("input", () => {
      this.#count = FIRST_ROWS;
      this.draw();
    });
    byId("more-variables").addEventListener("click", () => {
      const first = this.#count;
      this.#count += MORE_ROWS;
      this.draw();
      list.children[first].querySelector("button, select, input")?.focus();
    });
  }

  /** The last answers stay on show, dimmed, until new ones come. */
  wait() {
    if (this.#now.isComplete && this.#now.best.size && this.#isSettled) this.#before = this.#now;
    [this.#isSettled, this.#hasOldBest] = [false, true];
    this.draw();
  }

  setConsequences({ status, possible, forced, complete, domains = {} }) {
    const isFeasible = status === "feasible";
    const table = (object) => new Map(isFeasible ? Object.entries(object) : []);
    for (const each of [possible, domains]) {
      for (const [name, values] of Object.entries(each)) this.#widen(name, values);
    }
    const isComplete = complete && isFeasible;
    const best = this.#hasOldBest ? new Map() : this.#now.best;
    this.#now = { possible: table(possible), forced: table(forced), best, isComplete };
    this.#isSettled = true;
    this.draw();
  }

  setBest(best) {
    for (const [name, value] of best) this.#widen(name, [value]);
    this.#now = { ...this.#now, best };
    this.#hasOldBest = false;
    this.draw();
  }

  draw() {
    if (!this.#choices.hasStarted) return;
    const { search, view } = byId("finding").elements;
    const [matches, tests] = [matching(search.value), this.#tests()];
    const named = [...this.#domains.keys()].filter(matches);
    for (const option of view.options) {
      const count = named.filter(tests[option.value]).length;
      fill(option, `${VIEWS[option.value]} (${count.toLocaleString("en")})`);
    }
    const found = named.filter(tests[view.value]);
    const rows = found.slice(0, this.#count).map((name) => this.#row(name, tests));
    keepingFocus(byId("variables"), search, () => fill(byId("variables"), rows));
    byId("variables").ariaBusy = String(!this.#isSettled);
    byId("no-variables").hidden = found.length > 0 || !this.#domains.size;
    const left = found.length - rows.length;
    byId("more-variables").hidden = !left;
    fill(byId("more-variables"), `Show ${Math.min(left, MORE_ROWS)} more`);
  }

  #widen(name, values) {
    const known = this.#domains.get(name) ?? [];
    if (typeof known[0] === "boolean") return;
    if (typeof values[0] === "boolean") return void this.#domains.set(name, [true, false]);
    const given = new Set(values);
    const all = known.every((each) => given.has(each)) ? values : [...new Set(known).union(given)];
    this.#domains.set(name, areNumbers(all) ? all.toSorted(ascending) : all);
  }

  #tests() {
    const [now, before] = [this.#now, this.#before];
    const chosen = (name) => this.#choices.values.has(name);
    const forced = (name) => now.forced.has(name) && !chosen(name);
    const changed = (name) =>
      before.best.size > 0 &&
      now.best.size > 0 &&
      (before.best.get(name) !== now.best.get(name) ||
        before.possible.get(name)?.length !== now.possible.get(name)?.length);
    const open = (name) => !chosen(name) && !now.forced.has(name);
    return { all: () => true, open, forced, chosen, changed };
  }

  /** An incomplete answer rules out only what a forced value does. */
  #isImpossible(name) {
    const { possible, forced, isComplete } = this.#now;
    if (this.#choices.values.has(name) || !(isComplete || forced.has(name))) return () => false;
    const left = new Set(possible.get(name));
    return (value) => !left.has(value);
  }

  #row(name, tests) {
    const [was, best] = [this.#before.best.get(name), this.#now.best.get(name)];
    const isNew = tests.changed(name) && !tests.chosen(name) && was !== best;
    const action = (kind, text, label) =>
      html("button", { class: "link", name: kind, "data-key": name, "aria-label": label }, text);
    let state = "";
    if (tests.chosen(name)) state = action("back", "Take back", `Take back ${name}`);
    if (tests.forced(name)) state = action("why", "Forced. Why?", `${name} is forced. Why?`);
    const note = isNew ? html("small", {}, "was ", html("bdi", {}, valueText(was))) : "";
    return html(
      "li",
      { role: "group", "aria-label": name },
      html("span", {}, html("bdi", {}, name), " ", note),
      html("span", { class: "values" }, this.#control(name)),
      html("span", {}, state),
    );
  }

  #control(name) {
    const [domain, isImpossible] = [this.#domains.get(name), this.#isImpossible(name)];
    const [chosen, best] = [this.#choices.values.get(name), this.#now.best.get(name)];
    if (domain.length <= MOST_BUTTONS) {
      return domain.map((value, index) => {
        const kind = isImpossible(value) ? "impossible" : value === best ? "best" : null;
        const title = { impossible: "Impossible. Why?", best: "In the best solution" }[kind];
        const marks = { class: kind, title, "aria-pressed": value === chosen };
        const identity = { value: index, "data-key": name };
        return html("button", { ...marks, ...identity, dir: "auto" }, valueText(value));
      });
    }
    const kind = chosen === undefined ? null : "chosen";
    const shared = { "data-key": name, "aria-label": name, class: kind };
    const value = chosen ?? best;
    if (areNumbers(domain)) {
      const left = domain.filter((each) => !isImpossible(each));
      const range = this.#now.isComplete && chosen === undefined && left.length > 1;
      const hint = range ? `${left[0]} to ${left.at(-1)}` : "";
      return [html("input", { ...shared, type: "number", value }), html("small", {}, hint)];
    }
    const option = (each, index) =>
      html(
        "option",
        { value: index, selected: each === value ? "" : null },
        valueText(each) + (isImpossible(each) ? " (impossible)" : ""),
      );
    return html("select", shared, domain.map(option));
  }

  #onClick(button) {
    if (!button) return;
    const [name, choices] = [button.dataset.key, this.#choices];
    if (button.name === "why") return whyForced(choices, name, this.#now.forced.get(name));
    if (button.name === "back" || button.ariaPressed === "true") return choices.takeBack(name);
    this.#pick(name, this.#domains.get(name)[button.value]);
  }

  /** The field goes back to what it was drawn with, and a choice draws it anew. */
  #onEntry(field) {
    const [name, text, isMenu] = [field.dataset.key, field.value, field.matches("select")];
    const isValid = field.validity.valid;
    if (isMenu) field.value = field.querySelector("[selected]")?.value;
    else field.value = field.defaultValue;
    if (isMenu) this.#pick(name, this.#domains.get(name)[text]);
    else if (isValid && text) this.#pick(name, wholeNumber(text));
    else if (isValid && this.#choices.values.has(name)) this.#choices.takeBack(name);
  }

  #pick(name, value) {
    const isRuledOut = this.#isSettled && this.#isImpossible(name)(value);
    if (isRuledOut) whyImpossible(this.#choices, name, value);
    else this.#choices.choose(name, value);
  }
}

const areNumbers = (values) => values.every((value) => ["number", "bigint"].includes(typeof value));

const ascending = (one, other) => (one < other ? -1 : 1);

const wholeNumber = (text) =>
  /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text);
