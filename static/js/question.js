// One item on an instrument's page.

import { readPastDate } from "./dates.js";
import { readNumber } from "./numbers.js";
import { part, say } from "./parts.js";

const NONE = "none";

export class Question {
  constructor(element) {
    this.element = element;
    this.name = element.dataset.item;
    this.rules = JSON.parse(element.dataset.rules);
    this.inputs = [...element.querySelectorAll(".answer [name]")];
    this.reasons = [...element.querySelectorAll(".reasons input")];
    // The server does not ask twice about an unusual value that it has already saved.
    const isSaved = Number(element.closest("form")?.elements.base_revision?.value) > 0;
    this.accepted = isSaved && !this.confirmation ? this.inputs[0].defaultValue : null;
  }

  get label() {
    return this.element.querySelector(".ask > span").firstChild.textContent.trim();
  }

  get confirmation() {
    return this.element.querySelector(".doubt input");
  }

  get typed() {
    return this.inputs.filter((input) => (isButton(input) ? input.checked : input.value.trim())).map((input) => input.value.trim());
  }

  /** As the server would read it: an `error`, or a `value` and perhaps a `doubt`. Empty when blank. */
  get reading() {
    const typed = this.typed;
    if (!typed.length) return {};
    if (this.rules.kind === "number") return readNumber(this.inputs[0].value, this.rules);
    if (this.rules.kind === "date") return readPastDate(typed[0]);
    if (this.rules.kind === "text") return readText(typed[0], this.rules);
    return { value: this.rules.kind === "ticks" ? typed.filter((code) => code !== NONE) : typed[0] };
  }

  /** Null when blank or impossible. */
  get value() {
    return this.reading.value ?? null;
  }

  get isSettled() {
    return this.typed.length > 0 || this.reasons.some((reason) => reason.checked);
  }

  showReasons(open) {
    if (!this.reasons.length) return;
    this.element.querySelector(".reasons").hidden = !open;
    this.element.querySelector(".no-answer").setAttribute("aria-expanded", open);
  }

  /** An answer and a reason for having none exclude each other, as do "none" and any other tick. */
  changed(input) {
    if (this.reasons.includes(input) && input.checked) {
      this.inputs.forEach(clear);
    } else if (this.inputs.includes(input) && this.typed.length) {
      this.reasons.forEach(clear);
      this.showReasons(false);
      if (input.type === "checkbox" && input.checked) {
        this.inputs.filter((other) => (other.value === NONE) !== (input.value === NONE)).forEach(clear);
      }
    }
    if (!input.name.endsWith("__confirm")) {
      this.showError(null);
      this.element.querySelector(".doubt")?.remove();
    }
  }

  /** Answer as if by hand. */
  enter(text) {
    this.inputs[0].value = text;
    this.inputs[0].dispatchEvent(new Event("input", { bubbles: true }));
  }

  showError(message) {
    this.element.querySelector(".problem")?.remove();
    this.element.classList.toggle("has-error", Boolean(message));
    const field = isButton(this.inputs[0]) ? null : this.inputs[0];
    field?.removeAttribute("aria-invalid");
    field?.removeAttribute("aria-describedby");
    if (!message) return;
    const problem = Object.assign(part("problem"), { id: `${this.name}-error` });
    problem.querySelector("span").textContent = message;
    this.element.append(problem);
    field?.setAttribute("aria-invalid", "true");
    field?.setAttribute("aria-describedby", problem.id);
  }

  /** Marks an impossible or unusual answer. True if the server would refuse it as it stands. */
  check() {
    const { error, doubt } = this.reading;
    const typed = this.inputs[0].value;
    if (error) this.showError(say(...error));
    if (this.rules.kind === "number" && this.confirmation?.value !== `=${typed}`) {
      this.element.querySelector(".doubt")?.remove();
      if (doubt && typed !== this.accepted) {
        const box = part("doubt");
        box.querySelector("p span").textContent = say(...doubt);
        Object.assign(box.querySelector("input"), { name: `${this.name}__confirm`, value: `=${typed}` });
        this.element.append(box);
      }
    }
    return Boolean(error) || this.confirmation?.checked === false;
  }

  focus() {
    (this.inputs.find((input) => input.checked) ?? this.inputs[0]).focus();
  }
}

function readText(text, { limit }) {
  const { length } = [...text];
  if (length > limit) return { error: ["too_long", { length, limit }] };
  return text.includes("\0") ? { error: ["null_character"] } : { value: text };
}

/**
 * Marks and returns the questions that would make the server refuse the form; with `complete`, its gaps too.
 * An instrument's checks of one answer against another exist only on the server.
 */
export function problems(questions, { complete = false } = {}) {
  const asked = questions.filter((question) => !question.element.hidden);
  const settled = new Set(asked.filter((question) => question.isSettled).map((question) => question.name));
  const rowsInUse = new Set(asked.filter((question) => question.value !== null).map((question) => question.rules.first));

  function lack({ name, rules, reasons, typed }) {
    if (rowsInUse.has(name) && !typed.length) return "headless_row";
    if (settled.has(name)) return null;
    if (!complete || rules.optional || rules.unless.some((other) => settled.has(other))) return null;
    return reasons.length ? "needed_or_reason" : "needed";
  }

  return asked.filter((question) => {
    const lacking = lack(question);
    if (!question.typed.length) question.showError(lacking && say(lacking));
    return question.check() || lacking;
  });
}

export const isButton = (input) => input.type === "radio" || input.type === "checkbox";

export function clear(input) {
  if (isButton(input)) input.checked = false;
  else input.value = "";
}
