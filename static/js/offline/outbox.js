// Saves that the server has not confirmed. Each is the POST that its page would make: see core/outbox.py.

import * as copies from "../copies.js";
import { serverNow } from "../server-clock.js";
import { participantKeyOf } from "../unsaved.js";
import { csrfToken, exclusively, me, myName, post } from "./network.js";
import * as store from "./store.js";
import * as visits from "./visits.js";

const SHOW_SENT_MS = 24 * 60 * 60 * 1000;

export const changes = new EventTarget();
export const announce = (detail = {}) => changes.dispatchEvent(new CustomEvent("change", { detail }));

/** By username, since an account's number can be given again after a restore. */
export const isMine = (row) => (row.username ? row.username === myName : row.user === me);
export const mine = async () => (await store.all()).filter(isMine);
export const isUnsent = (row) => row.state !== "sent";
export const finishes = (row) => row.intent !== "draft";

/** The newest row about each form or event. */
export const latest = (rows) => [...new Map(rows.map((row) => [row.subject, row])).values()];

export async function add(details) {
  const row = { ...details, user: me, username: myName, at: Date.now(), enteredAt: serverNow(), state: "waiting" };
  row.participantKey = participantKeyOf(row); // it outlasts the inputs
  return { ...row, id: await store.put(row) };
}

/** The row under names of its own, so that no page of whoever has the code now takes it for theirs. */
function apart(row) {
  if (row.isApart) return row;
  const renamed = (name) => name && `unmatched:${participantKeyOf(row)}:${name}`;
  return { ...row, isApart: true, subject: renamed(row.subject), partOf: renamed(row.partOf), visit: renamed(row.visit) };
}

/** An unsent save is then offered again, so that the server explains it, and hears of an event. */
export async function setApart({ id }) {
  await exclusively("myaha-outbox", async () => {
    const row = (await mine()).find((one) => one.id === id && !one.isApart);
    if (row) await (isUnsent(row) ? store.put({ ...apart(row), state: "waiting" }) : store.remove(row));
  });
  announce();
}

/** Answers that were typed, and never saved, for someone whom the server no longer has. */
export async function keepUnmatched(copy, problem) {
  const { url, title, inputs, shown, at } = copy;
  const row = apart({ kind: "typed", subject: `${url}#${at}`, url, title, inputs, shown, at, user: me, username: myName, state: "attention", problem });
  await exclusively("myaha-outbox", async () => {
    if (!(await mine()).some(({ subject }) => subject === row.subject)) await store.put(row);
  });
}

/** It was sent, and a restore then undid that. If its answers have gone too, a reminder takes its place. */
export async function undoSent({ id }, problem) {
  await exclusively("myaha-outbox", async () => {
    const row = (await mine()).find((one) => one.id === id && !isUnsent(one));
    if (row) await store.put(row.inputs ? { ...row, state: "waiting" } : { ...apart(row), kind: "lost", state: "attention", problem });
  });
  announce();
}

/** Its author says that whoever was registered again is the same person. Forms go together, an event alone. */
export async function sendToNewKey(chosen) {
  const goesWith = (row) => chosen.kind !== "event" && row.kind !== "event" && row.newKey === chosen.newKey && participantKeyOf(row) === participantKeyOf(chosen);
  const named = (name) => name?.replace(/^unmatched:\w*:/, "");
  await exclusively("myaha-outbox", async () => {
    for (const { newKey, isApart, isUnmatched, problem, ...row } of (await mine()).filter((row) => row.newKey && (row.id === chosen.id || goesWith(row)))) {
      const inputs = [...row.inputs.filter(([name]) => name !== "participant_key"), ["participant_key", newKey]];
      await store.put({ ...row, inputs, participantKey: newKey, subject: named(row.subject), partOf: named(row.partOf), visit: named(row.visit), state: "waiting" });
    }
  });
  announce();
  await send();
}

/** A later backup may have brought their participants back. */
export async function retryUnmatched() {
  const refused = (await mine()).filter((row) => row.isUnmatched && row.state === "attention");
  for (const row of refused) await store.put({ ...row, state: "waiting" });
}

export async function discard(isMeant) {
  for (const row of (await mine()).filter(isMeant)) await store.remove(row);
  announce();
}

