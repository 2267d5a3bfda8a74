// Answering and moving with keys, for typing from paper.

import { plainDigits } from "./digits.js";
import { clear, isButton } from "./question.js";

const changed = (input) => input.dispatchEvent(new Event("input", { bubbles: true }));
const labelOf = (input) => input.nextElementSibling.innerText.trim().toLowerCase();

export function keys(form, questions) {
  let digits = ""; // typed so far in this question, where codes run past 9

  function go(question) {
    question.focus();
    if (question.inputs[0].type === "text") question.inputs[0].select();
    question.element.scrollIntoView({ block: "nearest" });
  }

  const inReach = () => questions.filter((question) => question.inputs[0].offsetParent);

  function move(from, step) {
    const shown = inReach();
    const next = shown[shown.indexOf(from) + step];
    if (next) go(next);
    else if (step > 0) form.querySelector("button[value=complete]")?.focus();
  }

  function choose(question, key) {
    const starting = (text) => question.inputs.filter((input) => input.dataset.key.startsWith(text));
    digits = starting(digits + key).length ? digits + key : key;
    const byKey = starting(digits);
    const byLetter = /\p{L}/u.test(key) ? question.inputs.filter((input) => labelOf(input).startsWith(key)) : [];
    const input = byKey.find((one) => one.dataset.key === digits) ?? (byLetter.length === 1 ? byLetter[0] : null);
    if (!input) return;
    input.checked = true;
    changed(input);
    if (byKey.length <= 1) move(question, 1);
  }

  function tick(question, key) {
    const input = question.inputs.find((one) => one.dataset.key === key);
    if (!input) return;
    input.checked = !input.checked;
    changed(input);
  }

  /** True if the key was ours. */
  function pressed({ key, target, shiftKey, repeat }) {
    const question = questions.find((one) => one.element.contains(target));
    if (!question) {
      if (key === "Enter") form.querySelector("button[value=complete]")?.focus(); // Enter never saves half a form
      return key === "Enter";
    }
    const step = { Enter: shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[key];
    if (step) {
      const isHeldEnter = repeat && key === "Enter";
      if (isHeldEnter) return true;
      // A new message holds the cursor once, so that a typist with eyes on the paper does not run past it.
      const wasMarked = question.element.querySelector(".problem, .doubt");
      if (step > 0 && question.check() && !wasMarked) target.select();
      else move(question, step);
      return true;
    }
    if (!isButton(target) || !question.inputs.includes(target)) return false;
    if (key === "Backspace" || key === "Delete") {
      digits = "";
      question.inputs.forEach(clear);
      changed(target);
      return true;
    }
    if (!/^[\p{L}\p{Nd}]$/u.test(key)) return false;
    if (!repeat) (target.type === "radio" ? choose : tick)(question, plainDigits(key).toLowerCase());
    return true;
  }

  form.addEventListener("focusin", () => (digits = ""));
  document.addEventListener(
    "keydown",
    (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
      if (event.key === "Enter" && event.target.matches("body, .keys[open] summary")) {
        const first = inReach().find((question) => !question.isSettled) ?? inReach()[0];
        if (first) go(first);
      } else if (!(form.contains(event.target) && event.target.matches("input") && pressed(event))) return;
      event.preventDefault();
      event.stopPropagation();
    },
    { capture: true },
  );
  form.querySelector(".keys").hidden = false;
}
