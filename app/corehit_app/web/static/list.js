// The list of jobs, with its filters and pages.

import { download, json } from "./api.js";
import { acting, byId, fill, html } from "./dom.js";
import { filters, readAddress, writeAddress } from "./filters.js";
import { poll, turns } from "./polling.js";
import { badge, nameOf } from "./status.js";
import { cost, counted, duration, fitting, moment, percent } from "./units.js";

const PAGE_SIZE = 10;
const REFRESH_SECONDS = 1.5;

const nextQuery = turns();
let view = AbortSignal.abort();
/** Those of the pages from the second to the one on show. */
let cursors = [];
let next = null;

export function showList(signal) {
  view = signal;
  cursors = readAddress();
  refresh();
}

function refresh() {
  if (view.aborted) return;
  const signal = AbortSignal.any([view, nextQuery()]);
  const query = { ...filters(), limit: PAGE_SIZE, cursor: cursors.at(-1) };
  const isFiltered = Object.keys(filters()).length > 0;
  const noRows =
    isFiltered || cursors.length
      ? "No job matches."
      : "No jobs yet. Pick an example, and watch its bounds close.";
  next = null;
  writeAddress(cursors);
  fill(byId("list-notice"));
  byId("delete-matches").hidden = !isFiltered;
  poll(
    signal,
    async () => {
      showPage(await json("v1/jobs", { query, signal }), noRows);
      return REFRESH_SECONDS;
    },
    (refusal) => showPage({ jobs: [], next: null }, refusal.message),
  );
}

async function deleteMatches() {
  if (!confirm("Delete every job that has ended and matches these filters, on all pages?")) return;
  const { deleted } = await json("v1/jobs", { method: "DELETE", query: filters() });
  cursors = [];
  refresh();
  fill(byId("list-notice"), `Deleted ${counted(deleted, "job")}.`);
}

const exportMatches = () => download("v1/jobs", "jobs.csv", { ...filters(), format: "csv" });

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
  const note = [job.submitted_by, ...job.tags]
    .filter(Boolean)
    .flatMap((text) => [" · ", html("bdi", {}, text)]);
  const name = html("strong", { dir: "auto" }, nameOf(job));
  const upper = cost(job.upper_bound_text);
  return [
    html("span", {}, name, html("small", {}, moment(job.created_at), note)),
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
for (const [id, action] of Object.entries({
  export: exportMatches,
  "delete-matches": deleteMatches,
})) {
  byId(id).addEventListener("click", acting(byId(id), byId("list-notice"), action));
}
byId("newer").addEventListener("click", () => cursors.pop() && refresh());
byId("older").addEventListener("click", () => next && cursors.push(next) && refresh());
