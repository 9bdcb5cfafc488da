// The Pareto front of two objectives: a plot whose points open their solutions.

import { costAxis } from "./axes.js";
import { fill, html, svg } from "./dom.js";
import { extent } from "./lists.js";
import { solutionParts } from "./solution.js";
import { cost } from "./units.js";

const MARGIN = { top: 16, right: 28, bottom: 26 };
const CHARACTER_WIDTH = 7;
const TICK_SPACING = { x: 90, y: 44 };
const KEYS = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

export function drawFront(found, isAll, query, signal) {
  const labels = JSON.parse(query.labels);
  const texts = (solution) => labels.map((label) => solution.objectives_text[label]);
  const order = costAxis(found.map((each) => texts(each)[0]), 1).at;
  const solutions = found.toSorted((one, other) => order(texts(one)[0]) - order(texts(other)[0]));
  const points = solutions.map(texts);
  const description = (index) =>
    labels.map((label, axis) => `${label} ${cost(points[index][axis])}`).join(", ");

  const image = svg("svg", { id: "front", role: "radiogroup", "aria-label": "The front" });
  const titles = labels.map(() => html("bdi"));
  const [heading, opened] = [html("h3", { id: "point", dir: "auto" }), html("div")];
  const dots = solutions.map(({ status }, index) => {
    const name = description(index) + (status === "optimal" ? "" : ", not proved");
    const marks = [svg("circle", { class: "reach", r: 14 }), svg("circle", { r: 6 })];
    const attributes = { class: `point ${status}`, role: "radio", "aria-label": name };
    const dot = svg("g", attributes, svg("title", {}, name), marks);
    dot.addEventListener("click", () => open(index));
    dot.addEventListener("keydown", (event) => {
      if (!(event.key in KEYS)) return;
      event.preventDefault();
      const next = Math.min(Math.max(index + KEYS[event.key], 0), dots.length - 1);
      open(next);
      dots[next].focus();
    });
    return dot;
  });

  function open(chosen) {
    dots.forEach((dot, index) => {
      dot.setAttribute("aria-checked", index === chosen);
      dot.setAttribute("tabindex", index === chosen ? 0 : -1);
    });
    fill(heading, dots[chosen].getAttribute("aria-label"));
    opened.replaceChildren(solutionParts(solutions[chosen]));
  }

  const grid = svg("g", { "aria-hidden": true });
  const observer = new ResizeObserver(([{ contentRect }]) => {
    if (!contentRect.width) return;
    const { shapes, places, bases } = layOut(points, contentRect);
    grid.replaceChildren(...shapes);
    dots.forEach((dot, index) => dot.setAttribute("transform", `translate(${places[index]})`));
    bases.forEach((base, axis) => fill(titles[axis], labels[axis], base && ` above ${base}`));
  });
  observer.observe(image);
  signal.addEventListener("abort", () => observer.disconnect());
  image.append(grid, ...dots);
  open(0);
  const figure = html("figure", {}, html("p", {}, titles[1]), image, html("p", {}, titles[0]));
  return [extent(found, isAll, "point"), figure, heading, opened];
}

function layOut(points, { width, height }) {
  const [top, bottom, right] = [MARGIN.top, height - MARGIN.bottom, width - MARGIN.right];
  const axis = (index, length, spacing) =>
    costAxis(
      points.map((point) => point[index]),
      Math.max(1, Math.floor(length / spacing)),
    );
  const up = axis(1, bottom - top, TICK_SPACING.y);
  const left = 20 + CHARACTER_WIDTH * Math.max(...up.ticks.map(([, label]) => label.length));
  const across = axis(0, right - left, TICK_SPACING.x);
  const x = (text) => Math.round(left + across.at(text) * (right - left));
  const y = (text) => Math.round(bottom - up.at(text) * (bottom - top));
  const places = points.map(([one, other]) => `${x(one)} ${y(other)}`);
  const shapes = [
    ...up.ticks.flatMap(([text, label]) => [
      svg("path", { class: "grid", d: `M${left} ${y(text) + 0.5}H${right}` }),
      svg("text", { x: left - 14, y: y(text) + 4, "text-anchor": "end" }, label),
    ]),
    ...across.ticks.flatMap(([text, label]) => [
      svg("path", { class: "grid", d: `M${x(text) + 0.5} ${top}V${bottom}` }),
      svg("text", { x: x(text), y: height - 4, "text-anchor": "middle" }, label),
    ]),
  ];
  return { shapes, places, bases: [across.base, up.base] };
}
