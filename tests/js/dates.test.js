import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { readMoment, readPartialDate, readPastDate, readTime, readWholeDate } from "../../static/js/dates.js";
import { plainDigits } from "../../static/js/digits.js";
import { readNumber } from "../../static/js/numbers.js";

// The server's readers are held to the same cases.
const load = (name) => JSON.parse(readFileSync(new URL(`../instruments/${name}`, import.meta.url)));
const READERS = {
  partial: readPartialDate,
  date: readWholeDate,
  past: readPastDate,
  time: readTime,
  moment: readMoment,
};

for (const [kind, cases] of Object.entries(load("date_cases.json"))) {
  for (const { typed, value, error } of cases) {
    test(`${kind}: ${typed}`, () => {
      const reading = READERS[kind](typed);
      assert.equal(reading.value, value);
      assert.equal(reading.error?.[1].value === undefined, error === undefined);
      for (const detail of Object.values(reading.error?.[1] ?? {})) assert.ok(error.includes(detail), detail);
    });
  }
}

test("a tablet whose clock is 30 hours slow still takes today", () => {
  assert.equal(readPastDate("2027-01-31", Date.parse("2027-01-29T18:00Z")).value, "2027-01-31");
});

for (const { typed, value, error } of Object.values(load("digit_cases.json")).flat()) {
  test(`number: ${typed}`, () => {
    const reading = readNumber(typed, { range: [-10, 5000] });
    assert.equal(reading.value?.toString(), value);
    assert.equal(reading.error?.[0], error);
  });
}

test("every numbering system's digits are read as their values", () => {
  for (const numberingSystem of Intl.supportedValuesOf("numberingSystem")) {
    const written = (1234567890).toLocaleString("en", { numberingSystem, useGrouping: false });
    if (/^\p{Nd}+$/u.test(written)) assert.equal(plainDigits(written), "1234567890", numberingSystem);
  }
});
