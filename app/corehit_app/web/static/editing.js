// The dialog that changes a job's name, tags, priority and retention.

import { call, jobPath } from "./api.js";
import { acting, byId, fill } from "./dom.js";

export function prepareEditing(shownJob, onChange) {
  const [dialog, notice] = [byId("edit-dialog"), byId("edit-error")];
  const fields = [...dialog.querySelectorAll("input")];

  function open() {
    for (const field of fields) {
      field.value = field.defaultValue = [shownJob()[field.name] ?? []].flat().join(", ");
    }
    fill(notice);
    dialog.showModal();
  }

  /** Only what was edited, since someone else may have changed the rest meanwhile. */
  async function save() {
    const edited = fields.filter(({ value, defaultValue }) => value !== defaultValue);
    const changes = Object.fromEntries(
      edited.map(({ name, value }) => [name, value.trim() || null]),
    );
    if (edited.length) {
      await call(jobPath(shownJob().id), { method: "PATCH", body: JSON.stringify(changes) });
    }
    dialog.close();
    onChange();
  }

  byId("edit").addEventListener("click", open);
  byId("discard").addEventListener("click", () => dialog.close());
  dialog.addEventListener("input", () => fill(notice));
  dialog.addEventListener("submit", acting(byId("save"), notice, save));
}
