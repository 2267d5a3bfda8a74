// Telling the server what is typed: see assessments/views/autosave.py.

import * as copies from "./copies.js";
import { csrfToken, me, myName } from "./offline/network.js";
import { inputNamed } from "./unsaved.js";

/** @typedef {import("./unsaved.js").Inputs} Inputs */
/**
 * @typedef {object} Reply
 * @property {"kept" | "overtaken" | "discarded" | "refused" | "unreachable"} outcome
 * @property {string} [scores] As HTML.
 * @property {boolean} [isUnsaved] If kept: the inputs differ from the record.
 * @property {number} [revision] If overtaken: the last save with this key.
 * @property {number} [typedAt] If overtaken: when the inputs that the server has were typed.
 * @property {string} [problem]
 */

const PATIENCE_MS = 10_000;
const FORM_PAGE = /\/forms\/[\w-]+\/$/;

/**
 * @param {string} page The form's address.
 * @param {Inputs} inputs
 * @param {{headers?: Record<string, string>, keepalive?: boolean}} options
 */
function post(page, inputs, { headers = {}, keepalive = false } = {}) {
  return fetch(`${page}autosave/`, {
    method: "POST",
    body: new URLSearchParams(inputs),
    headers: {
      "X-CSRFToken": csrfToken(),
      "X-Autosave-Author": me ?? "",
      "X-Author-Name": encodeURIComponent(myName ?? ""),
      ...headers,
    },
    redirect: "manual",
    keepalive,
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
}

/**
 * @param {Response} response
 * @returns {Promise<Reply>}
 */
async function read(response) {
  const { status, headers } = response;
  if (status === 201)
    return { outcome: "kept", scores: await response.text(), isUnsaved: headers.get("X-Unsaved") === "1" };
  if (status === 200) {
    const later = {
      revision: Number(headers.get("X-Saved-Revision")),
      typedAt: Number(headers.get("X-Typed-At")),
    };
    return { outcome: "overtaken", scores: await response.text(), ...later };
  }
  if (status === 410) return { outcome: "discarded", problem: (await response.json()).problem };
  if (status === 409) return { outcome: "refused", problem: (await response.json()).problem };
  if (status === 403 || status === 404) return { outcome: "refused" };
  return { outcome: "unreachable" };
}

/**
 * @param {string} page The form's address.
 * @param {{inputs: Inputs, at: number, seenRevision?: number}} typed
 * @param {{headers?: Record<string, string>, keepalive?: boolean}} [options] With `keepalive`, it outlasts the page.
 * @returns {Promise<Reply>}
 */
export function sendAutosave(page, { inputs, at, seenRevision = 0 }, options) {
  return post(page, [...inputs, ["typed_at", String(at)], ["seen_revision", String(seenRevision)]], options)
    .then(read)
    .catch(() => ({ outcome: "unreachable" }));
}

/**
 * With no network the server keeps it, and goes on showing it as an unsaved change.
 * @param {string} page The form's address.
 * @param {Inputs} inputs
 */
export async function discardAutosave(page, inputs) {
  await post(page, [
    ["discard", ""],
    ["save_key", inputNamed(inputs, "save_key")],
  ]).catch(() => {});
}

/** Each is offered once more by the next page, since a lock can be lifted. */
const refused = new Set();

/** Autosave the copies whose page was closed before the server had them. */
export async function sendCopies() {
  for (const copy of copies.mine()) {
    const isOpenHere = copy.url === location.pathname;
    if (copy.autosaved || isOpenHere || refused.has(copy.url) || !FORM_PAGE.test(copy.url)) continue;
    const options = { headers: { "X-Outbox-Waited": "0" } }; // so that it does not keep an idle sign-in alive
    let reply = await sendAutosave(copy.url, copy, options);
    // A save drops its copy, so one that is still here was typed after it.
    if (reply.outcome === "overtaken" && copies.kept(copy.url)?.at === copy.at) {
      reply = await sendAutosave(copy.url, { ...copy, seenRevision: reply.revision }, options);
    }
    if (reply.outcome === "unreachable") return;
    if (reply.outcome === "kept" || reply.outcome === "overtaken") {
      copies.amend(copy.url, copy.at, {
        autosaved: true,
        unchanged: reply.isUnsaved === false,
        problem: null,
      });
    } else {
      refused.add(copy.url);
      copies.amend(copy.url, copy.at, { problem: reply.problem });
    }
  }
}
