import assert from "node:assert/strict";
import { test } from "node:test";
import { answersIn, isSpent, standing, startingPoint, withEarlyTaps } from "../../static/js/unsaved.js";

const inputs = (more = {}) => Object.entries({ base_revision: "1", save_key: "k", stroke: "1", ...more });
const copy = (more = {}) => ({ inputs: inputs(), at: 5, ...more });
const server = (more = {}) => ({ revision: 1, autosave: null, unsaved: {}, discarded: {}, ...more });
const save = (state, intent = "complete") => ({ state, intent, inputs: inputs(), at: 9 });
const form = { finished: false, unsaved: false, saves: [], copy: null, isStoredPage: false };

const STANDINGS = {
  "a queued form is finished": [{ saves: [save("waiting")] }, "waiting", true],
  "a queued draft is not": [{ saves: [save("waiting", "draft")] }, "waiting", false],
  "a draft does not undo a queued completion": [
    { saves: [save("waiting"), save("waiting", "draft")] },
    "waiting",
    true,
  ],
  "a refused form is not finished": [{ saves: [save("attention")] }, "attention", false],
  "nor is a refused change": [{ finished: true, saves: [save("attention")] }, "attention", false],
  "nor a queued form that was changed again": [{ saves: [save("waiting")], copy: copy() }, "typed", false],
  "a change that was tapped back is none": [
    { finished: true, copy: copy({ unchanged: true }) },
    undefined,
    true,
  ],
  "the server knows best of what was autosaved": [
    { finished: true, copy: copy({ autosaved: true }) },
    undefined,
    true,
  ],
  "a stored page does not": [
    { finished: true, isStoredPage: true, copy: copy({ autosaved: true }) },
    "typed",
    false,
  ],
  "a stored page counts what was sent": [{ isStoredPage: true, saves: [save("sent")] }, "sent", true],
  "an old save does not hide a new change": [
    { finished: true, unsaved: true, saves: [save("sent")] },
    undefined,
    false,
  ],
};
for (const [name, [given, mark, isFinished]] of Object.entries(STANDINGS)) {
  test(name, () => assert.deepEqual(standing({ ...form, ...given }), { mark, isFinished }));
}

test("a reason or a confirmation is no change", () => {
  assert.equal(
    answersIn(inputs({ reason: "Slip", weight__confirm: "=40", save_key: "other" })),
    answersIn(inputs()),
  );
  assert.notEqual(answersIn(inputs({ stroke: "0" })), answersIn(inputs()));
});

test("a copy is spent once it was saved elsewhere, but not when the server has lost it", () => {
  assert.equal(isSpent(copy({ autosaved: true }), server({ revision: 2 })), true);
  assert.equal(isSpent(copy({ autosaved: true }), server({ revision: 2, unsaved: { k: 7 } })), false);
  assert.equal(isSpent(copy({ autosaved: true }), server()), false);
  assert.equal(isSpent(copy(), server({ revision: 2 })), false);
});

test("a discarded copy is only offered", () => {
  const start = startingPoint({
    copy: copy({ autosaved: true }),
    server: server({ revision: 2, discarded: { k: "By the PI" } }),
  });
  assert.equal(start.discardNote, "By the PI");
});

test("the newest fills the page, but a queued save beats its own autosave", () => {
  const held = server({ autosave: { inputs: inputs({ stroke: "0" }), typed_at: 20 } });
  assert.equal(startingPoint({ copy: copy(), server: held }).at, 20);
  assert.equal(startingPoint({ copy: null, queued: save("waiting"), server: held }).isQueued, true);
  assert.equal(startingPoint({ copy: copy(), queued: save("waiting"), server: null }).at, 5);
});

test("a tap made while the page loads joins what was kept", () => {
  const page = { atLoad: Object.entries({ cleared: "1" }), now: Object.entries({ tapped: "2" }) };
  const merged = withEarlyTaps(Object.entries({ kept: "3", cleared: "1", tapped: "0" }), page);
  assert.deepEqual(Object.fromEntries(merged), { kept: "3", tapped: "2" });
});
