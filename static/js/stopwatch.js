// Stopwatches and countdowns. One runs at a time, in a panel that leaves the form above it in reach.

import { beep, buzz, forget, keepAwake, readySound, recall, remember, ring } from "./device.js";
import { part, say } from "./parts.js";

const KEY = `timer:${location.pathname}:${document.body.dataset.participantKey}`;
const BOUNCE_MS = 300; // a second tap this soon was not meant
const LINGER_MS = 1200; // the result stays up, and takes a late tap that would have hit "Save"
const LOADING_MS = 3000; // time enough for a reloaded form to get its answers back
const ABANDONED_MS = 60 * 60 * 1000;

// The wall clock, because it outlasts a reload; less the time that the event waited to be handled.
const timeOf = (event) => Date.now() - (performance.now() - event.timeStamp);
const minutesAndSeconds = (seconds) => `${Math.floor(seconds / 60)}:${`${seconds % 60}`.padStart(2, "0")}`;
const countOf = (question) => question.value ?? 0;

function face(ms, limit) {
  if (limit) {
    const left = Math.ceil(limit - ms / 1000);
    return limit > 60 ? minutesAndSeconds(left) : `${left}`;
  }
  return (Math.floor(ms / 100) / 10).toFixed(1);
}

class Timer {
  /** `before` has what the fields held at the start, for Cancel. */
  constructor(question, questions, { began, before }) {
    const { seconds, counts = [] } = question.rules.countdown ?? {};
    Object.assign(this, { question, began, limit: seconds, state: "running" });
    this.counted = counts.map((name) => questions.find((one) => one.name === name));
    this.before = before ?? Object.fromEntries([question, ...this.counted].map((one) => [one.name, one.inputs[0].value]));
    // A countdown that ran out while the page was away is entered only once somebody agrees.
    this.isUnseen = Boolean(before) && began + seconds * 1000 < Date.now() + LOADING_MS;
    this.button = question.element.querySelector("[data-stopwatch]");
    this.panel = part("timer");
    const heading = question.element.closest(".section").querySelector("h2").textContent;
    this.find(".timer-title").textContent = `${heading} · ${question.label}`;
    this.counters = this.counted.map((one) => this.counter(one));

    const stop = this.find(".timer-face");
    // A finger that slides or lingers makes no click, and must still stop the watch.
    stop.addEventListener("pointerup", (event) => this.press(timeOf(event)));
    stop.addEventListener("click", (event) => event.detail || this.press(timeOf(event)));
    this.find("[data-cancel]").addEventListener("click", () => this.cancel());
    this.find("[data-resume]").addEventListener("click", () => this.resume());
    document.querySelector("main").append(this.panel);
    this.ticking = setInterval(() => this.tick(), 50);
    this.run();
  }

  run() {
    this.show("running");
    remember(KEY, { item: this.question.name, began: this.began, before: this.before });
  }

  /** The stop was a slip of the finger, so the clock goes on from its first start. */
  resume() {
    if (!this.counted.includes(this.question)) this.question.enter(this.before[this.question.name]);
    this.run();
    this.find(".timer-face").focus({ preventScroll: true });
  }

  find(selector) {
    return this.panel.querySelector(selector);
  }

  counter(question) {
    const counter = part("counter");
    const [add, undo] = counter.querySelectorAll("button");
    const step = (by) => (question.enter(Math.max(0, countOf(question) + by)), buzz(30), this.tick());
    add.querySelector("span").textContent = question.label;
    undo.setAttribute("aria-label", say("one_fewer", { label: question.label }));
    add.addEventListener("click", () => step(1));
    undo.addEventListener("click", () => step(-1));
    this.find(".timer-body").append(counter);
    return counter.querySelector("b");
  }

  show(state) {
    this.state = this.panel.dataset.state = state;
    const isRunning = state === "running";
    this.find(".timer-action").textContent = say({ running: "stop", stopped: "done", up: this.isUnseen ? "enter_it" : "done" }[state] ?? "entered");
    this.find("[role=alert]").textContent = state === "up" ? say("time_is_up") : "";
    this.find("[data-resume]").hidden = state !== "stopped";
    this.button.querySelector("span").textContent = say(isRunning ? "stop" : "start");
    this.button.classList.toggle("btn-primary", isRunning);
    for (const other of document.querySelectorAll("[data-stopwatch]")) other.disabled = isRunning && other !== this.button;
    keepAwake(this, state !== "ended");
    this.question.element.dispatchEvent(new CustomEvent("timer", { detail: { state, began: this.began } }));
  }

