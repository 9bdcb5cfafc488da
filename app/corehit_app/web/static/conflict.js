// Hard constraints that cannot hold together, and the user's choices among them.

import { toJson } from "./api.js";
import { lead, rows } from "./cards.js";
import { html, pair } from "./dom.js";
import { setting } from "./solution.js";
import { counted } from "./units.js";

/** Whether a member of a conflict is the assumption of this value. */
export const assumes = ({ label, line }, name, value) =>
  label === `assumed: ${name} = ${toJson(value)}` ||
  (line === null && label === `${value ? "" : "-"}${name} 0`); // Of a file of clauses.

/** The names of the choices that are in a conflict. */
export const chosenIn = (conflict, values) =>
  [...values.keys()].filter((name) => conflict.some((c) => assumes(c, name, values.get(name))));

const placeOf = ({ line, label }) => (line && label !== `line ${line}` ? `line ${line}` : "");

/** The choices come first, since they are what the user can change. */
export function conflictRows(conflict, values = new Map()) {
  const names = chosenIn(conflict, values);
  const isRule = (culprit) => !names.some((name) => assumes(culprit, name, values.get(name)));
  const row = (item) =>
    typeof item === "string"
      ? pair(setting(item, values.get(item)), html("small", {}, "your choice"))
      : pair(item.label, placeOf(item));
  return rows([...names, ...conflict.filter(isRule)], row);
}

export function conflictParts({ conflict, minimal }, values) {
  if (!conflict.length) return [lead("The time ran out before a conflict was found.")];
  const need = minimal
    ? "Without any one of them, the others can."
    : "A smaller set may conflict too.";
  const text =
    conflict.length === 1
      ? "This constraint can never hold."
      : `These ${counted(conflict.length, "constraint")} cannot hold together. ${need}`;
  return [lead(text), ...conflictRows(conflict, values)];
}
