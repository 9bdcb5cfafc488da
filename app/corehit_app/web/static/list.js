// The list of jobs, with its filters and pages.

import { json } from "./api.js";
import { byId, fill, html } from "./dom.js";
import { poll, turns } from "./polling.js";
import { badge, nameOf } from "./status.js";
import { cost, duration, fitting, moment, percent } from "./units.js";

const PAGE_SIZE = 10;
const REFRESH_SECONDS = 1.5;

const nextQuery = turns();
let view;
/** Those of the pages from the second to the one on show. */
let cursors = [];
let next = null;

export function showList(signal) {
  view = signal;
  refresh();
}

function refresh() {
  const signal = AbortSignal.any([view, nextQuery()]);
  const filters = Object.fromEntries(new FormData(byId("filters")));
  const query = { ...filters, limit: PAGE_SIZE, cursor: cursors.at(-1) };
  const noRows =
    Object.values(filters).some(Boolean) || cursors.length
      ? "No job matches."
      : "No jobs yet. Pick an example, and watch its bounds close.";
  next = null;
  poll(
    signal,
    async () => {
      showPage(await json("v1/jobs", { query, signal }), noRows);
      return REFRESH_SECONDS;
    },
    (refusal) => showPage({ jobs: [], next: null }, refusal.message),
  );
}

function showPage(page, noRows) {
  next = page.next;
  showRows(page.jobs);
  fill(
    byId("no-rows"),
    page.jobs.length ? [] : next ? "None here, but there are older jobs." : noRows,
  );
  byId("pages").hidden = !next && !cursors.length;
  byId("newer").ariaDisabled = String(!cursors.length);
  byId("older").ariaDisabled = String(!next);
  fill(byId("page-number"), `Page ${cursors.length + 1}`);
}

/** A job keeps its row from one refresh to the next, and so the keyboard keeps its place. */
function showRows(jobs) {
  const list = byId("rows");
  const rows = jobs.map((job) => byId(`row-${job.id}`) ?? emptyRow(job));
  for (const row of [...list.children]) if (!rows.includes(row)) row.remove();
  rows.forEach((row, index) => {
    fill(row.firstChild, cells(jobs[index]));
    if (list.children[index] !== row) list.insertBefore(row, list.children[index] ?? null);
  });
}

const emptyRow = ({ id }) =>
  html("li", { id: `row-${id}` }, html("a", { class: "row", href: `#/jobs/${id}` }));

function cells(job) {
  const note = [moment(job.created_at), ...job.tags].join(" · ");
  const upper = cost(job.upper_bound_text);
  return [
    html("span", {}, html("strong", {}, nameOf(job)), html("small", {}, note)),
    html("span", {}, badge(job)),
    html("span", { "data-label": "Cost", class: fitting(upper) }, upper),
    html("span", { "data-label": "Gap" }, percent(job.gap)),
    html("span", {}, job.started_at ? duration(job.seconds) : "–"),
  ];
}

byId("filters").addEventListener("submit", (event) => event.preventDefault());
byId("filters").addEventListener("input", () => {
  cursors = [];
  refresh();
});
byId("newer").addEventListener("click", () => cursors.pop() && refresh());
byId("older").addEventListener("click", () => next && cursors.push(next) && refresh());
