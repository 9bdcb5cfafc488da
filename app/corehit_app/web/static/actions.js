// The buttons of a job: cancel, give more time, download.

import { call, jobPath } from "./api.js";
import { acting, byId, html } from "./dom.js";
import { hasEnded, isProved } from "./status.js";

const ENDINGS = { json: "json", mse: "txt" };
const FORMULA_ENDING = /(\.(wcnf|cnf|opb|wbo|json))?(\.(gz|xz|lzma|bz2|zst))?$/i;

export function prepareActions(id, signal, onChange) {
  const notice = byId("job-error");
  const change = (route, query) =>
    call(`${jobPath(id)}/${route}`, { method: "POST", query, signal }).finally(onChange);
  const cancel = () => change("cancel");
  const resume = () => change("resume", { time_limit: byId("more-seconds").value });
  byId("cancel").addEventListener("click", acting(byId("cancel"), notice, cancel));
  byId("resume").addEventListener(
    "submit",
    acting(byId("resume").lastElementChild, notice, resume),
  );
  for (const button of byId("downloads").children) {
    button.addEventListener(
      "click",
      acting(button, notice, () => download(id, button.value)),
    );
  }
}

export function showActions(job) {
  const focused = byId("actions").contains(document.activeElement) && document.activeElement;
  byId("cancel").hidden = hasEnded(job);
  byId("resume").hidden = !hasEnded(job) || isProved(job);
  byId("downloads").hidden = job.upper_bound_text === null;
  if (focused && focused.closest("[hidden]")) byId("headline").focus();
}

/** A plain link could not send the key. The bytes are saved unparsed, so no cost is rounded. */
async function download(id, format) {
  const name = `${byId("name").textContent.replace(FORMULA_ENDING, "")}.solution.${ENDINGS[format]}`;
  const response = await call(`${jobPath(id)}/solution`, { query: { format } });
  const href = URL.createObjectURL(await response.blob());
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
