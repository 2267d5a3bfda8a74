// A participant's screen. Each answer goes to the server as it is given, and the page turns only once it has.

import { isOutdated } from "./page-cache.js";
import { csrfToken, me } from "./offline/network.js";

const form = document.querySelector("#screen");
let sending = Promise.resolve(true);
let typing;
let turning = false;

/** One at a time, so that an earlier answer cannot overtake a later one. True if the server was reached. */
function keep() {
  clearTimeout(typing);
  sending = sending.then(async () => {
    if (isOutdated()) return false;
    // A participant's page names its sitting, so it cannot answer for anyone else, whatever the token.
    if (!me && csrfToken()) form.elements.csrfmiddlewaretoken.value = csrfToken();
    form.elements.typed_at.value = Date.now();
    const body = new URLSearchParams(new FormData(form));
    body.set("go", "stay");
    const options = { method: "POST", body, keepalive: true, signal: AbortSignal.timeout(15000) };
    const reply = await fetch(form.action, options).catch(() => null);
    const reached = reply !== null && reply.status < 500;
    // Signed out, or the questionnaire is over. Show that now, before more answers go nowhere.
    if (!me && reply?.redirected) {
      location.replace(reply.url);
      return false;
    }
    document.querySelector("#no-connection").hidden = reached;
    return reached;
  });
  return sending;
}

/** For staff who give an adaptive test themselves. */
async function isStillSignedIn() {
  const { readyToSend } = await import("./sending.js");
  return readyToSend(form);
}

if (form) {
  form.addEventListener("change", keep);
  form.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(keep, 800);
  });
  form.addEventListener("click", ({ target }) => {
    if (!target.dataset.fills) return;
    form.elements[target.dataset.fills].value = target.textContent;
    keep();
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (turning) return;
    turning = true;
    turning = (await keep()) && (!me || (await isStillSignedIn()));
    if (!turning) return;
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "go", value: event.submitter?.value ?? "next" }));
    form.submit();
  });
  // Leaving by a link must not lose an answer that is still on its way.
  document.querySelector(".foot a")?.addEventListener("click", async (event) => {
    const { href } = event.currentTarget;
    event.preventDefault();
    if (await keep()) location.assign(href);
  });
  addEventListener("online", keep);
  document.querySelector(".marked")?.scrollIntoView({ block: "nearest" });
}
