// An instrument's page: skips and progress.

import { plainDigits } from "./digits.js";
import { holds } from "./expressions.js";
import { keep } from "./keeping.js";
import { rowList } from "./lists.js";
import { Question } from "./question.js";
import { recordings } from "./recordings.js";
import { tools } from "./tools.js";

const form = document.getElementById("entry");
const context = JSON.parse(document.getElementById("skip-context").textContent);
const questions = [...form.querySelectorAll("[data-item]")].map((element) => new Question(element));
const lists = [...form.querySelectorAll(".list")].map((element) => rowList(element, unsaved));
const byName = Object.fromEntries(questions.map((question) => [question.name, question]));
const questionOf = (element) => byName[element.closest("[data-item]")?.dataset.item];
const showRecordings = recordings(form, byName);

const isAsked = (question) => !question.element.hidden;
const isCovered = (question) => question.rules.unless.some((name) => isAsked(byName[name]) && byName[name].isSettled);
const needed = () => questions.filter((one) => isAsked(one) && !one.rules.optional && (one.isSettled || !isCovered(one)));

function refresh() {
  const values = { ...context };
  for (const question of questions) {
    question.element.hidden = Boolean(question.rules.when) && !holds(question.rules.when, values);
    values[question.name] = isAsked(question) ? question.value : null;
  }
  for (const group of form.querySelectorAll(".section, .list")) group.hidden = !group.querySelector("[data-item]:not([hidden])");
  for (const showRows of lists) showRows();
  showRecordings();
  for (const button of form.querySelectorAll("[data-quick]")) {
    button.classList.toggle("btn-primary", button.textContent === questionOf(button).typed[0]);
  }
  for (const text of form.querySelectorAll("[data-varies]")) {
    if (values[text.dataset.varies] !== null) text.hidden = text.dataset.code !== values[text.dataset.varies];
  }
  for (const radio of form.querySelectorAll("[type=radio]")) radio.wasChecked = radio.checked;

  const all = needed();
  const done = all.filter((question) => question.isSettled).length;
  Object.assign(document.getElementById("progress"), { max: all.length || 1, value: done });
  const count = document.getElementById("count");
  count.textContent = count.dataset.text.replace("{done}", done).replace("{all}", all.length);
}

function unsaved() {
  refresh();
  form.dispatchEvent(new Event("answered"));
}

function restored(inputs) {
  for (const question of questions) question.showReasons(question.reasons.some((reason) => reason.checked));
  refresh();
  for (const question of questions.filter(isAsked)) if (question.rules.kind === "number") question.check();
  for (const box of form.querySelectorAll("[name$=__confirm]")) box.checked = inputs.some(([name, value]) => name === box.name && value === box.value);
}

function learn(typed) {
  for (const [name, value] of Object.entries(typed)) if (!(name in byName)) context[name] = plainDigits(value).trim().replace(",", ".") || null;
  refresh();
}

function answered(input) {
  questionOf(input)?.changed(input);
  unsaved();
}

function listen() {
  form.addEventListener("input", (event) => answered(event.target));
  form.addEventListener("click", ({ target }) => {
    if (target.type === "radio" && target.wasChecked) {
      target.checked = false; // a second tap takes the answer back
      answered(target);
    } else if ("quick" in target.dataset) {
      const [field] = questionOf(target).inputs;
      field.value = target.textContent;
      answered(field);
    } else if (target.matches(".no-answer")) {
      const question = questionOf(target);
      const chosen = question.reasons.some((reason) => reason.checked);
      question.showReasons(chosen || target.getAttribute("aria-expanded") === "false");
    } else if (target.dataset.rest) {
      for (const question of needed().filter((one) => !one.isSettled && one.reasons.length)) {
        const reason = question.reasons.find((one) => one.value === target.dataset.rest);
        reason.checked = true;
        question.showReasons(true);
        question.changed(reason);
      }
      unsaved();
    }
  });
  tools(form, questions);
}

refresh();
if (!("readOnly" in form.dataset)) {
  listen();
  keep(form, questions, { restored, learn }).finally(() => (form.dataset.ready = ""));
}
