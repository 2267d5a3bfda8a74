// A delay between two answers: starts its clock, and offers the minutes. reminder.js announces it.

import { forget, recall, remember } from "./device.js";
import { say, words } from "./parts.js";
import { minutesOf } from "./reminder.js";

const SAME_TRIAL_MS = 60_000; // a change after a longer pause is a correction, and leaves the clock alone

export function delay(form, question, questions) {
  const key = `delay:${location.pathname}:${question.name}:${document.body.dataset.participantKey}`;
  const [after, before] = [question.rules.delay.after, question.rules.delay.before].map((name) => questions.find((one) => one.name === name));
  const note = question.element.querySelector(".delay");
  const offer = question.element.querySelector("[data-minutes]");

  function begin() {
    const code = location.pathname.split("/")[2]; // never a name: this goes into the browser's storage
    remember(key, {
      began: Date.now(),
      expires: Date.now() + question.rules.range[1] * 60_000,
      allowed: question.rules.likely,
      url: `${location.pathname}#${question.element.id}`,
      what: `${code} · ${before.label}`,
      words: Object.fromEntries(["waiting", "due", "late", "hand_back", "open", "dismiss"].map((name) => [name, words()[`delay_${name}`]])),
    });
  }

  function show() {
    const kept = recall(key);
    offer.hidden = !kept;
    const values = kept && { minutes: minutesOf(kept), from: kept.allowed[0], to: kept.allowed[1] };
    if (kept) offer.textContent = say("delay_enter", values);
    note.textContent = kept ? say(kept.ended ? "delay_ended" : "delay_running", values) : say("delay_idle", { label: after.label });
    note.hidden = !kept && question.isSettled;
  }

  form.addEventListener("input", ({ target }) => {
    const kept = recall(key);
    if (after.element.contains(target)) {
      if (after.value === null) forget(key);
      else if (!question.isSettled && !before.isSettled && (!kept || Date.now() - kept.began < SAME_TRIAL_MS)) begin();
    } else if (before.element.contains(target) && kept) {
      remember(key, { ...kept, ended: before.isSettled ? (kept.ended ?? Date.now()) : null });
    } else if (question.element.contains(target) && question.isSettled) {
      forget(key);
    } else return;
    if (!before.element.contains(target)) show(); // nothing above the grid changes in mid-recall
  });
  offer.addEventListener("click", () => {
    question.enter(minutesOf(recall(key)));
    question.check();
  });
  show();
  setInterval(show, 1000);
}
