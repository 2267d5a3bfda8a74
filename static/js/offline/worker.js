// The service worker. The server puts `APP` in front of it.
// It stores no page on its own but an empty fallback. Visits are stored by visits.js, each with the scripts
// of its own release, so that a new release cannot break one that is under way.

const SHELL = `myaha-shell:${APP.release}`;
const PATIENCE_MS = 4000;
const KEEP_MS = APP.days * 24 * 60 * 60 * 1000;
const LOOSELY = { ignoreVary: true, ignoreSearch: true };

const servedFrom = new Map(); // a page's id -> the cache that it came from
let silentUntil = 0; // after a time-out, do not make every page wait for another

addEventListener("install", (event) => {
  const anonymous = { credentials: "omit", cache: "no-cache", headers: { "X-Stored-Copy": "1" } };
  const requests = [APP.fallback, ...APP.files].map((url) => new Request(url, anonymous));
  event.waitUntil(caches.open(SHELL).then((cache) => cache.addAll(requests)).then(() => skipWaiting()));
});

addEventListener("activate", (event) => {
  const outdated = (names) => names.filter((name) => name.startsWith("myaha-shell:") && name !== SHELL);
  event.waitUntil(caches.keys().then((names) => Promise.all([clients.claim(), currentVisits(names), ...outdated(names).map((name) => caches.delete(name))])));
});

addEventListener("message", () => (silentUntil = 0));

addEventListener("fetch", (event) => {
  if (event.request.method !== "GET") return;
  if (event.request.mode === "navigate") event.respondWith(page(event));
  else if (event.request.destination && new URL(event.request.url).pathname.startsWith(APP.static)) event.respondWith(file(event));
});

async function stored(url, names) {
  for (const cacheName of names) {
    const response = await caches.match(url, { ...LOOSELY, cacheName });
    if (response) return { cacheName, response };
  }
}

/** Release 0.1.0 noted no time, and neither does a visit that was cut short. Their pages have the server's. */
async function isExpired(cacheName) {
  const list = await (await caches.match("/packing-list", { cacheName }))?.json();
  if (list?.storedAt) return Date.now() - list.storedAt > KEEP_MS;
  const page = await caches.match(cacheName.slice(cacheName.indexOf("/")), { ...LOOSELY, cacheName });
  return !(Date.now() - Date.parse(page?.headers.get("Date")) <= KEEP_MS);
}

/** The names of the stored visits that have not expired. The others go, unless a page is storing one just now. */
async function currentVisits(names) {
  const current = [];
  for (const name of names.filter((one) => one.startsWith("myaha-visit:"))) {
    const remove = async (lock) => lock && (await isExpired(name)) && caches.delete(name);
    if (!(await isExpired(name))) current.push(name);
    else await (navigator.locks?.request("myaha-visits", { ifAvailable: true }, remove) ?? remove(true));
  }
  return current;
}

async function page(event) {
  const names = await caches.keys();
  const current = await currentVisits(names);
  // While a participant has the tablet, losing the network must not open the staff's pages.
  const visits = names.includes("myaha-lock") ? [] : current;
  const copy = await stored(event.request.url, visits);
  const serve = ({ cacheName, response }) => (servedFrom.set(event.resultingClientId, cacheName), response);
  if (copy && Date.now() < silentUntil) return serve(copy);
  try {
    const response = await (copy ? impatiently(fetch(event.request)) : fetch(event.request));
    return copy && response.status > 500 ? serve(copy) : response; // a proxy, while the app restarts
  } catch (error) {
    const instead = copy ?? (await stored(APP.fallback, [...visits, SHELL]));
    if (!instead) throw error;
    return serve(instead);
  }
}

function impatiently(answer) {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => ((silentUntil = Date.now() + 60_000), reject(new Error("No answer"))), PATIENCE_MS);
    answer.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

async function file({ clientId, request }) {
  const own = servedFrom.has(clientId) && (await stored(request.url, [servedFrom.get(clientId)]));
  return own ? own.response : fetch(request).catch(async () => (await caches.match(request.url, LOOSELY)) ?? Response.error());
}
