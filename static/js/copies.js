// This tablet's copy of what is being typed: {url, username, title, inputs, shown, at, autosaved, unchanged, problem}. Identity pages keep none.

const PREFIX = `myaha:typed:${document.body.dataset.user}:`;

// Storage can be full or switched off. The form must still work then.
function attempt(action, otherwise) {
  try {
    return action();
  } catch {
    return otherwise;
  }
}

const { username } = document.body.dataset;

// After a restore an account's number can be someone else's, and its owner can have another. Copies follow the username.
function followUsername() {
  const names = Object.keys(localStorage).filter((name) => name.startsWith("myaha:typed:"));
  const stored = names.map((name) => [name, attempt(() => JSON.parse(localStorage.getItem(name)))]).filter(([, copy]) => copy?.username);
  function move(from, to, copy) {
    if (localStorage.getItem(to) !== null) return;
    localStorage.setItem(to, JSON.stringify(copy));
    localStorage.removeItem(from);
  }
  for (const [name, copy] of stored) if (name.startsWith(PREFIX) && copy.username !== username) move(name, `myaha:typed:@${copy.username}:${copy.at}:${copy.url}`, copy);
  for (const [name, copy] of stored) if (!name.startsWith(PREFIX) && copy.username === username) move(name, PREFIX + copy.url, copy);
}
if (username) attempt(followUsername);

const write = (copy) => attempt(() => (localStorage.setItem(PREFIX + copy.url, JSON.stringify(copy)), true), false);

/** [name, value] pairs. */
export const inputsOf = (form) => [...new FormData(form)].filter(([name]) => name !== "csrfmiddlewaretoken");

/** False if the browser would not. */
export const keep = (form, title, at = Date.now(), more = {}) => write({ url: location.pathname, username, title, inputs: inputsOf(form), at, ...more });

export const kept = (url = location.pathname) => attempt(() => JSON.parse(localStorage.getItem(PREFIX + url)), null);

export const mine = () => attempt(() => Object.keys(localStorage), []).filter((name) => name.startsWith(PREFIX)).map((name) => kept(name.slice(PREFIX.length))).filter(Boolean);

export const drop = (url = location.pathname) => attempt(() => localStorage.removeItem(PREFIX + url));

export function dropWithKey(key) {
  for (const copy of mine()) if (copy.inputs.some(([, value]) => value === key)) drop(copy.url);
}

/** The server has the copy that was typed `at`, so signing out may drop it. */
export const autosaved = (at) => kept()?.at === at && write({ ...kept(), autosaved: true });

/** Only if it is still the copy that was typed `at`. */
export const amend = (url, at, more) => kept(url)?.at === at && write({ ...kept(url), ...more });

/** When another tab writes this page's copy. */
export function onChangeElsewhere(follow) {
  addEventListener("storage", ({ key }) => key === PREFIX + location.pathname && kept() && follow(kept()));
}

/** The copy brings back its revision and key too, so that a save made meanwhile is still noticed. */
export function restore(form, pairs) {
  for (const input of form.querySelectorAll("input[name]:not([name=wording]), textarea[name]")) {
    const values = pairs.filter(([name]) => name === input.name).map(([, value]) => value);
    if (["radio", "checkbox"].includes(input.type)) input.checked = values.includes(input.value);
    else if (values.length) input.value = values[0];
  }
  // After a new release, the server lists the answers to questions that have gone.
  for (const [name, value] of pairs.filter(([name]) => !form.elements[name])) {
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
  }
}

export function dropTimers() {
  const own = (name) => name.startsWith(`myaha:timing:${document.body.dataset.user}:`);
  attempt(() => Object.keys(localStorage).filter(own).forEach((name) => localStorage.removeItem(name)));
}
