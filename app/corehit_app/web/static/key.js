// The API key: asked for when it is needed, and kept for the life of the tab.

import { byId, fill } from "./dom.js";

const dialog = byId("key-dialog");
const stored = () => sessionStorage.getItem("corehit-key");
const waiting = [];

export const authorization = () => (stored() ? { Authorization: `Bearer ${stored()}` } : {});

/** Resolves once there is another key to try than that in the `refused` headers. */
export async function askForKey(refused) {
  if (refused.Authorization !== authorization().Authorization) return;
  open(stored() ? "This key is not known." : "");
  await new Promise((resolve) => waiting.push(resolve));
}

export async function offerKey() {
  byId("change-key").hidden = false;
  if (!stored()) await askForKey({});
}

function open(complaint) {
  byId("change-key").hidden = false;
  fill(byId("key-error"), complaint);
  if (!dialog.open) dialog.showModal();
}

byId("change-key").addEventListener("click", () => open(""));

byId("key-form").addEventListener("submit", (event) => {
  event.preventDefault();
  const key = byId("key").value.trim();
  if (!/^[ -~]+$/.test(key)) return open("A key has only printable ASCII characters.");
  sessionStorage.setItem("corehit-key", key);
  byId("key").value = "";
  dialog.close();
  if (!waiting.length) location.reload(); // What is on show belongs to the last key.
  waiting.splice(0).forEach((resolve) => resolve());
});
