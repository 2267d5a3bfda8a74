// The assessor's tools in a form.

import { delay } from "./delays.js";
import { keys } from "./keys.js";
import { timers } from "./stopwatch.js";
import { quickTaps } from "./taps.js";

/** A message moves what is below it, so it waits until the tap that left the field has landed. */
function checkOnLeaving(questions) {
  const left = new Set();
  let isPressed = false;

  function check() {
    if (isPressed) return;
    for (const question of left) question.check();
    left.clear();
  }

  for (const question of questions.filter((one) => ["number", "text", "date"].includes(one.rules.kind))) {
    question.inputs[0].addEventListener("blur", () => (left.add(question), setTimeout(check)));
  }
  document.addEventListener("mousedown", () => (isPressed = true));
  for (const type of ["mouseup", "dragend", "keydown"]) {
    document.addEventListener(type, () => ((isPressed = false), setTimeout(check)), { capture: true });
  }
}

export function tools(form, questions) {
  checkOnLeaving(questions);
  keys(form, questions);
  timers(questions);
  for (const question of questions) {
    if (question.rules.delay) delay(form, question, questions);
    if (question.element.matches(".shape-ticks, .shape-pair")) quickTaps(question);
  }
}
