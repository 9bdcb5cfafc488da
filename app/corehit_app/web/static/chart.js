// The live chart of a job's bounds. The pointer or the arrow keys pick a step to read about.

import { byId, fill, html, svg } from "./dom.js";
import { engineName, engineStyle } from "./engines.js";
import { plot } from "./plot.js";
import { cost, counted, duration } from "./units.js";

const JUMPS = {
  ArrowLeft: -1,
  ArrowRight: 1,
  ArrowDown: -1,
  ArrowUp: 1,
  Home: -Infinity,
  End: Infinity,
};

export class Chart {
  #canvas = byId("chart");
  #cursor = svg("g");
  #steps = [];
  #latest = { lower: null, upper: null };
  #seconds = 0;
  #isInfeasible = false;
  /** The index of a step, or null to stay with the last. */
  #picked = null;
  #drawing;
  #isDue = false;
  #signal;

  constructor(signal) {
    this.#signal = signal;
    byId("bounds").hidden = true;
    const on = (type, listener) => this.#canvas.addEventListener(type, listener);
    on("pointermove", (event) => this.#pickNear(event));
    on("pointerdown", (event) => this.#pickNear(event));
    on("pointerleave", (event) => event.pointerType === "mouse" && this.#pick(null));
    on("blur", () => this.#pick(null));
    on("keydown", (event) => this.#pickByKey(event));
    byId("close-up").addEventListener("change", () => this.#drawSoon());
    addEventListener("resize", () => this.#drawSoon(), { signal });
  }

  /** A move holds both bounds, and makes a step of each that changed. */
  add({ seconds, engine, ...move }) {
    for (const side of ["lower", "upper"]) {
      const cost = move[`${side}_bound_text`];
      if (cost === this.#latest[side]) continue;
      // If the first move brings a solution, its lower bound is no engine's doing.
      const isStart = !this.#steps.length && move.upper_bound_text !== null;
      this.#steps.push({ seconds, side, cost, engine: isStart ? null : engine });
      this.#latest[side] = cost;
    }
    this.#drawSoon();
  }

  show(job) {
    this.#seconds = job.seconds;
    this.#isInfeasible = job.status === "infeasible";
    this.#drawSoon();
  }

  #drawSoon() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      if (!this.#signal.aborted) this.#draw();
    });
  }

  #draw() {
    byId("bounds").hidden = !this.#steps.length || this.#isInfeasible;
    const { width, height } = this.#canvas.getBoundingClientRect();
    if (!width) return;
    const view = { seconds: this.#seconds, isCloseUp: byId("close-up").checked, width, height };
    this.#drawing = plot(this.#steps, view);
    this.#canvas.replaceChildren(...this.#drawing.shapes, this.#cursor);
    fill(byId("legend"), legend(this.#steps));
    this.#pick(this.#picked);
  }

  #pickNear({ clientX, clientY }) {
    const { left, top } = this.#canvas.getBoundingClientRect();
    const distance = ({ x, y }) => Math.hypot(left + x - clientX, top + y - clientY);
    const distances = this.#drawing.points.map(distance);
    this.#pick(distances.lastIndexOf(Math.min(...distances)));
  }

  #pickByKey(event) {
    if (!(event.key in JUMPS) || event.altKey || event.metaKey) return;
    event.preventDefault();
    const last = this.#drawing.points.length - 1;
    this.#pick(Math.max(0, Math.min(last, (this.#picked ?? last) + JUMPS[event.key])));
  }

  #pick(index) {
    if (this.#signal.aborted) return;
    this.#picked = index;
    const { points, top, bottom } = this.#drawing;
    const point = points.at(index ?? -1);
    fill(byId("step"), index === null ? "Last step: " : "", account(point));
    this.#canvas.ariaValueMax = points.length;
    this.#canvas.ariaValueNow = index === null ? points.length : index + 1;
    this.#canvas.ariaValueText = byId("step").textContent;
    const marks = [
      svg("path", { class: "cursor", d: `M${point.x} ${top}V${bottom}` }),
      svg("circle", {
        class: "ring",
        cx: point.x,
        cy: point.y,
        r: 7,
        style: engineStyle(point.engine),
      }),
    ];
    fill(this.#cursor, index === null ? [] : marks);
  }
}

function account({ seconds, side, engine, cost: text }) {
  const figure = html("b", {}, cost(text));
  if (engine === null) return ["The lower bound starts at ", figure];
  const deed = side === "upper" ? " found a solution that costs " : " raised the lower bound to ";
  return [html("b", {}, engineName(engine)), deed, figure, ` after ${duration(seconds)}`];
}

function legend(steps) {
  const byEngine = Map.groupBy(
    steps.filter((step) => step.engine !== null),
    (step) => step.engine,
  );
  return [...byEngine].map(([engine, own]) =>
    html("li", {}, engineName(engine), " ", html("small", {}, counted(own.length, "step"))),
  );
}
