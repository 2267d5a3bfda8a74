// Recording an adverse event, with or without a network.

import * as copies from "../copies.js";
import { withEarlyTaps } from "../unsaved.js";
import { isStoredPage, nowIn } from "./network.js";
import * as outbox from "./outbox.js";
import { inWords, saveThroughOutbox } from "./saving.js";
import { ready } from "./tablet.js";

const form = document.querySelector("main form[method=post]");
const warning = document.getElementById("unalerted");
const { key, aware_at: awareAt } = form.elements;

if (isStoredPage) {
  key.value = crypto.randomUUID(); // one stored page serves for any number of events
  awareAt.value = form.elements.prefilled.value = nowIn(warning.dataset.zone).replace("T", " ");
}
const atLoad = copies.inputsOf(form);
const restored = ready.then(() => {
  const copy = !("bound" in warning.dataset) && copies.kept();
  if (copy) copies.restore(form, withEarlyTaps(copy.inputs, { atLoad, now: copies.inputsOf(form) }));
});
// Kept any sooner, a first key would overwrite what is about to come back.
form.addEventListener("input", () => restored.finally(() => copies.keep(form, warning.dataset.title, Date.now(), { shown: inWords(form) })));
form.querySelector(".btn-quiet").addEventListener("click", () => copies.drop());

saveThroughOutbox(form, {
  describe: () => ({ kind: "event", subject: key.value, key: key.value, title: warning.dataset.title }),
  isReady: () => form.reportValidity(),
  before: () => restored.catch(() => {}),
  stored: copies.drop,
  kept() {
    form.hidden = document.querySelector(".lead").hidden = true;
    warning.hidden = document.getElementById("carry-on").hidden = false;
    for (const text of warning.querySelectorAll("[data-when]")) text.hidden = text.dataset.when !== "kept";
    warning.focus();
    outbox.send();
  },
});
document.getElementById("carry-on").addEventListener("click", () => history.back());
outbox.changes.addEventListener("change", ({ detail }) => {
  if (form.hidden && detail.sent?.key === key.value) location.assign(document.getElementById("tablet-state").dataset.page);
});
