import assert from "node:assert/strict";
import { test } from "node:test";
import { isFresh, serverTime } from "../../static/js/clock-reading.js";

const HOUR = 3_600_000;
const NOON = Date.UTC(2027, 0, 31, 12);

test("a clock that is fast or slow gives the server's time", () => {
  for (const ahead of [HOUR, -30 * HOUR, 0]) {
    const reading = { server: NOON, tablet: NOON + ahead };
    assert.equal(serverTime(reading, NOON + ahead + 2 * HOUR), NOON + 2 * HOUR);
  }
});

test("with no reading, or one that agrees, the tablet's own time is used", () => {
  assert.equal(serverTime(null, NOON), NOON);
  assert.equal(serverTime({ server: NOON, tablet: NOON + 900 }, NOON + HOUR), NOON + HOUR);
});

test("a clock that was put back gives no time before the last reading", () => {
  assert.equal(serverTime({ server: NOON, tablet: NOON }, NOON - 30 * HOUR), NOON);
});

test("a reading is stale after a minute, or once the clock is put back", () => {
  const reading = { server: NOON, tablet: NOON };
  const fresh = [-1, 0, 59_999, 60_000].map((later) => isFresh(reading, NOON + later));
  assert.deepEqual(fresh, [false, true, true, false]);
  assert.equal(isFresh(null, NOON), false);
});
