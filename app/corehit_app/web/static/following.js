// Keeps up with a job: its fields by asking, and the moves of its bounds by their stream.

import { events, jobPath, json } from "./api.js";
import { poll, turns } from "./polling.js";
import { hasEnded } from "./status.js";

const OPEN_SECONDS = 0.4;
/** Someone else may resume it, or delete it. */
const ENDED_SECONDS = 5;

/** Returns a function that makes it look again at once. */
export function follow(id, view, { onJob, onMove, onRefusal }) {
  const nextTurn = turns();
  let lastEvent = "0";

  async function stream(signal) {
    const request = { signal, headers: { "Last-Event-ID": lastEvent } };
    for await (const message of events(`${jobPath(id)}/events`, request)) {
      if (signal.aborted || message.event === "end") return;
      if (message.event !== "bounds") continue;
      lastEvent = message.id;
      onMove(JSON.parse(message.data));
    }
    return OPEN_SECONDS; // It broke off, as it does when the API restarts.
  }

  function refresh() {
    const signal = AbortSignal.any([view, nextTurn()]);
    let [isStreaming, streamedEnd] = [false, undefined];
    const step = async () => {
      const job = await json(jobPath(id), { signal });
      if (signal.aborted) return;
      onJob(job);
      // A browser has six connections for all its tabs, so a hidden one holds none.
      if (!isStreaming && !document.hidden && !(hasEnded(job) && job.finished_at === streamedEnd)) {
        [isStreaming, streamedEnd] = [true, job.finished_at];
        poll(signal, () => stream(signal)).finally(() => (isStreaming = false));
      }
      return hasEnded(job) ? ENDED_SECONDS : OPEN_SECONDS;
    };
    poll(signal, step, onRefusal);
  }

  document.addEventListener("visibilitychange", refresh, { signal: view });
  refresh();
  return refresh;
}
