// The buttons of a job: cancel, give more time, download, edit and delete.

import { call, download, jobPath } from "./api.js";
import { acting, byId, fill } from "./dom.js";
import { prepareEditing } from "./editing.js";
import { listAddress } from "./filters.js";
import { hasEnded, isProved, nameOf } from "./status.js";
import { fileSize } from "./units.js";

const ENDINGS = { json: "json", mse: "txt" };
const FORMULA_ENDING = /(\.(wcnf|cnf|opb|wbo|json))?(\.(gz|xz|lzma|bz2|zst))?$/i;

/** Returns the function that shows the actions that fit a job. */
export function prepareActions(id, signal, onChange) {
  const [path, notice] = [jobPath(id), byId("job-error")];
  let job;
  const on = (button, action) => button.addEventListener("click", acting(button, notice, action));
  const post = (route, query) =>
    call(`${path}/${route}`, { method: "POST", query, signal }).finally(onChange);
  const resume = () =>
    post("resume", { time_limit: byId("more-seconds").value, ...goalsLifted(job) });

  on(byId("cancel"), () => post("cancel"));
  byId("resume").addEventListener("submit", acting(byId("give-time"), notice, resume));
  // The second click of a double one was meant for whatever stood there before.
  byId("give-time").addEventListener(
    "click",
    (event) => event.detail > 1 && event.preventDefault(),
  );
  const save = (route, ending, query) =>
    download(`${path}/${route}`, `${nameOf(job).replace(FORMULA_ENDING, "")}.${ending}`, query);
  for (const button of byId("downloads").children) {
    const format = button.value;
    on(button, () => save("solution", `solution.${ENDINGS[format]}`, { format }));
  }
  on(byId("certificate"), () => save("certificate", "pbp"));
  on(byId("clause-form"), () => save("certificate/clauses", "pbp.wcnf"));
  on(byId("input"), () => download(`${path}/input`, nameOf(job)));
  on(byId("delete"), async () => {
    if (!confirm(`Delete “${nameOf(job)}” for your whole team?`)) return;
    await call(path, { method: "DELETE" });
    if (!signal.aborted) location.hash = listAddress;
  });
  prepareEditing(() => job, onChange);

  return (latest) => {
    if (latest.state !== job?.state) fill(notice);
    showActions((job = latest));
  };
}

/** A job that has met its gap or its target would stop again at once. */
function goalsLifted({ gap, options, upper_bound_text, lower_bound_text }) {
  const lifted = {};
  if (gap === null) return lifted;
  if (gap <= options.gap) lifted.gap = "0";
  if (options.target && Number(upper_bound_text) <= Number(options.target)) {
    lifted.target = lower_bound_text;
  }
  return lifted;
}

function showActions(job) {
  const focused = document.activeElement;
  const goals = Object.keys(goalsLifted(job)).join(" and the ");
  // It keeps its room, so that nothing else moves under the pointer.
  byId("cancel").classList.toggle("spent", hasEnded(job));
  if (!hasEnded(job)) byId("cancel").hidden = false;
  byId("resume").hidden = !hasEnded(job) || isProved(job) || job.stop_reason === "bad_input";
  fill(byId("resume-note"), goals && `It goes on past the ${goals} that you set.`);
  byId("downloads").hidden = job.upper_bound_text === null;
  for (const [id, title, bytes] of [
    ["certificate", "Certificate", job.certificate_bytes],
    ["clause-form", "Clause form", job.clause_form_bytes],
  ]) {
    byId(id).hidden = bytes === null;
    fill(byId(id), bytes !== null && `${title} (${fileSize(bytes)})`);
  }
  if (focused?.closest("#report :is([hidden], .spent)")) byId("headline").focus();
}
