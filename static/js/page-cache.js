// A page that Back or Forward brings out of the browser's memory is never used again, but loaded afresh.
// It may show old answers, hold a spent revision and save key, or be someone's who has signed out. And WebKit,
// which keeps even no-store pages when they came over plain HTTP, empties each form that has autocomplete="off".

// What a page's scripts act on with nobody touching it.
const UNPROMPTED = ["beforeunload", "pagehide", "visibilitychange", "online", "storage"];

let hasReturned = false;

/** True while the page waits to be replaced. Its fields must not be read, kept or sent. */
export const isOutdated = () => hasReturned;

/** An autosave or a stopwatch would go on where it was left, and store the emptied form. */
function halt() {
  // Timers are numbered upwards, and clearTimeout ends an interval too.
  for (let timer = setTimeout(() => {}); timer > 0; timer -= 1) clearTimeout(timer);
  for (const type of UNPROMPTED) {
    addEventListener(type, (event) => event.stopImmediatePropagation(), { capture: true });
  }
}

/** Not `reload()`, which would post again what a page with errors was the answer to. */
function loadAfresh() {
  const address = location.pathname + location.search;
  history.replaceState(null, "", address); // with a fragment, the browser would only scroll
  location.replace(address);
}

// Hidden as it is put away, so that it shows nothing and takes no tap when it returns.
addEventListener("pagehide", ({ persisted }) => {
  if (persisted) document.documentElement.hidden = true;
});

addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  hasReturned = true;
  halt();
  loadAfresh();
});
