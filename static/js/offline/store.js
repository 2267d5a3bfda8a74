// The outbox's rows, in IndexedDB. A write is on the disk before it is reported as done.
// A row: {id, user, username, kind, url, visit, subject, key, title, inputs, shown, at, state, problem}.
// A recording's row also has `file`, and `partOf`: the subject of the form that names it.
// One that `isApart` is about a participant whom the server no longer has, and has a subject of its own.
// Its state is "waiting", "attention" or "sent". Later releases must go on reading these.

let opening;
const running = new Set();
let isPutAway = false;

// WebKit freezes a page that is left, with its transactions. One that stayed open would make every later save
// wait, in silence. No write is lost by this: until it is reported as done, its page keeps what was typed.
addEventListener("pagehide", ({ persisted }) => {
  if (!persisted) return;
  isPutAway = true; // for good, since page-cache.js loads afresh a page that returns
  for (const transaction of running) {
    try {
      transaction.abort();
    } catch {
      // it is already being committed
    }
  }
});

function database() {
  opening ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("myaha", 1);
    request.onupgradeneeded = () => request.result.createObjectStore("outbox", { keyPath: "id", autoIncrement: true });
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  return opening;
}

async function run(mode, act) {
  const opened = await database();
  if (isPutAway) return new Promise(() => {});
  const transaction = opened.transaction("outbox", mode, { durability: "strict" });
  const request = act(transaction.objectStore("outbox"));
  running.add(transaction);
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => isPutAway || reject(transaction.error);
  }).finally(() => running.delete(transaction));
}

/** Everyone's, oldest first. */
export const all = () => run("readonly", (rows) => rows.getAll()).catch(() => []);

export const put = (row) => run("readwrite", (rows) => rows.put(row));

export const remove = (row) => run("readwrite", (rows) => rows.delete(row.id));
