import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { holds } from "../../static/js/conditions.js";

// The server's evaluator is held to the same cases.
const cases = JSON.parse(readFileSync(new URL("../instruments/condition_cases.json", import.meta.url)));

for (const { condition, values, holds: expected } of cases) {
  test(`${JSON.stringify(condition)} is ${expected} for ${JSON.stringify(values)}`, () => {
    assert.equal(holds(condition, values), expected);
  });
}
