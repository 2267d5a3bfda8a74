// A visit's page: taking it offline, and where each of its forms is.

import * as copies from "../copies.js";
import { standing } from "../unsaved.js";
import { mark } from "./marks.js";
import { isStoredPage } from "./network.js";
import * as outbox from "./outbox.js";
import { ready } from "./tablet.js";
import * as visits from "./visits.js";

const panel = document.getElementById("take");
const { visit, list } = panel.dataset;
const copiesAtStart = new Map();

function show(state) {
  for (const part of panel.querySelectorAll("[data-when]")) part.hidden = !part.dataset.when.includes(state);
}

async function markForms() {
  const rows = await outbox.mine();
  const open = [];
  const links = document.querySelectorAll("[data-form]");
  for (const link of links) {
    const onPage = { finished: "finished" in link.dataset, unsaved: "unsaved" in link.dataset, isStoredPage };
    const saves = rows.filter((row) => row.subject === link.pathname);
    // A copy that was autosaved after this page was made is still news to it.
    const { mark: state, isFinished } = standing({ ...onPage, saves, copy: copiesAtStart.get(link.pathname) ?? null });
    link.querySelector("[data-mark]")?.remove();
    if (state) link.lastElementChild.before(mark(state));
    if (!isFinished) open.push(link.href);
  }
  const count = document.getElementById("finished");
  count.previousElementSibling.value = links.length - open.length;
  count.textContent = count.dataset.text.replace("{done}", links.length - open.length).replace("{all}", links.length);
  const onward = document.getElementById("continue");
  if (onward) Object.assign(onward, { hidden: !open.length, href: open[0] ?? onward.href });
  if (onward && open.length < links.length) onward.firstChild.textContent = onward.dataset.text;
}

panel.querySelector("[data-take]").addEventListener("click", () => {
  show("storing");
  visits.take(list).then(() => show("stored"), () => show("failed"));
});
panel.querySelector("[data-remove]").addEventListener("click", () => visits.remove(visit).then(() => show("absent")));

let hasSent = false;
outbox.changes.addEventListener("change", ({ detail }) => {
  hasSent ||= detail.sent?.visit === visit;
  if (hasSent && detail.outcome) location.reload(); // for the scores
  else markForms();
});

await ready;
for (const copy of copies.mine()) copiesAtStart.set(copy.url, copy);
markForms();
if ("erased" in panel.dataset) show("erased");
else if (!visits.isPossible) show("impossible");
else show((await visits.has(visit)) ? "stored" : "absent");
if (!isStoredPage) visits.refresh(visit);
