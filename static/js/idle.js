// The browser's half of the idle timeout: see study/idle.py. Touches and keys keep the sign-in alive. An idle page is
// left, or covered if something may have been typed into it, so that signing in again brings that back.

import { csrfToken, isStoredPage, me, post } from "./offline/network.js";

const NAME = "myaha-active"; // in localStorage, so that work in one tab keeps the others open
const MINUTE = 60_000;
const template = document.getElementById("idle");

/** Covers the page until its user is back. Gives true if they signed in on the cover, and false if in another tab. */
export let signInAgain = async () => false;

function watch() {
  const { seconds, active, logout, login } = template.dataset;
  const [warning, cover] = document.importNode(template.content, true).children;
  const form = cover.querySelector("form");
  // These hold no identity, and a visit with no network must not be stopped by a password that cannot be checked.
  const worksOffline = isStoredPage || Boolean(document.getElementById("entry"));
  const holdsTyping = Boolean(document.querySelector("main form[method=post] :is(textarea, select, input:not([type=hidden]))"));
  let touchedAt = Date.now();
  let reportedAt = touchedAt;
  let endedAt = 0;
  const waiting = [];

  const shared = () => JSON.parse(localStorage.getItem(NAME)) ?? { user: me, at: 0 };
  const idleFor = () => Date.now() - Math.max(touchedAt, shared().user === me ? shared().at : 0);
  const isHandedOver = () => localStorage.getItem("myaha-lock") !== null;
  /** Undefined if the server does not say. */
  const signedIn = () => post(active, {}).then((reply) => reply.json()).then(({ user }) => user, () => undefined);

  function share() {
    try {
      localStorage.setItem(NAME, JSON.stringify({ user: me, at: touchedAt }));
    } catch {} // storage is full; this tab still has its own count
  }

  function close() {
    if (cover.open) return;
    document.documentElement.dataset.idle = "";
    document.body.append(cover);
    cover.showModal();
  }

  function open(isHere = false) {
    delete document.documentElement.dataset.idle;
    cover.close();
    cover.remove();
    form.reset();
    for (const token of document.querySelectorAll("[name=csrfmiddlewaretoken]")) token.value = csrfToken();
    touchedAt = reportedAt = Date.now();
    share();
    for (const resolve of waiting.splice(0)) resolve(isHere);
  }

  signInAgain = () => {
    reportedAt = Date.now();
    close();
    return new Promise((resolve) => waiting.push(resolve));
  };

  async function end() {
    endedAt = Date.now();
    if (!worksOffline) close();
    const isMine = shared().user === me;
    const reached = !isMine || (await post(logout, { idle: "" }).then(({ type }) => type === "opaqueredirect", () => false));
    if (!reached) return;
    close();
    if (!holdsTyping) location.replace(isMine ? `${login}?next=${encodeURIComponent(location.pathname + location.search)}` : "/");
  }

  async function report() {
    reportedAt = Date.now();
    const user = await signedIn();
    if (user !== undefined && user !== me && !worksOffline) close(); // the outbox tells the others
  }

  async function review() {
    if (isHandedOver()) return;
    if (cover.open) {
      const { user, at } = shared(); // they may have signed in again in another tab
      if (user === me && at > Math.max(endedAt, reportedAt) && ((reportedAt = Date.now()), (await signedIn()) === me)) open();
      return;
    }
    const left = seconds * 1000 - idleFor();
    if (left > MINUTE || left <= 0) warning.remove();
    else if (!warning.isConnected) document.body.append(warning);
    if (left <= 0 || (shared().user !== me && !worksOffline)) return Date.now() - endedAt > MINUTE && end();
    if (touchedAt > reportedAt && Date.now() - reportedAt > MINUTE) report();
  }

  function touched() {
    if (cover.open || Date.now() - touchedAt < 1000) return;
    if (idleFor() >= seconds * 1000) review(); // a tablet that slept has had no chance to notice
    if (cover.open) return;
    touchedAt = Date.now();
    share();
    review();
  }

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const [problem, button] = [form.querySelector("[role=alert]"), form.querySelector("button")];
    button.disabled = true;
    const answer = await post(form.action, [["username", document.body.dataset.username], ...new FormData(form)])
      .then((reply) => reply.json())
      .catch(() => ({ problem: problem.dataset.offline }));
    button.disabled = false;
    problem.hidden = !answer.problem;
    problem.textContent = answer.problem ?? "";
    if (answer.user === me) return open(true);
    if (answer.field === "code") form.elements.code.parentElement.hidden = false;
    form.elements[answer.field ?? "password"].select();
  });
  cover.addEventListener("keydown", (event) => event.stopPropagation()); // or a form's keys would answer its questions
  cover.addEventListener("close", () => "idle" in document.documentElement.dataset && cover.showModal()); // Escape

  for (const type of ["pointerdown", "keydown", "input", "wheel"]) addEventListener(type, touched, { capture: true, passive: true });
  document.addEventListener("visibilitychange", review);
  addEventListener("pageshow", review);
  setInterval(review, 5000);
  share();
}

if (template) watch();
