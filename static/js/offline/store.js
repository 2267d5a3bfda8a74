// The outbox's rows, in IndexedDB. A write is on the disk before it is reported as done.
// A row: {id, user, username, kind, url, visit, subject, key, title, inputs, shown, at, state, problem}.
// A recording's row also has `file`, and `partOf`: the subject of the form that names it.
// One that `isApart` is about a participant whom the server no longer has, and has a subject of its own.
// Its state is "waiting", "attention" or "sent". Later releases must go on reading these.

let opening;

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
  const transaction = (await database()).transaction("outbox", mode, { durability: "strict" });
  const request = act(transaction.objectStore("outbox"));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

/** Everyone's, oldest first. */
export const all = () => run("readonly", (rows) => rows.getAll()).catch(() => []);

export const put = (row) => run("readwrite", (rows) => rows.put(row));

export const remove = (row) => run("readwrite", (rows) => rows.delete(row.id));
