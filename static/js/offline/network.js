// Talking to the server from a script.

import { checkClock, serverNow } from "../server-clock.js";

export const me = document.body.dataset.user;
export const myName = document.body.dataset.username;
export const isStoredPage = "stored" in document.body.dataset;

if (me && !isStoredPage) checkClock();

/** From the cookie, since the token in a page dies with the sign-in that it was made for. */
export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] ?? "";

function withFile(inputs, { name, bytes }) {
  const body = new FormData();
  for (const pair of inputs) body.append(...pair);
  body.append("file", new Blob([bytes]), name);
  return body;
}

export function post(url, inputs, { headers = {}, file, patience = file ? 90_000 : 10_000 } = {}) {
  return fetch(url, {
    method: "POST",
    body: file ? withFile(inputs, file) : new URLSearchParams(inputs),
    headers: { "X-CSRFToken": csrfToken(), "X-Tablet-Clock": Date.now(), ...headers },
    redirect: "manual",
    signal: AbortSignal.timeout(patience),
  });
}

/** One tab at a time. */
export const exclusively = (name, act) => (navigator.locks ? navigator.locks.request(name, act) : act());

/** The date and time at a site, by the server's clock, as 2027-01-31T14:30. */
export const nowIn = (timeZone) => new Date(serverNow()).toLocaleString("sv-SE", { timeZone }).replace(" ", "T").slice(0, 16);
