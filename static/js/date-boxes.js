// Gives each date or time box a calendar, and says below it how what was typed is read.
// The box stays plain text and is all that is sent, so nothing half typed can pass for a blank.

import { inWords, readMoment, readPartialDate, readTime, readWholeDate } from "./dates.js";
import { fill } from "./parts.js";

/** @type {Record<string, {read: typeof readTime, picker: string}>} */
const KINDS = {
  date: { read: readWholeDate, picker: "date" },
  partial: { read: readPartialDate, picker: "date" },
  time: { read: readTime, picker: "time" },
  moment: { read: readMoment, picker: "datetime-local" },
};

const parts = /** @type {HTMLTemplateElement} */ (document.getElementById("date-box-parts"));
const problems = JSON.parse(document.getElementById("date-problems")?.textContent ?? "{}");

/** @param {string} iso A date, a time or both. */
const spelledOut = (iso) => iso.replace(/^\d{4}[-\d]*/, inWords).replace(/ (?=\d\d:)/, ", ");

/**
 * Scripts fill and clear boxes too, which fires no event.
 * @param {HTMLInputElement} box
 * @param {() => void} then
 */
function whenSetByScript(box, then) {
  Object.defineProperty(box, "value", {
    configurable: true,
    get: () => Reflect.get(HTMLInputElement.prototype, "value", box),
    set(text) {
      Reflect.set(HTMLInputElement.prototype, "value", text, box);
      then();
    },
  });
}

/**
 * The browser's own picker lies unseen over the calendar's icon. It has no name, and only fills the box.
 * @param {HTMLInputElement} picker
 * @param {HTMLInputElement} box
 */
function connect(picker, box) {
  picker.addEventListener("click", () => picker.showPicker?.());
  picker.addEventListener("keydown", () => box.focus());
  for (const type of ["input", "change"]) {
    picker.addEventListener(type, (event) => {
      event.stopPropagation();
      if (!picker.value) return;
      box.value = picker.value.replace("T", " ");
      box.dispatchEvent(new Event(type, { bubbles: true }));
    });
  }
}

/** @param {HTMLInputElement} box */
function equip(box) {
  const kind = KINDS[box.dataset.dateBox ?? ""];
  if (!kind) return;
  const added = /** @type {DocumentFragment} */ (parts.content.cloneNode(true));
  const picker = /** @type {HTMLInputElement} */ (added.querySelector("input"));
  const words = /** @type {HTMLElement} */ (added.querySelector(".date-words"));
  const isQuestion = Boolean(box.closest("[data-item]")); // which shows its own problems
  const serversProblem = () => box.parentElement?.querySelectorAll(".invalid-feedback") ?? [];

  function show() {
    const typed = box.value.trim();
    const { value = "", error } = kind.read(typed);
    const problem = typed && error && !isQuestion ? fill(problems[error[0]], error[1]) : "";
    const isSaid = problem && document.activeElement !== box && !serversProblem().length;
    box.setCustomValidity(problem);
    words.textContent = spelledOut(value);
    if (words.textContent === typed) words.textContent = "";
    if (isSaid) words.textContent = problem;
    words.classList.toggle("is-problem", Boolean(isSaid));
    const pickable =
      value.length < "2019-03-14".length && picker.type === "date" ? "" : value.replace(" ", "T");
    if (picker.value !== pickable) picker.value = pickable;
  }

  function edited() {
    box.classList.remove("is-invalid");
    box.removeAttribute("aria-invalid");
    for (const outdated of serversProblem()) outdated.remove();
    show();
  }

  picker.type = kind.picker;
  picker.disabled = box.disabled;
  box.after(added);
  connect(picker, box);
  whenSetByScript(box, show);
  box.addEventListener("input", edited);
  box.addEventListener("blur", show);
  addEventListener("pageshow", show);
  show();
}

for (const box of document.querySelectorAll("input")) equip(box);
