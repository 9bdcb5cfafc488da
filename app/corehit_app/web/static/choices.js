// The values that the user has chosen, and the job that assumes them.

import { trial } from "./asking.js";
import { turns } from "./polling.js";

/** It sends "change" after each, and "learn" when the job's own assumptions become known. */
export class Choices extends EventTarget {
  /** By name. */
  values = new Map();
  /** Aborted by the next change. */
  signal;
  /** Until the job's own assumptions are known, a choice would silently drop them. */
  hasStarted = false;
  #own = new Map();
  #earlier = [];
  #nextTurn = turns();
  #view;
  #job;

  constructor(job, view) {
    super();
    [this.base, this.#view] = [job, view];
    this.#begin(this.values);
  }

  get areOwn() {
    const isOwn = ([name, value]) => this.#own.get(name) === value;
    return this.values.size === this.#own.size && [...this.values].every(isOwn);
  }

  get canUndo() {
    return this.#earlier.length > 0;
  }

  get changes() {
    return { assume: Object.fromEntries(this.values) };
  }

  /** It is derived only when something is asked of it. */
  async job() {
    return (this.#job ??= this.areOwn ? this.base : trial(this.base, this.changes, this.signal));
  }

  /** What a derived job assumes itself counts as chosen, and so can be taken back. */
  startFrom(assumed) {
    this.values = this.#own = new Map(Object.entries(assumed));
    this.hasStarted = true;
    this.dispatchEvent(new Event("learn"));
  }

  choose(name, value, ...takenBack) {
    this.#change(this.#without(takenBack).set(name, value));
  }

  takeBack(...names) {
    this.#change(this.#without(names));
  }

  undo() {
    this.#begin(this.#earlier.pop());
  }

  retry() {
    this.#begin(this.values);
  }

  #without(names) {
    return new Map([...this.values].filter(([name]) => !names.includes(name)));
  }

  #change(values) {
    this.#earlier.push(this.values);
    this.#begin(values);
  }

  #begin(values) {
    [this.values, this.#job] = [values, null];
    this.signal = AbortSignal.any([this.#view, this.#nextTurn()]);
    this.dispatchEvent(new Event("change"));
  }
}