async function deliver(row, atOnce) {
  const headers = { "X-Outbox-Author": row.user };
  if (row.username) headers["X-Author-Name"] = encodeURIComponent(row.username);
  if (!atOnce) headers["X-Outbox-Waited"] = Math.max(0, Date.now() - row.at);
  if (!atOnce && row.enteredAt) headers["X-Outbox-Entered"] = row.enteredAt;
  try {
    return await (await post(row.url, row.inputs, { headers, file: row.file })).json();
  } catch {
    return { outcome: "unreachable" };
  }
}

/** Send what waits: adverse events first, then forms in the order of entry. Gives the answer about `now`. */
export function send(now) {
  return exclusively("myaha-outbox", async () => {
    const waiting = (await mine()).filter((row) => row.state === "waiting");
    const held = new Set();
    let answerNow, last;
    for (const row of waiting.sort((a, b) => (b.kind === "event") - (a.kind === "event"))) {
      if (held.has(row.subject)) continue;
      const atOnce = row.id === now?.id;
      last = await deliver(row, atOnce);
      if (atOnce) answerNow = last;
      if (last.outcome === "failed") held.add(row.partOf ?? row.subject); // it must not hold up the other forms
      else if (last.outcome === "saved" || last.outcome === "rejected") await settled(row, last, atOnce);
      else break;
    }
    if (last) announce({ outcome: last.outcome });
    if (last?.outcome === "saved") navigator.serviceWorker?.controller?.postMessage("reachable");
    return answerNow ?? (["signed_out", "unreachable"].includes(last?.outcome) ? last : { outcome: "failed" });
  });
}

async function settled(sent, { outcome, problem, unmatched: isUnmatched, newKey }, atOnce) {
  const row = isUnmatched ? apart(sent) : sent;
  const isAboutTheSame = (other) => ["", participantKeyOf(row)].includes(participantKeyOf(other));
  const earlier = (await mine()).filter((other) => other.subject === row.subject && other.id < row.id && isAboutTheSame(other));
  if (outcome === "rejected") await store.put({ ...row, state: "attention", problem, isUnmatched, newKey });
  else if (row.partOf || (atOnce && !(await visits.has(row.visit)))) await store.remove(row);
  else await store.put({ ...row, state: "sent", sentAt: Date.now(), newKey: null, problem: null, isUnmatched: false });
  for (const other of earlier) await store.remove(other); // this save was made from those
  const typedSince = copies.kept(row.subject);
  if (typedSince) copies.amend(row.subject, typedSince.at, { autosaved: false }); // the save has replaced its autosave
  announce({ settled: row, sent: outcome === "saved" ? row : undefined });
}

/** Offer a form's refused recordings again: the cause, such as a lock, may have gone. */
export async function retryParts(subject) {
  const refused = (await mine()).filter((row) => row.partOf === subject && row.state === "attention");
  for (const row of refused) await store.put({ ...row, state: "waiting", problem: null });
  if (refused.length) await send();
}

/** After an ordinary POST with this key was saved. */
export async function confirm(key) {
  for (const row of await mine()) if (row.key === key && row.state === "attention") await store.remove(row);
}

/** Drop the answers of what was sent, once the stored pages show them. Only the mark "sent" stays. */
export async function tidy() {
  const sent = (await mine()).filter((row) => !isUnsent(row));
  for (const visit of new Set(sent.filter((row) => row.inputs).map((row) => row.visit))) {
    if (!(await visits.refresh(visit))) continue;
    await exclusively("myaha-outbox", async () => {
      for (const row of await mine()) {
        if (row.visit === visit && sent.some(({ id }) => id === row.id)) await store.put({ ...row, inputs: null, shown: [] });
      }
    });
  }
  for (const row of sent) if (!row.inputs && Date.now() - row.at > SHOW_SENT_MS) await store.remove(row);
}

/** Post it as its page would, so that the server shows what is wrong, or both versions. */
export function showProblems(row) {
  if (row.partOf) return location.assign(row.partOf.replace(/^unmatched:\w*:/, ""));
  const form = Object.assign(document.createElement("form"), { method: "post", action: row.url, hidden: true });
  for (const [name, value] of [["csrfmiddlewaretoken", csrfToken()], ...row.inputs]) {
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
  }
  document.body.append(form);
  form.submit();
}
