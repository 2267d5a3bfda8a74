// What this tablet holds about someone who was erased, or whom a restore took away: see study/matching.py.
// Their stored visits go. Unsent work is set apart, where it can be read but fills nobody's form.

import * as copies from "../copies.js";
import { participantKeyOf } from "../unsaved.js";
import { isStoredPage, me } from "./network.js";
import * as outbox from "./outbox.js";
import * as visits from "./visits.js";

/**
 * @typedef {object} Held A stored visit, a queued save or a copy of what was typed.
 * @property {string} code
 * @property {string} key Empty if release 0.1.0 stored it.
 * @property {number} at
 * @property {() => Promise<unknown>} unmatched
 * @property {() => Promise<unknown>} [erased]
 * @property {() => Promise<unknown>} [rolledBack]
 */

const PATIENCE_MS = 5000;
const ASKED_AT_ONCE = 40; // so that the address stays short

const given = () => document.getElementById("tablet-state")?.dataset ?? {};

/** @param {string} url */
const codeIn = (url) => url.split("/")[2];

/**
 * Its author never saved it, so it is kept to be read and is never sent.
 * @param {import("../unsaved.js").Copy & {url: string}} copy
 */
async function setCopyApart(copy) {
  if (!copy.unchanged)
    await outbox.keepUnmatched(copy, given().unmatched?.replace("{code}", codeIn(copy.url)));
  if (copies.kept(copy.url)?.at === copy.at) copies.drop(copy.url);
  outbox.announce();
}

/** @returns {Promise<Held[]>} */
async function everythingHeld() {
  const held = [];
  for (const copy of me ? copies.mine() : []) {
    const unmatched = () => setCopyApart(copy);
    held.push({ code: codeIn(copy.url), key: participantKeyOf(copy), at: copy.at, unmatched });
  }
  for (const row of await outbox.mine()) {
    if (row.isApart) continue;
    const unmatched = () => outbox.setApart(row);
    held.push({ code: codeIn(row.url), key: participantKeyOf(row), at: row.at, unmatched });
    if (row.state === "sent" && row.sentAt) {
      const rolledBack = () => outbox.undoSent(row, given().rolledBack);
      held.push({ code: codeIn(row.url), key: participantKeyOf(row), at: row.sentAt, unmatched, rolledBack });
    }
  }
  for (const { list, storedAt, remove } of await visits.everyones()) {
    const key = list.participantKey ?? "";
    const drop = () => remove().then(() => outbox.announce());
    held.push({ code: codeIn(list.url), key, at: storedAt, unmatched: drop, erased: drop });
  }
  return held;
}

/** @param {Held[]} held */
async function askServer(held) {
  const asked = held.map(({ code, key, at }) => ["held", `${code}:${key}:${Math.max(0, Date.now() - at)}`]);
  const address = `${given().check}?${new URLSearchParams(asked)}`;
  const response = await fetch(address, { redirect: "error", signal: AbortSignal.timeout(PATIENCE_MS) });
  const { answers } = await response.json();
  for (const [place, one] of held.entries()) {
    if (answers[place] === "unmatched") await one.unmatched();
    if (answers[place] === "erased") await one.erased?.();
    if (answers[place] === "rolled_back") await one.rolledBack?.();
  }
}

/** At each contact with the server, whether or not anyone is signed in. */
export async function checkWithServer() {
  try {
    const held = await everythingHeld();
    while (held.length) await askServer(held.splice(0, ASKED_AT_ONCE));
  } catch {
    // With no network, the next contact asks again.
  }
}

/** Before a participant's page uses anything that the tablet holds under their code. */
export async function checkAgainstPage() {
  const { participant: code, participantKey: key } = document.body.dataset;
  if (!key) return;
  try {
    const doubtful = (await everythingHeld()).filter((one) => one.code === code && one.key !== key);
    for (const one of doubtful) if (one.key) await one.unmatched();
    const withNoKey = doubtful.filter((one) => !one.key);
    while (withNoKey.length && !isStoredPage) await askServer(withNoKey.splice(0, ASKED_AT_ONCE));
  } catch {
    // A copy brings its own key back into the form, so the server still refuses it.
  }
}
