// What is true of a form, given what the server and this tablet each hold of it.

/** @typedef {[string, string][]} Inputs */
/** @typedef {{url?: string, title?: string, shown?: Inputs, inputs: Inputs, at: number, autosaved?: boolean, unchanged?: boolean, problem?: string}} Copy */
/** @typedef {{state: string, intent: string, inputs: Inputs | null}} QueuedSave */
/**
 * @typedef {object} Server What it holds of a form for this author.
 * @property {number} revision
 * @property {{inputs: Inputs, typed_at: number} | null} autosave The latest that is an unsaved change.
 * @property {Record<string, number>} unsaved By save key.
 * @property {Record<string, string>} discarded By save key: who discarded it, when and why.
 */

/** Inputs that only the server reads. */
export const BOOKKEEPING = [
  "base_revision",
  "save_key",
  "participant_key",
  "signed_in_at",
  "intent",
  "version",
  "wording",
];
const NOT_ANSWERS = [...BOOKKEEPING, "reason"];

/**
 * @param {Inputs} inputs
 * @param {string} wanted
 */
export function inputNamed(inputs, wanted) {
  return inputs.find(([name]) => name === wanted)?.[1] ?? "";
}

/**
 * Whom a copy or a queued save is about. Empty if release 0.1.0 stored it.
 * @param {{inputs?: Inputs | null, participantKey?: string}} held
 */
export function participantKeyOf({ inputs, participantKey }) {
  return inputNamed(inputs ?? [], "participant_key") || participantKey || "";
}

/**
 * The answers, as a text to compare. A reason or a confirmation changes nothing by itself.
 * @param {Inputs} inputs
 */
export function answersIn(inputs) {
  const isAnswer = (/** @type {string} */ name) => !NOT_ANSWERS.includes(name) && !name.endsWith("__confirm");
  return JSON.stringify(inputs.filter(([name, value]) => value && isAnswer(name)).sort());
}

/** @param {{inputs: Inputs}} typed */
function keyOf({ inputs }) {
  return inputNamed(inputs, "save_key");
}

/**
 * True for a copy with nothing left to tell: the server had it, and it is no change or was saved elsewhere.
 * @param {Copy} copy
 * @param {Server} server
 */
export function isSpent(copy, server) {
  const key = keyOf(copy);
  if (key in server.discarded) return Boolean(copy.unchanged);
  if (!copy.autosaved || key in server.unsaved) return false;
  const isSavedSince = Number(inputNamed(copy.inputs, "base_revision")) < server.revision;
  return isSavedSince || (Boolean(copy.unchanged) && !inputNamed(copy.inputs, "reason"));
}

/**
 * What fills a form when it opens: the newest of the tablet's copy, its queued save and the server's autosave.
 * What has a `discardNote` is only offered.
 * @param {{copy: Copy | null, queued?: {state: string, inputs: Inputs, at: number}, server: Server | null}} held
 * @returns {{inputs: Inputs, at: number, isQueued?: boolean, discardNote?: string} | undefined}
 */
export function startingPoint({ copy, queued, server }) {
  const found = [];
  const hasCopy = copy && !(server && isSpent(copy, server));
  if (hasCopy) found.push({ inputs: copy.inputs, at: copy.at });
  // A save drops its copy, so a copy with its key was typed after it.
  if (queued && !(hasCopy && keyOf(copy) === keyOf(queued)))
    found.push({ inputs: queued.inputs, at: queued.at, isQueued: true });
  const autosave = server?.autosave;
  if (autosave && !(queued && keyOf(autosave) === keyOf(queued)))
    found.push({ inputs: autosave.inputs, at: autosave.typed_at });

  const [newest] = found.sort((a, b) => b.at - a.at);
  const discardNote = newest && server?.discarded[keyOf(newest)];
  if (discardNote && queued?.state !== "waiting") return { ...newest, discardNote };
  return newest;
}

/**
 * `kept`, with whatever was entered while the page was still looking for it.
 * @param {Inputs} kept
 * @param {{atLoad: Inputs, now: Inputs}} page
 * @returns {Inputs}
 */
export function withEarlyTaps(kept, { atLoad, now }) {
  const valuesOf = (/** @type {Inputs} */ inputs, /** @type {string} */ wanted) =>
    JSON.stringify(inputs.filter(([name]) => name === wanted));
  const tapped = new Set(
    [...atLoad, ...now]
      .map(([name]) => name)
      .filter((name) => valuesOf(atLoad, name) !== valuesOf(now, name)),
  );
  return [...kept.filter(([name]) => !tapped.has(name)), ...now.filter(([name]) => tapped.has(name))];
}

/**
 * The mark to show beside a form, if the tablet knows better than the page, and whether it is finished.
 * @param {object} form
 * @param {boolean} form.finished In the record, as the page has it.
 * @param {boolean} form.unsaved The page tells of an unsaved change.
 * @param {QueuedSave[]} form.saves Its rows in the outbox, oldest first.
 * @param {Copy | null} form.copy
 * @param {boolean} form.isStoredPage Such a page has not heard of recent autosaves.
 * @returns {{mark: string | undefined, isFinished: boolean}}
 */
export function standing({ finished, unsaved, saves, copy, isStoredPage }) {
  const latest = saves.at(-1);
  if (latest?.state === "attention") return { mark: "attention", isFinished: false };

  const isNewsToThePage = copy && (isStoredPage || !copy.autosaved);
  if (isNewsToThePage && !copy.unchanged) return { mark: "typed", isFinished: false };

  const unseen = saves.filter(
    (save) => save.state === "waiting" || (isStoredPage && save.state === "sent" && save.inputs),
  );
  if (unseen.length) {
    // A completed form never goes back to being a draft.
    return { mark: latest?.state, isFinished: finished || unseen.some((save) => save.intent !== "draft") };
  }
  if (unsaved) return { mark: undefined, isFinished: false };
  return { mark: latest?.state, isFinished: finished };
}

/** A save key. `crypto.randomUUID` is missing over plain HTTP. */
export function newKey() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  const digits = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return digits.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
