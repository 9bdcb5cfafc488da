// Draws the moves of both bounds as two staircases, with a dot for each step.

import { costAxis, timeAxis } from "./axes.js";
import { svg } from "./dom.js";
import { engineStyle } from "./engines.js";

const MARGIN = { top: 28, right: 10, bottom: 26 };
const CHARACTER_WIDTH = 7;
const DOT_RADIUS = 4;
/** As a fraction of the whole chart's height. */
const NEAR = 0.05;
const TICK_SPACING = { x: 70, y: 44 };

/** A step is `{seconds, side, cost, engine}`. Each comes back as a point, with its `x` and `y`. */
export function plot(steps, { seconds, isCloseUp, width, height }) {
  const [top, bottom, right] = [MARGIN.top, height - MARGIN.bottom, width - MARGIN.right];
  const costs = costAxis(
    costsInView(steps, isCloseUp),
    Math.floor((bottom - top) / TICK_SPACING.y),
  );
  const left = 12 + CHARACTER_WIDTH * Math.max(...costs.ticks.map(([, label]) => label.length));
  const end = Math.max(seconds, steps.at(-1).seconds);
  const times = timeAxis(steps[0].seconds, end, Math.floor((right - left) / TICK_SPACING.x));
  const x = (time) => Math.round(left + times.at(time) * (right - left));
  // What is out of view runs just outside the frame, which cuts it off.
  const y = (text) =>
    Math.round(bottom - Math.min(Math.max(costs.at(text), -1), 2) * (bottom - top));

  const points = steps.map((step) => ({ ...step, x: x(step.seconds), y: y(step.cost) }));
  const [upper, lower] = ["upper", "lower"].map((side) => points.filter((p) => p.side === side));
  const room = DOT_RADIUS + 2;
  const frame = { y: top - room, width, height: bottom - top + 2 * room };
  const shapes = [
    ...costs.ticks.flatMap(([text, label]) => [
      svg("path", { class: "grid", d: `M${left} ${y(text) + 0.5}H${right}` }),
      svg("text", { x: left - 8, y: y(text) + 4, "text-anchor": "end" }, label),
    ]),
    ...times.ticks.map(([time, label]) => {
      const anchor = right - x(time) < 12 ? "end" : "middle";
      return svg("text", { x: x(time), y: height - 6, "text-anchor": anchor }, label);
    }),
    svg("text", { x: 0, y: 14 }, costs.base ? `Cost above ${costs.base}` : "Cost"),
    svg(
      "svg",
      { ...frame, viewBox: `0 ${frame.y} ${width} ${frame.height}` },
      svg("path", { class: "gap", d: between(upper, lower, x(end)) }),
      svg("path", { class: "bound lower", d: staircase(lower, x(end)) }),
      svg("path", { class: "bound upper", d: staircase(upper, x(end)) }),
      [...dots(lower), ...dots(upper)],
    ),
    ...names(upper.at(-1), lower.at(-1), x(end)),
  ];
  return { shapes, points, top, bottom };
}

/** A close-up keeps only the steps that are near to where their bound is now. */
function costsInView(steps, isCloseUp) {
  const costs = steps.map((step) => step.cost);
  if (!isCloseUp) return costs;
  const { at } = costAxis(costs, 10);
  const latest = Object.fromEntries(steps.map(({ side, cost }) => [side, cost]));
  const isNear = ({ side, cost }) => Math.abs(at(cost) - at(latest[side])) <= NEAR;
  return steps.filter(isNear).map((step) => step.cost);
}

function staircase(points, end) {
  if (!points.length) return "";
  return `M${points[0].x} ${points[0].y}${points.map(({ x, y }) => `H${x}V${y}`).join("")}H${end}`;
}

function between(upper, lower, end) {
  if (!upper.length || !lower.length) return "";
  const back = lower.toReversed().map(({ x, y }) => `V${y}H${Math.max(x, upper[0].x)}`);
  return `${staircase(upper, end)}${back.join("")}Z`;
}

/** Of those that one engine would put on top of each other, the last. */
function dots(points) {
  const cell = (length) => Math.floor(length / (2 * DOT_RADIUS));
  const apart = new Map(points.map((p) => [`${cell(p.x)} ${cell(p.y)} ${p.engine}`, p]));
  return [...apart.values()].map(({ x, y, engine }) =>
    svg("circle", { class: "step", cx: x, cy: y, r: DOT_RADIUS, style: engineStyle(engine) }),
  );
}

function names(upper, lower, x) {
  const name = (y, text) => svg("text", { class: "name", x, y, "text-anchor": "end" }, text);
  if (upper && upper.cost === lower?.cost) return [name(upper.y - 10, "Optimum")];
  const hasRoomAbove = lower && (!upper || lower.y - upper.y > 32);
  return [
    upper && name(upper.y - 9, "Best cost"),
    lower && name(lower.y + (hasRoomAbove ? -9 : 17), "Lower bound"),
  ].filter(Boolean);
}
