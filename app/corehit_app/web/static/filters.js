// The list's filters and page. They stand in the address, so a reload or a link keeps them.

import { byId } from "./dom.js";

const form = byId("filters");
const typed = () => [...new FormData(form)].filter(([, value]) => value.trim());

/** Where "All jobs" leads back to. */
export let listAddress = "#/";

/** Returns the cursors of the pages from the second to the one on show. */
export function readAddress() {
  const given = new URLSearchParams(location.hash.split("?")[1]);
  for (const field of form.querySelectorAll("[name]")) field.value = given.get(field.name) ?? "";
  return given.get("pages")?.split(".") ?? [];
}

export function writeAddress(cursors) {
  const given = new URLSearchParams(typed());
  if (cursors.length) given.set("pages", cursors.join("."));
  listAddress = given.size ? `#/?${given}` : "#/";
  history.replaceState(null, "", listAddress);
}

/** As the service takes them. The dates are the user's own days, and the last one counts. */
export function filters() {
  const { from, to, ...query } = Object.fromEntries(typed());
  if (from) query.since = midnight(from, 0);
  if (to) query.until = midnight(to, 1);
  return query;
}

function midnight(day, daysLater) {
  const moment = new Date(`${day}T00:00`);
  moment.setDate(moment.getDate() + daysLater);
  return moment.toISOString();
}