  tick() {
    this.counters.forEach((shown, place) => (shown.textContent = countOf(this.counted[place])));
    if (this.state !== "running") return;
    this.leadIn();
    const ms = Math.max(0, Date.now() - this.began);
    if (ms >= this.limit * 1000) this.timeUp();
    else this.find(".timer-digits").textContent = face(ms, this.limit);
  }

  /** A test may begin some seconds after its tap. */
  leadIn() {
    const seconds = Math.ceil((this.began - Date.now()) / 1000);
    if (seconds <= 0 && !this.isEarly) return;
    this.isEarly = seconds > 0;
    this.find(".timer-action").textContent = say(this.isEarly ? "starts_in" : "stop", { seconds });
    if (!this.isEarly) beep();
  }

  write(seconds) {
    if (this.counted.includes(this.question)) return;
    this.question.enter(seconds);
    this.question.check();
  }

  timeUp() {
    this.find(".timer-digits").textContent = face(this.limit * 1000, this.limit);
    this.show("up");
    if (this.isUnseen) return;
    this.write(this.limit);
    forget(KEY);
    ring();
  }

  press(at) {
    const ms = at - this.began;
    if (this.state === "running" && ms >= this.limit * 1000) return this.timeUp();
    if (this.state === "running" && ms > BOUNCE_MS) {
      // Cut, not rounded: a stand of 9.996 s was not held for ten.
      const seconds = (Math.floor(ms / 10) / 100).toFixed(2);
      this.find(".timer-digits").textContent = seconds;
      this.write(seconds);
      buzz(60);
      this.stoppedAt = at;
      if (!this.counted.length) return this.end(LINGER_MS);
      // Stop is next to the counters, and a long test cannot simply be done again.
      forget(KEY);
      this.show("stopped");
    } else if (this.state === "stopped" && at - this.stoppedAt > BOUNCE_MS) {
      this.end(BOUNCE_MS);
    } else if (this.state === "up" && ms > this.limit * 1000 + BOUNCE_MS) {
      if (this.isUnseen) this.write(this.limit);
      this.end(BOUNCE_MS);
    }
  }

  cancel() {
    if (Math.abs(Date.now() - this.began) < BOUNCE_MS) return;
    if (this.counted.some(countOf) && !confirm(say("cancel_counts"))) return;
    for (const one of [this.question, ...this.counted]) {
      if (one.inputs[0].value !== this.before[one.name]) one.enter(this.before[one.name]);
    }
    this.end(0);
  }

  end(linger) {
    forget(KEY);
    this.show("ended");
    if (this.panel.contains(document.activeElement)) this.button.focus({ preventScroll: true });
    setTimeout(() => this.close(), linger);
  }

  close() {
    clearInterval(this.ticking);
    keepAwake(this, false);
    this.panel.remove();
  }
}

export function timers(questions) {
  const timed = questions.filter((question) => question.element.querySelector("[data-stopwatch]"));
  let timer;

  function start(question, began) {
    timer?.close();
    readySound();
    timer = new Timer(question, questions, { began });
    for (const counted of timer.counted) counted.enter(0);
    timer.tick();
    timer.find(".timer-face").focus({ preventScroll: true });
    // Slips are ticked while the watch runs, so their grid must be clear of the panel.
    question.element.closest(".section").querySelector(".shape-ticks")?.scrollIntoView({ block: "nearest" });
  }

  for (const question of timed) {
    question.element.querySelector("[data-stopwatch]").addEventListener("click", (event) => {
      const sinceEnd = timer?.state === "up" ? timeOf(event) - timer.began - timer.limit * 1000 : Infinity;
      const isSame = timer?.question === question && timer.panel.isConnected;
      // A tap meant as Stop can come just after the end, and must not start the test again.
      if (isSame && (timer.state !== "up" || sinceEnd < LINGER_MS)) timer.press(timeOf(event));
      else start(question, timeOf(event) + Number(question.element.dataset.leadIn ?? 0));
    });
  }

  const kept = recall(KEY);
  const question = timed.find((one) => one.name === kept?.item);
  if (question && Date.now() - kept.began < ABANDONED_MS) timer = new Timer(question, questions, kept);
  else forget(KEY);
}
