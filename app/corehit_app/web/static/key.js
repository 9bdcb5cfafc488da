// The API key: asked for when it is needed, tried before it is kept, and kept for the tab's life.

import { acting, byId, fill } from "./dom.js";

const ITEM = "corehit-key";
const dialog = byId("key-dialog");
const stored = () => sessionStorage.getItem(ITEM);
let hasAsked = false;

export const authorization = (key = stored()) => (key ? { Authorization: `Bearer ${key}` } : {});

/** After a refusal. It asks only once, so that a dialog that was closed stays closed. */
export function askForKey() {
  byId("change-key").hidden = false;
  if (!hasAsked) open(stored() ? "Your key is no longer accepted." : "");
  hasAsked = true;
}

/** `check` throws if a key is refused. After a change, what is on show belongs to the last key. */
export function prepareKey(check, onChange) {
  function use(key) {
    if (key) sessionStorage.setItem(ITEM, key);
    else sessionStorage.removeItem(ITEM);
    hasAsked = !key;
    dialog.close();
    onChange();
  }

  async function submit() {
    const key = byId("key").value.trim();
    if (!/^[ -~]+$/.test(key)) throw new Error("A key has only printable ASCII characters.");
    await check(key).catch((refusal) => {
      throw refusal.status === 401 ? new Error("This key is not known.") : refusal;
    });
    if (dialog.open) use(key);
  }

  byId("change-key").hidden = !stored();
  byId("change-key").addEventListener("click", () => open(""));
  byId("key-form").addEventListener("submit", acting(byId("use-key"), byId("key-error"), submit));
  byId("key").addEventListener("input", () => fill(byId("key-error")));
  byId("keep-key").addEventListener("click", () => dialog.close());
  byId("sign-out").addEventListener("click", () => use(null));
  dialog.addEventListener("close", () => (byId("key").value = ""));
}

function open(complaint) {
  fill(byId("key-error"), complaint);
  byId("sign-out").hidden = !stored();
  if (!dialog.open) dialog.showModal();
}
