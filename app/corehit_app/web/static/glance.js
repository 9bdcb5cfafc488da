// The queue and the workers, over all keys, as the service's metrics give them.

import { byId, fill, html } from "./dom.js";
import { poll } from "./polling.js";

const REFRESH_SECONDS = 2;

export function showGlance(signal) {
  poll(signal, async () => {
    // Not through `call`: a proxy may keep the metrics to itself, and that is no outage.
    const metrics = await fetch("metrics")
      .then((response) => (response.ok ? response.text() : ""))
      .catch(() => "");
    fill(byId("glance"), itemsOf(new Map(metrics.split("\n").map((line) => line.split(" ")))));
    return REFRESH_SECONDS;
  });
}

function itemsOf(metrics) {
  if (!metrics.has("corehit_workers")) return [];
  const figure = (name) => html("b", {}, Number(metrics.get(name)).toLocaleString("en"));
  const workers = Number(metrics.get("corehit_workers"));
  const noun = workers === 1 ? "worker" : "workers";
  return [
    workers
      ? [figure("corehit_workers_busy"), " of ", figure("corehit_workers"), ` ${noun} busy`]
      : html("span", { class: "badge failed" }, "No workers"),
    [figure('corehit_jobs{state="running"}'), " running"],
    [figure('corehit_jobs{state="queued"}'), " queued"],
  ].map((parts) => html("li", {}, parts));
}
