// The engines: each has one colour, in the chart and beside its share of the time.

import { html, pair } from "./dom.js";
import { duration, percent } from "./units.js";

const COLOURS = 14;
const METHODS = new Map([
  ["ihs", "implicit hitting sets"],
  ["oll", "core-guided search"],
  ["mip", "integer programming"],
  ["bnb", "branch and bound"],
  ["clique", "maximum-weight clique search"],
  ["lp", "first-order linear relaxation"],
  ["local", "local search"],
  ["lsu", "solution-improving search"],
  ["polosat", "SAT-based local search"],
  ["lcg", "lazy clause generation"],
  ["jump", "local search on linear rows"],
  ["submip", "integer programs on neighbourhoods"],
  ["lns", "neighbourhood search"],
  ["jump", "local search on rows"],
  ["submip", "neighbourhoods solved as integer programs"],
  ["components", "independent parts, solved apart"],
]);

let engines = [];

export function setEngines(names) {
  engines = names;
}

/** What is not an engine, such as a checkpoint or another worker, is grey. */
export function engineStyle(name) {
  const index = engines.indexOf(name);
  return `--engine: var(${index < 0 ? "--muted" : `--engine-${index % COLOURS}`})`;
}

export const engineName = (name) =>
  html("span", { class: "engine", style: engineStyle(name) }, name);

export function timeShares({ stats }) {
  const times = Object.entries(stats)
    .filter(([key, seconds]) => key.startsWith("seconds_") && seconds > 0)
    .map(([key, seconds]) => [key.slice("seconds_".length), seconds])
    .sort(([one], [other]) => engines.indexOf(one) - engines.indexOf(other));
  if (!times.length) return [html("p", { class: "empty" }, "No engine has reported any time.")];
  const total = times.reduce((sum, [, seconds]) => sum + seconds, 0);
  const share = ([name, seconds]) =>
    html("span", { style: `${engineStyle(name)}; flex-grow: ${(100 * seconds) / total}` });
  const row = ([name, seconds]) =>
    pair(
      [engineName(name), " ", html("small", {}, METHODS.get(name) ?? "")],
      html("small", {}, percent(seconds / total)),
      html("span", {}, duration(seconds)),
    );
  return [
    html("div", { class: "shares" }, times.map(share)),
    html("dl", { class: "pairs" }, times.map(row)),
  ];
}
