// The page "On this tablet".

import { discardAutosave } from "../autosave.js";
import * as copies from "../copies.js";
import { BOOKKEEPING, inputNamed } from "../unsaved.js";
import { mark } from "./marks.js";
import { me } from "./network.js";
import * as outbox from "./outbox.js";
import * as visits from "./visits.js";

const made = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);
const withText = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });

function fill(id, rows) {
  const list = document.getElementById(id);
  list.empty ??= list.firstElementChild;
  list.replaceChildren(...(rows.length ? rows : [list.empty]));
}

function visitRow({ title, url }) {
  const element = made("visit-row");
  element.querySelector("a").href = url;
  element.querySelector("strong").textContent = title;
  return element;
}

/** A refused save, or a copy that the server will not take. */
async function discard(row) {
  if (row.kind === "form" && !row.isUnmatched) await discardAutosave(row.url, row.inputs);
  if (!row.kind || row.kind === "form") copies.dropWithKey(row.key ?? inputNamed(row.inputs, "save_key"));
  await outbox.discard(({ id }) => id === row.id);
}

function saveRow(row) {
  const element = made("save-row");
  const part = (selector) => element.querySelector(selector);
  const time = new Date(row.at).toLocaleString(document.documentElement.lang, { dateStyle: "medium", timeStyle: "short" });
  const isUnmatched = Boolean(row.isUnmatched) || row.kind === "typed";
  part("strong").textContent = row.title;
  const canBeSent = Boolean(row.newKey) && row.state === "attention";
  part("[data-unmatched]").hidden = !isUnmatched || canBeSent;
  const { sureEvent, sureForms } = part("[data-same-person]").dataset;
  const question = (row.kind === "event" ? sureEvent : sureForms).replaceAll("{code}", row.url.split("/")[2]);
  Object.assign(part("[data-same-person]"), { hidden: !canBeSent, onclick: () => confirm(question) && outbox.sendToNewKey(row).then(outbox.tidy) });
  if (isUnmatched && row.file) Object.assign(part("[data-download]"), { hidden: false, href: URL.createObjectURL(new Blob([row.file.bytes])), download: row.file.name });
  part("small").textContent = [time, row.problem].filter(Boolean).join(" · ");
  part("[data-place]").append(mark(row.state));
  Object.assign(part("[data-open]"), { href: row.url, hidden: row.state !== "typed" });
  Object.assign(part("[data-settle]"), { hidden: row.state !== "attention" || isUnmatched || row.kind === "lost", onclick: () => outbox.showProblems(row) });
  part("details").hidden = !["waiting", "attention"].includes(row.state) && !row.problem;
  for (const [question, answer] of row.shown ?? row.inputs?.filter(([name, value]) => value && !BOOKKEEPING.includes(name)) ?? []) {
    part("dl").appendChild(document.createElement("div")).append(withText("dt", question), withText("dd", answer));
  }
  Object.assign(part("[data-discard]"), {
    hidden: row.state === "waiting",
    onclick: ({ target }) => confirm(target.dataset.sure) && discard(row),
  });
  return element;
}

async function show() {
  const order = ["attention", "waiting", "typed", "sent"];
  const typed = copies.mine().filter((copy) => !copy.autosaved && !copy.unchanged).map((copy) => ({ ...copy, state: "typed" }));
  const rows = [...outbox.latest(await outbox.mine()), ...typed];
  fill("saves", rows.sort((a, b) => order.indexOf(a.state) - order.indexOf(b.state)).map(saveRow));
  fill("visits", (await visits.mine()).map(visitRow));
}

if (me) {
  show();
  outbox.changes.addEventListener("change", ({ detail }) => detail.outcome === "unreachable" || show());
  document.getElementById("send-now").addEventListener("click", () => outbox.retryUnmatched().then(() => outbox.send()).then(outbox.tidy));
}
