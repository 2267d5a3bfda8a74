// Visits taken offline. Each is a cache of its pages and their files, with the server's list of them.

import { exclusively, me, myName } from "./network.js";

const PREFIX = "myaha-visit:";
const LIST = "/packing-list"; // a name in the cache, not a route
const nameOf = (visit) => `${PREFIX}${me}:${visit}`;

export const isPossible = "serviceWorker" in navigator && "caches" in window;

const names = async () => (isPossible ? await caches.keys().catch(() => []) : []).filter((name) => name.startsWith(PREFIX));
const listIn = async (cacheName) => (await caches.match(LIST, { cacheName }))?.json();

export async function mine() {
  const lists = await Promise.all((await names()).filter((name) => name.startsWith(nameOf(""))).map(listIn));
  return lists.filter(Boolean);
}

/** Whoever stored them. Release 0.1.0 noted no time, but its pages have the server's. */
export async function everyones() {
  const found = [];
  for (const cacheName of await names()) {
    const list = await listIn(cacheName);
    if (!list) continue;
    const storedAt = list.storedAt ?? (Date.parse((await caches.match(list.url, { cacheName, ignoreVary: true }))?.headers.get("Date")) || 0);
    found.push({ list, storedAt, remove: () => exclusively("myaha-visits", () => caches.delete(cacheName)) });
  }
  return found;
}

export const has = async (visit) => (await mine()).some((list) => list.url === visit);

export const remove = (visit) => exclusively("myaha-visits", () => caches.delete(nameOf(visit)));

/** Everyone's but those of the account given. */
export function removeAll({ except } = {}) {
  return exclusively("myaha-visits", async () => {
    for (const name of await names()) {
      const isTheirs = name.startsWith(`${PREFIX}${except}:`) && ((await listIn(name))?.username ?? myName) === myName;
      if (!isTheirs) await caches.delete(name);
    }
  });
}

async function fetched(url) {
  const options = { headers: { "X-Stored-Copy": "1" }, cache: "no-cache", redirect: "error", signal: AbortSignal.timeout(30_000) };
  const response = await fetch(url, options);
  if (!response.ok) throw Object.assign(new Error(url), { status: response.status });
  return new Response(await response.blob(), response);
}

// Nothing is replaced until everything has arrived, so a copy is never part old release and part new.
async function pack(source, before = { tags: {} }) {
  const list = { ...(await (await fetched(source)).json()), source, storedAt: Date.now() };
  if (list.user !== me || list.username !== myName) throw new Error("Someone else has signed in");
  if (before.participantKey && before.participantKey !== list.participantKey) throw Object.assign(new Error("Someone else has the code"), { status: 404 });
  const wanted = Object.keys(list.tags).filter((url) => list.tags[url] !== before.tags[url]);
  const arrived = [];
  const fetchRest = async () => {
    for (let url; (url = wanted.pop()); ) arrived.push([url, await fetched(url)]);
  };
  await Promise.all([fetchRest(), fetchRest(), fetchRest()]);
  const cache = await caches.open(nameOf(list.url));
  await Promise.all(arrived.map(([url, response]) => cache.put(url, response)));
  await cache.put(LIST, new Response(JSON.stringify(list)));
}

export async function take(source) {
  navigator.storage?.persist?.(); // or the browser may clear it when space runs short
  await navigator.serviceWorker.register(document.getElementById("tablet-state").dataset.worker);
  await exclusively("myaha-visits", () => pack(source));
  await Promise.race([navigator.serviceWorker.ready, new Promise((_, reject) => setTimeout(reject, 30_000))]);
}

/** Bring a stored visit up to date. False if its copy is still an old one. */
export function refresh(visit) {
  return exclusively("myaha-visits", async () => {
    const list = (await mine()).find((one) => one.url === visit);
    try {
      if (list) await pack(list.source, list);
      return true;
    } catch (error) {
      return [403, 404].includes(error.status) && caches.delete(nameOf(visit)); // the right to it has gone
    }
  });
}
