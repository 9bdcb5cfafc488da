// A job's state and status, in plain words.

import { html } from "./dom.js";
import { cost, counted } from "./units.js";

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

const STOP_REASONS = {
  optimal: "It proved the optimum",
  infeasible: "It proved that there is no solution",
  gap: "It reached its gap",
  target: "It reached its target",
  time_limit: "Its time ran out",
  work_limit: "It reached its work limit",
  stall_limit: "It stopped finding better solutions",
  memory_limit: "It reached its memory limit",
  exhausted: "Its engine can do no more",
  cancelled: "It was cancelled",
  bad_input: "Its file or its changes are at fault",
  workers_lost: "It kept losing its worker",
  error: "It met an error",
};

export const stopReason = (job) => STOP_REASONS[job.stop_reason];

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
  if (job.state === "running") return job.phase === "reading" ? "Reading" : "Searching";
  if (job.state === "cancelled") return "Cancelled";
  return job.status === "feasible" ? "A solution, not yet proved the best" : "No solution yet";
}

export function meaning(job) {
  const [lower, upper] = [cost(job.lower_bound_text), cost(job.upper_bound_text)];
  const caveat = job.proof === "floating_point" ? " That bound rests on floating point." : "";
  const why = job.state === "done" && stopReason(job) ? ` ${stopReason(job)}.` : "";
  if (job.state === "failed") return job.error;
  if (job.status === "optimal") return `No solution costs less than ${upper}.${caveat}`;
  if (job.status === "infeasible") return "The hard constraints cannot all hold together.";
  if (job.status === "feasible") {
    return `The best so far costs ${upper}, and none can cost less than ${lower}.${caveat}${why}`;
  }
  if (job.state === "queued") return placeInQueue(job);
  if (job.phase === "reading") return "Reading and simplifying the problem.";
  if (job.state === "running") return "Looking for a first solution.";
  return `It stopped before it found one, or showed that there is none.${why}`;
}

function placeInQueue({ phase, queue_position }) {
  const place = queue_position
    ? `It is behind ${counted(queue_position, "job")} of its team.`
    : "It is its team's next job.";
  return phase === "held_back" ? `${place} The team has all the workers that it may.` : place;
}
