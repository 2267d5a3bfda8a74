// Submitting a page through the outbox.

import { inputsOf } from "../copies.js";
import { signInAgain } from "../idle.js";
import { isStoredPage } from "./network.js";
import * as outbox from "./outbox.js";

const words = (element) => element?.innerText.trim() ?? "";

/** The answers in words, so that a person can still read them if the server never takes them. */
export function inWords(form) {
  return [...form.querySelectorAll("input[name]:not([type=hidden]), textarea[name]")].flatMap((input) => {
    const isButton = ["radio", "checkbox"].includes(input.type);
    if (isButton ? !input.checked : !input.value) return [];
    const question = input.closest("[data-item]")?.querySelector(".ask > span") ?? (isButton ? input.closest("fieldset")?.querySelector("legend") : input.labels[0]);
    return [[words(question) || input.name, (isButton && words(input.labels[0])) || input.value]];
  });
}

/**
 * `describe()` gives the row's own details. `isReady(intent)` checks the page as far as can be done with no
 * server, and marks what is wrong. `kept(row)` follows when the save stays on the tablet.
 */
export function saveThroughOutbox(form, { describe, isReady, before = () => {}, stored, kept }) {
  let busy = false;
  let bypass = false;

  async function save(submitter) {
    const intent = submitter?.name ? submitter.value : "complete";
    const withNoServer = isStoredPage || !navigator.onLine;
    if (withNoServer && !isReady(intent)) return false;
    await before();
    const inputs = [...inputsOf(form), ["intent", intent]];
    const row = await outbox.add({ ...describe(), url: location.pathname, intent, inputs, shown: inWords(form) }).catch(() => null);
    if (!row) {
      bypass = true; // this browser stores nothing, so the page is sent the ordinary way
      setTimeout(() => form.requestSubmit(submitter));
      return false;
    }
    stored();
    let answer = withNoServer ? {} : await outbox.send(row);
    // An event alerts nobody until it is sent, and the sign-in page would not open if someone else has signed in.
    if (answer.outcome === "signed_out" && row.kind === "event" && (await signInAgain())) answer = await outbox.send(row);
    if (answer.outcome === "saved") location.assign(answer.next);
    else if (answer.outcome === "rejected") outbox.showProblems(row);
    else if (!withNoServer && !isReady(intent)) return (form.dispatchEvent(new Event("input")), await outbox.discard(({ id }) => id === row.id), false);
    else if (answer.outcome === "signed_out") signIn(row);
    else return kept(row);
    return true;
  }

  form.addEventListener("submit", async (event) => {
    if (bypass) return void (bypass = false);
    event.preventDefault();
    if (busy) return;
    busy = true;
    let isLeaving = false;
    try {
      isLeaving = await save(event.submitter);
    } finally {
      setTimeout(() => (busy = false), isLeaving ? 5000 : 0);
    }
  });
}

function signIn(row) {
  const { login, page } = document.getElementById("tablet-state").dataset;
  location.assign(`${login}?next=${encodeURIComponent(row.visit ?? page)}`);
}
