// Sending a staff page's form. What was typed, drawn or attached is in the page alone, since no identity may
// be in the browser's storage. So the page is left only once the server has said that it would take the form.

import { signInAgain } from "./idle.js";
import { csrfToken, me, post } from "./offline/network.js";

const SECOND_TAP_MS = 3000;
const template = document.querySelector("template#idle");
const notes = document.querySelector("template#unsent");

/** @type {WeakMap<HTMLFormElement, number>} Until when a form takes no further tap. */
const busyUntil = new WeakMap();

/**
 * Who is signed in, with the token that holds for just that sign-in. Null if the server does not say.
 * @returns {Promise<{user: string, first?: string, restored?: boolean, token: string} | null>}
 */
async function askServer() {
  if (!(template instanceof HTMLElement)) return null;
  const { active, login = "" } = template.dataset;
  try {
    if (!csrfToken()) await fetch(login, { signal: AbortSignal.timeout(10_000) }); // cookies were cleared
    const token = csrfToken();
    const reply = await post(active, { sending: "", signed_in_at: document.body.dataset.signedInAt ?? "" });
    return { ...(await reply.json()), token };
  } catch {
    return null;
  }
}

/**
 * What keeps the form from being sent, or "" once it holds a token of its author's sign-in.
 * @param {HTMLFormElement} form
 * @returns {Promise<"" | "network" | "two-step" | "send-again" | "restored">}
 */
async function obstacleTo(form) {
  const signIn = await askServer();
  if (!signIn) return "network";
  if (signIn.user !== me) {
    // Whoever signed in again in another tab may have entered the same thing there.
    const isHere = await signInAgain();
    return isHere ? obstacleTo(form) : "send-again";
  }
  if (signIn.restored) return "restored";
  if (signIn.first && signIn.first !== location.pathname) return "two-step";
  const field = form.elements.namedItem("csrfmiddlewaretoken");
  if (field instanceof HTMLInputElement) field.value = signIn.token;
  return "";
}

/**
 * @param {HTMLFormElement} form
 * @param {string} obstacle
 */
function explain(form, obstacle) {
  if (!(notes instanceof HTMLTemplateElement)) return;
  const note = notes.content.querySelector(`[data-unsent=${obstacle}]`)?.cloneNode(true);
  if (!(note instanceof HTMLElement)) return;
  const buttons = form.querySelector(":scope > .actions:last-child");
  if (buttons) buttons.before(note);
  else form.after(note);
  note.scrollIntoView({ block: "center" });
}

/**
 * Has its author sign in again if need be. If the form still cannot go, the page says why.
 * @param {HTMLFormElement} form
 */
export async function readyToSend(form) {
  for (const note of document.querySelectorAll("[data-unsent]")) note.remove();
  const obstacle = await obstacleTo(form);
  if (obstacle) explain(form, obstacle);
  return !obstacle;
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
function submit(form, button) {
  const pressed = Object.assign(document.createElement("input"), { type: "hidden" });
  if (button instanceof HTMLButtonElement) Object.assign(pressed, { name: button.name, value: button.value });
  form.append(pressed);
  form.submit();
  pressed.remove();
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
async function send(form, button) {
  busyUntil.set(form, Number.POSITIVE_INFINITY);
  if (!(await readyToSend(form))) {
    busyUntil.delete(form);
    return;
  }
  busyUntil.set(form, Date.now() + SECOND_TAP_MS);
  submit(form, button);
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || event.defaultPrevented) return;
  if (form.getAttribute("method") !== "post") return;
  if (Date.now() < (busyUntil.get(form) ?? 0)) {
    event.preventDefault();
  } else if (me) {
    event.preventDefault();
    send(form, event.submitter);
  } else {
    busyUntil.set(form, Date.now() + SECOND_TAP_MS);
  }
});
