// An instrument's page loses nothing: a copy at each tap, an autosave soon after, and saves through the outbox.

import { discardAutosave, sendAutosave } from "./autosave.js";
import * as copies from "./copies.js";
import { askBeforeLeaving } from "./leaving.js";
import { mark } from "./offline/marks.js";
import { isStoredPage, nowIn } from "./offline/network.js";
import * as outbox from "./offline/outbox.js";
import { inWords, saveThroughOutbox } from "./offline/saving.js";
import { ready } from "./offline/tablet.js";
import * as visits from "./offline/visits.js";
import { isOutdated } from "./page-cache.js";
import { problems } from "./question.js";
import { answersIn, inputNamed, isSpent, newKey, standing, startingPoint, withEarlyTaps } from "./unsaved.js";

const AUTOSAVE_MS = 400;
const AUTOSAVE_AGAIN_MS = 3000;
const SAVE_WAITS_MS = 3000;

const byId = (id) => document.getElementById(id);
const given = (id) => JSON.parse(byId(id).textContent);

/** `page` has `restored(inputs)`, and `learn(values)` for answers in this visit that the server has yet to see. */
export async function keep(form, questions, page) {
  const state = byId("save-state");
  const say = (what) => (state.textContent = state.dataset[what]);
  const { visit, title } = form.dataset;
  const here = location.pathname;
  const isMine = (row) => row.subject === here;
  const askReason = () => byId("why").classList.remove("d-none");
  const own = given("own-autosaves");
  if (isStoredPage && "new" in form.dataset) form.elements.form_date.value = nowIn(form.dataset.zone).slice(0, 10);
  if (isStoredPage) form.elements.save_key.value = newKey(); // the stored one may have been discarded

  let timer, typedAt, autosavedAt, saveState, discardedInputs;
  let autosaving = Promise.resolve();
  let latestAt = 0; // never goes back, whatever this tablet's clock says
  let seenRevision = 0;
  let isChanged = false;
  let isRestored = false;
  let wasTappedEarly = false;
  // What a change is a change from. The page of a refused save does not have it.
  let savedAnswers = "bound" in form.dataset ? null : answersIn(copies.inputsOf(form));

  /** In the heading, and in the bar when nothing is waiting to be saved. */
  function showStanding() {
    const isFirstFilling = "unfinished" in form.dataset && !("bound" in form.dataset) && !saveState;
    state.classList.toggle("is-unsaved", isChanged && !isFirstFilling);
    const changedMark = isFirstFilling ? "filling" : "typed";
    const shown = isChanged ? changedMark : saveState;
    byId("form-status").querySelector("[data-mark]")?.remove();
    if (shown) byId("form-status").append(mark(shown));
    if (isChanged) return;
    byId("restored").hidden = true;
    if (saveState) state.replaceChildren(mark(saveState));
    else say("unchanged");
  }

  function showNote(id, text) {
    byId(id).hidden = false;
    byId(id).querySelector("[data-problem]").textContent = text;
  }

  function showDiscarded(note, inputs) {
    discardedInputs = inputs;
    byId("restored").hidden = byId("rejected").hidden = true;
    showNote("discarded", note);
    byId("discarded").focus();
  }

  const current = () => ({ inputs: copies.inputsOf(form), at: typedAt, seenRevision });

  function autosaveIn(milliseconds) {
    clearTimeout(timer);
    timer = setTimeout(autosave, milliseconds);
  }

  /** One at a time, so that an older reply cannot win. */
  function autosave() {
    autosaving = autosaving.then(async () => {
      if (!typedAt || isOutdated()) return;
      const sent = current();
      const reply = await sendAutosave(here, sent);
      const scores = new DOMParser().parseFromString(reply.scores ?? "", "text/html").getElementById("scores-now");
      byId("scores-now").replaceChildren(...(scores?.childNodes ?? []));
      if (sent.at === typedAt) autosaveAnswered(reply);
    });
  }

  function autosaveAnswered(reply) {
    byId("not-kept").hidden = true;
    if (reply.outcome === "kept") {
      autosavedAt = typedAt;
      if (saveState !== "waiting") isChanged = reply.isUnsaved; // the server has not seen a waiting save
      copies.amend(here, typedAt, { autosaved: true, unchanged: !isChanged });
      if (isChanged) say("autosaved");
      showStanding();
    } else if (reply.outcome === "overtaken" && (reply.revision > seenRevision || reply.typedAt > typedAt)) {
      // This page is open and has not been saved since, so what it holds is the later.
      seenRevision = reply.revision;
      latestAt = Math.max(latestAt, reply.typedAt);
      typed();
    } else if (reply.outcome === "discarded") showDiscarded(reply.problem, null);
    else if (reply.problem) showNote("not-kept", reply.problem);
    else if (reply.outcome === "unreachable") autosaveIn(AUTOSAVE_AGAIN_MS);
  }

  function typed() {
    if (!isRestored) {
      wasTappedEarly = true; // keeping it now would overwrite what is about to come back
      return;
    }
    const wasChanged = isChanged;
    typedAt = latestAt = Math.max(Date.now(), latestAt + 1);
    isChanged = answersIn(copies.inputsOf(form)) !== savedAnswers;
    say(copies.keep(form, title, typedAt, { unchanged: !isChanged, shown: inWords(form) }) ? "typed" : "unkept");
    if (discardedInputs) byId("discarded").hidden = true; // they have begun afresh
    showStanding();
    autosaveIn(isChanged === wasChanged ? AUTOSAVE_MS : 0); // the site hears of a first change at once
  }

  function fillWith({ inputs, at }) {
    latestAt = Math.max(latestAt, at);
    copies.restore(form, inputs);
    page.restored(inputs);
    hideOwnChange();
  }

  /** The list of unsaved changes need not tell of the one that is on the screen. */
  function hideOwnChange() {
    byId("unsaved")?.querySelector(`[data-change="${own.unsaved[form.elements.save_key.value]}"]`)?.remove();
    for (const note of document.querySelectorAll("#unsaved .note")) if (!note.querySelector("li")) note.remove();
    if (!byId("unsaved")?.querySelector("li")) byId("unsaved")?.remove();
  }

  function isReady(intent) {
    const { reason, not_done: why } = form.elements;
    const [first] = intent === "not_done" ? [] : problems(questions, { complete: intent === "complete" });
    if (first) return say("problems"), first.focus(), false;
    if (!form.elements.form_date.reportValidity()) return say("problems"), false;
    if (intent === "not_done" && !why.value) return say("why"), why[0].focus(), false;
    if (reason.offsetParent && !reason.value.trim()) return say("reason"), reason.focus(), false;
    return true;
  }

  function showQueued(row) {
    saveState = row.state;
    savedAnswers = row.state === "attention" ? null : answersIn(row.inputs);
    if (row.state === "attention") showNote("rejected", row.problem);
    else if (outbox.finishes(row)) askReason();
    showStanding();
  }

  async function goOn(row) {
    if (await visits.has(visit)) {
      state.replaceChildren(mark("waiting"));
      const rows = await outbox.mine();
      const onTablet = (url) => ({ saves: rows.filter(({ subject }) => subject === url), copy: copies.kept(url), isStoredPage: true });
      const next = given("onward").find((url) => !standing({ finished: false, unsaved: false, ...onTablet(url) }).isFinished);
      location.assign(next ?? visit);
      return true;
    }
    showQueued(row);
    byId("rejected").hidden = true;
    byId("kept-here").hidden = false;
    byId("kept-here").focus();
  }

  function forgetTyping() {
    clearTimeout(timer);
    typedAt = null;
    isChanged = false;
  }

  const dropRefused = () => outbox.discard((row) => isMine(row) && row.state === "attention");

  async function discard(inputs) {
    forgetTyping();
    await autosaving;
    copies.dropWithKey(inputNamed(inputs, "save_key"));
    await dropRefused();
    await discardAutosave(here, inputs);
    location.replace(here);
  }

  const allowLeaving = askBeforeLeaving({
    hasUnsavedChange: () => isChanged || (wasTappedEarly && !isRestored),
    flush: () => typedAt && typedAt !== autosavedAt && !isOutdated() && sendAutosave(here, current(), { keepalive: true }),
    question: state.dataset.leave,
  });
  form.addEventListener("answered", typed);
  form.addEventListener("measured", autosave); // for the scores
  saveThroughOutbox(form, {
    describe: () => ({ kind: "form", subject: here, key: form.elements.save_key.value, visit, title }),
    isReady,
    async before() {
      await restoring;
      await Promise.race([autosaving, new Promise((done) => setTimeout(done, SAVE_WAITS_MS))]);
    },
    stored: () => (forgetTyping(), copies.dropWithKey(form.elements.save_key.value), say("sending")),
    kept: goOn,
  });
  form.addEventListener("submit", (event) => event.defaultPrevented || allowLeaving()); // sent the ordinary way
  outbox.changes.addEventListener("change", async ({ detail }) => {
    if (!detail.settled || !isMine(detail.settled)) return;
    byId("kept-here").hidden = true;
    if (detail.sent) {
      saveState = "sent";
      if (typedAt) typed(); // the save has taken this page's autosave with it
      else showStanding();
    } else if (saveState) {
      const refused = (await outbox.mine()).findLast(isMine);
      if (refused?.inputs) showQueued(refused);
    }
  });
  // Two tabs with one key share an autosave, so each follows the other's typing.
  copies.onChangeElsewhere((copy) => {
    if (copy.at <= latestAt || inputNamed(copy.inputs, "save_key") !== form.elements.save_key.value) return;
    fillWith(copy);
    typedAt = autosavedAt = copy.at;
    isChanged = !copy.unchanged;
    say("typed");
    showStanding();
  });
  for (const button of document.querySelectorAll("#discard, #discard-refused")) {
    button.addEventListener("click", () => confirm(button.dataset.sure) && discard(copies.inputsOf(form)));
  }
  byId("let-go").addEventListener("click", () => discard(discardedInputs ?? copies.inputsOf(form)));
  byId("bring-back").addEventListener("click", async () => {
    if (discardedInputs) fillWith({ inputs: discardedInputs, at: 0 });
    form.elements.save_key.value = newKey();
    byId("discarded").hidden = true;
    saveState = undefined;
    typed();
    await dropRefused();
  });

  /** Fills the page with what was typed before. True if some of that has yet to be saved or queued. */
  async function restore() {
    const atLoad = copies.inputsOf(form);
    await ready;
    const rows = outbox.latest(await outbox.mine()).filter((row) => row.visit === visit && row.inputs);
    const onTheirWay = rows.filter((row) => !isMine(row) && row.intent !== "not_done" && row.state !== "attention");
    page.learn(Object.fromEntries(onTheirWay.flatMap((row) => row.inputs)));
    if ("bound" in form.dataset) {
      hideOwnChange();
      return true;
    }

    const queued = rows.find((row) => isMine(row) && (isStoredPage || outbox.isUnsent(row)));
    if (queued) showQueued(queued);
    const server = isStoredPage ? null : { ...own, revision: Number(form.dataset.revision), autosave: given("scratch") };
    const copy = copies.kept();
    const start = startingPoint({ copy, queued, server });
    if (copy && server && isSpent(copy, server)) copies.drop();
    if (start?.discardNote) showDiscarded(start.discardNote, start.inputs);
    if (!start || start.discardNote) return false;

    fillWith({ inputs: withEarlyTaps(start.inputs, { atLoad, now: copies.inputsOf(form) }), at: start.at });
    if (start.isQueued) byId("scores-now").replaceChildren(); // they are the saved answers' scores
    byId("restored").hidden = Boolean(start.isQueued);
    return !start.isQueued;
  }

  const restoring = restore();
  const isUnsaved = await restoring.finally(() => (isRestored = true));
  if (isUnsaved || wasTappedEarly) typed();
}
