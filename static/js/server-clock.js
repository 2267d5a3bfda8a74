// The server's clock. The last reading of it is kept, so that it serves with no network too.

import { isFresh, serverTime } from "./clock-reading.js";

const NAME = "myaha:clock";

/** @type {import("./clock-reading.js").Reading | null} For a browser that stores nothing. */
let inThisPage = null;

function lastReading() {
  try {
    return JSON.parse(localStorage.getItem(NAME) ?? "null") ?? inThisPage;
  } catch {
    return inThisPage;
  }
}

export const serverNow = () => serverTime(lastReading(), Date.now());

export const isClockChecked = () => isFresh(lastReading(), Date.now());

/** Reads the server's clock from the header of an empty answer, unless that was just done. */
export async function checkClock() {
  if (isClockChecked() || !navigator.onLine) return;
  try {
    const options = { method: "HEAD", signal: AbortSignal.timeout(5000) };
    const response = await fetch(import.meta.url, { ...options, cache: "no-store" });
    const server = Date.parse(response.headers.get("Date") ?? "");
    if (!response.ok || Number.isNaN(server)) return;
    inThisPage = { server, tablet: Date.now() };
    localStorage.setItem(NAME, JSON.stringify(inThisPage));
  } catch {
    // With no network, the last reading stands.
  }
}
