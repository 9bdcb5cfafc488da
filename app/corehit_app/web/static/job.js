// The view of one job.

import { prepareActions } from "./actions.js";
import { Chart } from "./chart.js";
import { byId, fill, html, pair } from "./dom.js";
import { timeShares } from "./engines.js";
import { listAddress } from "./filters.js";
import { follow } from "./following.js";
import { optionTitle } from "./options.js";
import { turns } from "./polling.js";
import { showQuestions } from "./questions.js";
import { badge, hasEnded, headline, meaning, nameOf, stopReason } from "./status.js";
import { cost, duration, fileSize, fitting, moment, percent } from "./units.js";

export function showJob(id, options, signal) {
  byId("job").append(byId("job-view").content.cloneNode(true));
  byId("back").href = listAddress;
  const chart = new Chart(signal);
  const nextEnd = turns();
  let shownEnd;

  function onJob(job) {
    showReport(job, options);
    showActions(job);
    chart.show(job);
    if (job.finished_at !== shownEnd) showQuestions(job, AbortSignal.any([signal, nextEnd()]));
    shownEnd = job.finished_at;
  }

  const refresh = follow(id, signal, { onJob, onMove: (move) => chart.add(move), onRefusal });
  const showActions = prepareActions(id, signal, refresh);
}

function onRefusal(refusal) {
  byId("report").hidden = true;
  fill(byId("state"));
  fill(byId("job-error"), refusal.message);
}

function showReport(job, options) {
  document.title = `${nameOf(job)} · corehit`;
  byId("report").hidden = false;
  fill(byId("name"), nameOf(job));
  fill(byId("state"), badge(job));
  fill(byId("headline"), headline(job));
  fill(byId("meaning"), meaning(job));
  fill(
    byId("warnings"),
    job.warnings.map((text) => html("p", { class: "notice warning" }, text)),
  );
  byId("figures").hidden = job.status === "infeasible" || !job.started_at;
  fill(byId("figures"), byId("figures").hidden ? [] : figures(job));
  byId("ranks").hidden = byId("figures").hidden || !(job.ranks?.length > 1);
  fill(byId("ranks").tBodies[0], byId("ranks").hidden ? [] : job.ranks.map(rankRow));
  fill(byId("time"), timeShares(job));
  fill(byId("details"), details(job, options));
}

function figures(job) {
  const costFigure = (term, text) =>
    html("div", {}, html("dt", {}, term), html("dd", { class: fitting(text) }, text));
  // A job that was resumed has a limit for its last stretch alone.
  const hasLimit = !hasEnded(job) && job.attempts <= 1;
  const limit = hasLimit ? html("small", {}, ` of ${duration(job.options.time_limit)}`) : "";
  return [
    costFigure("Best cost (upper bound)", cost(job.upper_bound_text)),
    costFigure("Lower bound", cost(job.lower_bound_text)),
    pair("Gap", percent(job.gap)),
    pair("Time", duration(job.seconds), limit),
  ];
}

const rankRow = ({ rank, upper_bound_text, lower_bound_text }) =>
  html(
    "tr",
    {},
    html("th", { scope: "row" }, String(rank)),
    [upper_bound_text, lower_bound_text].map((text) => html("td", {}, cost(text))),
  );

function details(job, options) {
  const { tags, priority, workers, callback_url } = job;
  const values = { ...job.options, tags, priority, workers, callback_url };
  const text = (value) => [value ?? []].flat().join(", ");
  const isWorthShowing = (option) =>
    option.name !== "time_limit" &&
    text(values[option.name]) !== text(option.default) &&
    option.name in values;
  return [
    ["Id", job.id],
    ["Submitted", moment(job.created_at)],
    ["Sent by", job.submitted_by && `${job.submitted_by}, of ${job.team}`],
    ["Why it ended", stopReason(job)],
    ["Processor time", job.cpu_seconds !== null && duration(job.cpu_seconds)],
    ["Peak memory", job.peak_memory_mb && fileSize(job.peak_memory_mb * 2 ** 20)],
    ["Callback", job.callback_state],
    ["Kept until", job.expires_at && moment(job.expires_at)],
    ["Attempts", job.attempts > 1 && String(job.attempts)],
    ["Time limit", `${job.options.time_limit.toLocaleString("en")} s`],
    ...options.filter(isWorthShowing).map(({ name }) => [optionTitle(name), text(values[name])]),
  ]
    .filter(([, value]) => value)
    .map(([term, value]) => pair(term, shortened(value)));
}

const shortened = (text) => (text.length > 300 ? `${text.slice(0, 300)}…` : text);
