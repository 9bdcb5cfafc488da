// Starts the page, and shows the view that the address names.

import { call, json } from "./api.js";
import { byId, fill } from "./dom.js";
import { setEngines } from "./engines.js";
import { prepareForm } from "./form.js";
import { showGlance } from "./glance.js";
import { showJob } from "./job.js";
import { prepareKey } from "./key.js";
import { showList } from "./list.js";
import { poll, turns } from "./polling.js";
import { showCaller, showUsage } from "./team.js";

const FOR_EVER = new AbortController().signal;
const [nextView, nextCaller] = [turns(), turns()];

function showView(setup) {
  const signal = nextView();
  const id = location.hash.match(/^#\/jobs\/(\w+)$/)?.[1];
  byId("home").hidden = Boolean(id);
  byId("job").replaceChildren();
  document.title = "corehit";
  if (id) return showJob(id, setup.options, signal);
  showList(signal);
  showUsage(signal);
}

poll(FOR_EVER, async () => {
  const setup = await json("page/setup");
  const showAll = () => {
    for (const id of ["rows", "refusal"]) fill(byId(id));
    showCaller(nextCaller());
    showView(setup);
  };
  setEngines(setup.engines);
  prepareForm(setup);
  prepareKey((key) => call("v1/caller", { key }), showAll);
  showGlance(FOR_EVER);
  showAll();
  addEventListener("hashchange", () => {
    showView(setup);
    scrollTo(0, 0);
    (byId("name") ?? byId("submission-title")).focus();
  });
});
