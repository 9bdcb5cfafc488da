// Asking again and again, through outages, for as long as a view is on show.

import { Refusal } from "./api.js";
import { byId, fill } from "./dom.js";

const RETRY_SECONDS = 2;

/**
 * `step` returns the seconds until the next one, or nothing to stop. Of the refusals, those that
 * may pass are tried again, and any other goes to `onRefusal` and ends it.
 */
export async function poll(signal, step, onRefusal = () => {}) {
  let isAway = false;
  while (!signal.aborted) {
    let seconds = RETRY_SECONDS;
    try {
      seconds = await step();
      if (isAway) document.querySelectorAll("#away, .passing").forEach((notice) => fill(notice));
      isAway = false;
    } catch (error) {
      if (signal.aborted) break;
      if (!(error instanceof Refusal)) throw error;
      if (!error.mayPass) {
        onRefusal(error);
        break;
      }
      fill(byId("away"), `${error.message} The page will catch up when it is back.`);
      isAway = true;
    }
    if (seconds === undefined) break;
    await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
    await inSight();
  }
  if (isAway) fill(byId("away"));
}

const inSight = () =>
  document.hidden &&
  new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));

/** Each call gives a new signal, and aborts the one before. */
export function turns() {
  let turn;
  return () => {
    turn?.abort();
    turn = new AbortController();
    return turn.signal;
  };
}
