// On every page: send what waits, say how things stand, and clear the tablet at sign-out.

import { sendCopies } from "../autosave.js";
import * as copies from "../copies.js";
import { checkAgainstPage, checkWithServer } from "./matching.js";
import { csrfToken, isStoredPage, me } from "./network.js";
import * as outbox from "./outbox.js";
import * as store from "./store.js";
import * as visits from "./visits.js";

const RETRY_MS = 15_000;
const notes = document.getElementById("tablet-state");
notes?.querySelector("[data-state=signed_out]").addEventListener("click", ({ currentTarget: link }) => {
  link.search = new URLSearchParams({ next: location.pathname });
});

function note(state, text) {
  const element = notes.querySelector(`[data-state=${state}]`);
  if (!element) return;
  element.hidden = !text;
  if (element.querySelector("b")) element.querySelector("b").textContent = text;
}

async function show({ outcome } = {}) {
  const unsent = (await store.all()).filter(outbox.isUnsent);
  const own = outbox.latest(unsent.filter(outbox.isMine));
  const elsewhere = (row) => row.isApart || row.url !== location.pathname;
  const others = unsent.filter((row) => !outbox.isMine(row));
  const isListing = Boolean(document.getElementById("saves"));
  note("waiting", !isListing && own.filter((row) => row.state === "waiting").length);
  note("attention", !isListing && own.filter((row) => row.state === "attention" && elsewhere(row)).length);
  note("events", own.some((row) => row.kind === "event" && !row.isUnmatched && elsewhere(row)));
  note("unmatched_events", own.some((row) => row.kind === "event" && row.isUnmatched));
  note("others_events", others.some((row) => row.kind === "event"));
  note("others", [...new Set(others.map((row) => row.username))].join(", "));
  if (outcome) note("offline", outcome === "unreachable");
  if (outcome) note("signed_out", outcome === "signed_out");
}

let sending;
const sendAndTidy = () => (sending ??= outbox.send().then(checkWithServer).then(sendCopies).then(outbox.tidy).finally(() => (sending = null)));

async function signOut(form) {
  await sendAndTidy();
  const isReachable = await fetch(notes.dataset.worker, { signal: AbortSignal.timeout(5000) }).then(({ ok }) => ok, () => false);
  const unsent = (await outbox.mine()).some(outbox.isUnsent) || copies.mine().some((copy) => !copy.autosaved);
  const typed = copies.mine().some((copy) => copy.autosaved && !copy.unchanged);
  if (unsent || typed || !isReachable) {
    const dialog = document.getElementById("sign-out-warning");
    dialog.querySelector("[data-when=unsent]").hidden = !unsent;
    dialog.querySelector("[data-when=typed]").hidden = !typed;
    dialog.querySelector("[data-when=offline]").hidden = isReachable;
    dialog.querySelector("[value=go]").hidden = !isReachable;
    dialog.returnValue = "";
    dialog.showModal();
    await new Promise((closed) => dialog.addEventListener("close", closed, { once: true }));
    if (dialog.returnValue !== "go") return;
  }
  await visits.removeAll();
  await outbox.discard((row) => !outbox.isUnsent(row));
  for (const copy of copies.mine()) if (copy.autosaved) copies.drop(copy.url);
  copies.dropTimers();
  form.elements.csrfmiddlewaretoken.value = csrfToken();
  form.submit();
}

async function forgetSaved() {
  const key = document.cookie.match(/(?:^|; )myaha_saved=([\w-]+)/)?.[1];
  if (!key || !me) return;
  copies.dropWithKey(key);
  await outbox.confirm(key);
  document.cookie = "myaha_saved=; max-age=0; path=/";
}

/** Resolves once what the last page saved has been let go of, and what is someone else's is set apart. */
export const ready = Promise.all([forgetSaved(), checkAgainstPage()]);

async function start() {
  await ready;
  outbox.changes.addEventListener("change", ({ detail }) => show(detail));
  if (!me) return show().then(checkWithServer);
  if (!isStoredPage && visits.isPossible) {
    visits.removeAll({ except: me });
    navigator.serviceWorker.register(notes.dataset.worker).catch(() => {}); // "Take offline" tries again, and says
  }
  addEventListener("online", sendAndTidy);
  document.addEventListener("visibilitychange", () => document.hidden || sendAndTidy());
  setInterval(sendAndTidy, RETRY_MS);
  await show();
  await sendAndTidy();
}

document.getElementById("sign-out")?.addEventListener("submit", (event) => {
  event.preventDefault();
  signOut(event.target);
});
// After every module of the page has run, so that each hears of what is sent.
if (notes) document.addEventListener("DOMContentLoaded", start);
