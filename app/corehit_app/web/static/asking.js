// Questions about a job, and the short-lived jobs that try a change to it.
//
// Once its signal is aborted, a promise from here never settles. So a slow answer cannot overwrite
// a newer one.

import { call, jobPath, json, Refusal, toJson } from "./api.js";
import { poll } from "./polling.js";
import { hasEnded, nameOf } from "./status.js";

const WAIT_SECONDS = 0.5;
/** The page deletes its trials. The retention is for those of a tab that was closed. */
const OF_A_TRIAL = { tags: ["what-if"], retention: 3600, callback_url: null, certificate: false };

function awaited(path, query, signal, isDone, onWait) {
  return new Promise((resolve, reject) => {
    const step = async () => {
      const reply = await json(path, { query: { ...query, wait: WAIT_SECONDS }, signal });
      if (signal.aborted) return;
      if (isDone(reply)) return void resolve(reply);
      onWait?.(reply);
      return 0;
    };
    poll(signal, step, reject);
  });
}

/** `onWait` gets a sentence on why there is no answer yet. */
export function ask(job, question, query, signal, onWait) {
  const tell = ({ state }) => onWait(state === "queued" ? "Waiting for a worker…" : "Working…");
  return awaited(`${jobPath(job.id)}/${question}`, query, signal, (reply) => !reply.state, tell);
}

/** `onWait` gets the job as it stands. */
export const ended = (job, signal, onWait) =>
  awaited(jobPath(job.id), {}, signal, hasEnded, onWait);

export const solutionOf = (job, signal) =>
  new Promise((resolve, reject) => {
    const step = async () => {
      const solution = await json(`${jobPath(job.id)}/solution`, { signal });
      if (!signal.aborted) resolve(solution);
    };
    poll(signal, step, reject);
  });

export const derive = (job, changes) =>
  json(`${jobPath(job.id)}/derive`, { method: "POST", body: toJson(changes) });

/** A derived job that lasts as long as the signal, so that no worker is kept on an old one. */
export function trial(job, changes, signal) {
  const name = [...`What if: ${nameOf(job)}`].slice(0, 200).join("");
  const options = { name, ...OF_A_TRIAL };
  return new Promise((resolve, reject) => {
    // The request is never aborted, since only its reply says which job to delete.
    const step = async () => {
      const derived = await derive(job, { ...changes, options });
      const discard = () => call(jobPath(derived.id), { method: "DELETE" }).catch(() => {});
      if (signal.aborted) return void discard();
      signal.addEventListener("abort", discard);
      resolve(derived);
    };
    poll(signal, step, reject);
  });
}

/** For `catch`: a refusal is the user's to read, and anything else is a fault of the page. */
export const refused = (show) => (error) => {
  if (!(error instanceof Refusal)) throw error;
  show(error.message);
};
