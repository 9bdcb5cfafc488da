// A job's state and status, in plain words.

import { html } from "./dom.js";
import { cost } from "./units.js";

const BADGES = {
  queued: "Queued",
  running: "Running",
  cancelled: "Cancelled",
  failed: "Failed",
  optimal: "Optimal",
  feasible: "Feasible",
  infeasible: "Infeasible",
  unknown: "Unknown",
};

export const hasEnded = (job) => job.state !== "queued" && job.state !== "running";

export const isProved = (job) => job.status === "optimal" || job.status === "infeasible";

export const nameOf = (job) => job.name ?? `Job ${job.id.slice(0, 8)}`;

export function badge(job) {
  const kind = job.state === "done" ? job.status : job.state;
  return html("span", { class: `badge ${kind}` }, BADGES[kind]);
}

export function headline(job) {
  if (job.state === "failed") return "This job failed";
  if (job.status === "optimal") return "Solved, and proved the best";
  if (job.status === "infeasible") return "There is no solution";
  if (job.state === "queued") return "Waiting for a worker";
  if (job.state === "running") return "Searching";
  if (job.state === "cancelled") return "Cancelled";
  return job.status === "feasible" ? "A solution, not yet proved the best" : "No solution yet";
}

export function meaning(job) {
  const [lower, upper] = [cost(job.lower_bound_text), cost(job.upper_bound_text)];
  const caveat = job.proof === "floating_point" ? " That bound rests on floating point." : "";
  if (job.state === "failed") return job.error;
  if (job.status === "optimal") return `No solution costs less than ${upper}.${caveat}`;
  if (job.status === "infeasible") return "The hard constraints cannot all hold together.";
  if (job.status === "feasible") {
    return `The best so far costs ${upper}, and none can cost less than ${lower}.${caveat}`;
  }
  if (job.state === "queued") return "It starts as soon as one is free.";
  if (job.state === "running") return "Looking for a first solution.";
  return "It stopped before it found one, or showed that there is none.";
}
