// The standing balance test's recordings. Each goes into the outbox as soon as it exists, ahead of its form,
// whose answer only names it. The server measures and draws it.

import { asFile, capture, fault, reachSensor } from "./motion.js";
import * as outbox from "./offline/outbox.js";
import { fill } from "./parts.js";
import { clear } from "./question.js";

const LEAD_IN_MS = 3000; // so that the tap on Start is not taken for sway

const panel = document.getElementById("sensor");
const say = (what, values) => fill(panel.dataset[what], values);
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
const newKey = () => `rec-${[...crypto.getRandomValues(new Uint8Array(8))].map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;

class Pose {
  constructor(form, question, byName) {
    const sibling = (suffix) => byName[question.name.replace(/recording$/, suffix)];
    Object.assign(this, { form, question, path: sibling("path"), start: sibling("from_s"), axis: byName.balance_axis });
    const find = (selector) => question.element.querySelector(selector);
    [this.place, this.detach] = [find(".recorded"), find("[data-detach]")];
    const picker = find("[type=file]");
    find("[data-pick]").addEventListener("click", () => picker.click());
    picker.addEventListener("input", (event) => event.stopPropagation()); // it is no answer
    picker.addEventListener("change", async () => {
      if (picker.files.length) await this.add(picker.files[0], { isOnlyCopy: false });
      picker.value = "";
    });
    this.detach.addEventListener("click", () => confirm(say("sure")) && this.remove());
    for (const trial of [1, 2]) this.watch(sibling(`${trial}_s`), sibling(`${trial}_held`));
  }

  get key() {
    return this.question.typed[0] ?? "";
  }

  url(key) {
    return `${this.form.dataset.visit}recordings/${encodeURIComponent(key)}/`;
  }

  async unsent(key) {
    return (await outbox.mine()).find((row) => row.key === key && outbox.isUnsent(row));
  }

  watch(time, held) {
    let stop;
    time.inputs[0].addEventListener("input", () => {
      if (time.value === null) return;
      const answer = held.inputs.find((input) => input.value === (time.value >= time.rules.countdown.seconds ? "1" : "0"));
      answer.checked = true;
      held.changed(answer);
    });
    time.element.addEventListener("timer", ({ detail: { state, began } }) => {
      const samples = stop?.();
      stop = state === "running" && time.element.dataset.leadIn ? capture(began, time.rules.countdown.seconds) : null;
      if (state === "up" && samples) this.recorded(samples);
    });
  }

  recorded(samples) {
    const wrong = fault(samples, JSON.parse(panel.dataset.limits));
    if (wrong) this.question.showError(say(...wrong));
    else this.add(asFile(samples), { isOnlyCopy: true });
  }

  async add(file, { isOnlyCopy }) {
    const bytes = await file.arrayBuffer().catch(() => null);
    if (!bytes) return this.question.showError(say("unread"));
    const [key, before] = [newKey(), [this.key, this.start.inputs[0].value, this.path.inputs[0].value]];
    const { visit, title } = this.form.dataset;
    const heading = this.question.element.closest(".section").querySelector("h2").textContent;
    const details = { kind: "recording", key, subject: key, url: `${this.url(key)}store/`, partOf: location.pathname, visit };
    const row = await outbox.add({ ...details, title: `${title} · ${say("title")} · ${heading}`, inputs: [["participant_key", document.body.dataset.participantKey]], file: { name: file.name, bytes } }).catch(() => null);
    if (!row) return this.place.append(element("a", { textContent: say("unkept"), href: URL.createObjectURL(file), download: file.name }));
    this.sending = key;
    this.enter(key);
    const { outcome, problem } = await outbox.send(row);
    this.sending = null;
    if (outcome === "rejected" && !isOnlyCopy) {
      await outbox.discard(({ id }) => id === row.id);
      this.enter(...before);
      this.question.showError(problem);
    } else await this.forget(before[0]);
    this.refresh({ again: true });
  }

  enter(key, start = "", path = "") {
    this.path.reasons.forEach(clear);
    this.path.showReasons(false);
    this.path.enter(path);
    this.start.enter(start);
    this.question.enter(key);
  }

  /** One that was never sent, and that no save on this tablet names, need not go. */
  async forget(key) {
    const isNamed = (await outbox.mine()).some((row) => row.inputs?.some(([, value]) => value === key));
    if (key && !isNamed) await outbox.discard((row) => row.key === key);
  }

  remove() {
    this.forget(this.key);
    this.enter("");
  }

  async refresh({ again = false } = {}) {
    const { key } = this;
    this.detach.hidden = !key;
    this.path.element.classList.toggle("worked-out", Boolean(key));
    const query = new URLSearchParams({ axis: this.axis.value ?? "", start: this.start.typed[0] ?? "" });
    const wanted = key && `${this.url(key)}?${query}`;
    if (wanted === this.shown && !again) return;
    this.shown = wanted;
    const turn = (this.turn = Symbol());
    const content = key ? await this.content(key, wanted) : "";
    if (turn !== this.turn) return;
    this.place.replaceChildren(content);
    const isAsked = this.start.typed.length > 0 || content.matches?.("[data-spare]");
    this.start.element.classList.toggle("worked-out", !isAsked);
  }

  async content(key, url) {
    const line = (textContent, className = "quiet") => element("p", { textContent, className });
    if (key === this.sending) return line(say("sending"));
    const row = await this.unsent(key);
    if (row) return row.state === "attention" ? line(row.problem, "problem") : line(say("waiting"));
    try {
      const response = await fetch(url, { signal: AbortSignal.timeout(20_000) });
      if (response.status === 404) return line(say("lost"), "problem");
      return new DOMParser().parseFromString(await response.text(), "text/html").querySelector("[data-figure]") ?? line(say("unseen"));
    } catch {
      return line(say("unseen"));
    }
  }
}

function sensorSwitch(questions) {
  const button = panel.querySelector("button");
  function show(state) {
    button.setAttribute("aria-pressed", state === "on");
    button.classList.toggle("btn-primary", state === "on");
    panel.querySelector("[role=status]").textContent = say(state);
    for (const { element } of questions.filter((one) => one.rules.countdown)) element.dataset.leadIn = state === "on" ? LEAD_IN_MS : "";
  }
  button.addEventListener("click", async () => show(button.matches(".btn-primary") ? "off" : await reachSensor()));
  show("off");
}

/** Gives a function to call whenever the answers may have changed. */
export function recordings(form, byName) {
  if (!panel) return () => {};
  const questions = Object.values(byName);
  const poses = questions.filter((one) => one.element.matches(".shape-recording")).map((one) => new Pose(form, one, byName));
  const axis = byName.balance_axis;
  if (!axis.typed.length) axis.inputs.at(-1).checked = true;
  byName.balance_filter_hz.element.classList.add("worked-out");
  sensorSwitch(questions);
  outbox.changes.addEventListener("change", ({ detail }) => {
    for (const pose of poses.filter((one) => one.key && one.key === detail.settled?.key)) {
      pose.refresh({ again: true });
      if (detail.sent) form.dispatchEvent(new Event("measured"));
    }
  });
  outbox.retryParts(location.pathname);
  return () => poses.forEach((pose) => pose.refresh());
}
