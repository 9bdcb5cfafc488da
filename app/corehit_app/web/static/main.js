// Starts the page, and shows the view that the address names.

import { json } from "./api.js";
import { byId } from "./dom.js";
import { setEngines } from "./engines.js";
import { prepareForm } from "./form.js";
import { showGlance } from "./glance.js";
import { showJob } from "./job.js";
import { offerKey } from "./key.js";
import { showList } from "./list.js";
import { poll, turns } from "./polling.js";

const FOR_EVER = new AbortController().signal;
const nextView = turns();

function showView(setup) {
  const signal = nextView();
  const id = location.hash.match(/^#\/jobs\/(\w+)$/)?.[1];
  byId("home").hidden = Boolean(id);
  byId("job").replaceChildren();
  document.title = "corehit";
  if (id) showJob(id, setup.options, signal);
  else showList(signal);
}

poll(FOR_EVER, async () => {
  const setup = await json("page/setup");
  setEngines(setup.engines);
  prepareForm(setup);
  showGlance(FOR_EVER);
  byId("home").hidden = false;
  if (setup.needs_key) await offerKey();
  showView(setup);
  addEventListener("hashchange", () => {
    showView(setup);
    scrollTo(0, 0);
    (byId("name") ?? byId("submission-title")).focus();
  });
});
