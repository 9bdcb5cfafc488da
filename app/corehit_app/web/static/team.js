// Who is signed in, and what each team that they see has used.

import { json } from "./api.js";
import { byId, fill, html } from "./dom.js";
import { poll } from "./polling.js";
import { duration, fileSize } from "./units.js";

const REFRESH_SECONDS = 3;
const MEGABYTE = 2 ** 20;

export function showCaller(signal) {
  const show = ({ name, team, admin }) => {
    document.body.classList.toggle("admin", Boolean(admin));
    const role = admin ? "admin" : team !== name && team;
    fill(byId("caller"), name && [name, role].filter(Boolean).join(" · "));
  };
  show({});
  poll(signal, async () => show(await json("v1/caller", { signal })));
}

export function showUsage(signal) {
  const show = (teams) => {
    byId("usage").hidden = !teams.length;
    fill(byId("teams"), teams.map(row));
  };
  const step = async () => {
    show((await json("v1/usage", { signal })).teams);
    return REFRESH_SECONDS;
  };
  show([]);
  poll(signal, step, () => show([]));
}

function row({ team, jobs, core_seconds, queued, running, stored_bytes, limits }) {
  const cell = (value, limit = null) =>
    html(
      "td",
      {},
      value.toLocaleString("en"),
      limit === null ? "" : html("small", {}, ` of ${limit}`),
    );
  return html(
    "tr",
    {},
    html("th", { scope: "row" }, html("bdi", {}, team)),
    cell(jobs),
    cell(duration(core_seconds)),
    cell(queued, limits.queued),
    cell(running, limits.running),
    cell(fileSize(stored_bytes), limits.stored_mb && fileSize(limits.stored_mb * MEGABYTE)),
  );
}
