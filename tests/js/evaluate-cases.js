// Reads cases as JSON and prints the browser's results, for tests/instruments/test_expression_parity.py.

import { readFileSync } from "node:fs";
import { evaluate, score } from "../../static/js/expressions.js";

function resultOf({ tree, scores, forms, values, missing }) {
  if (scores) return forms.map((form) => score(scores, form.values, form.missing));
  const result = evaluate(tree, values, missing);
  if (result === null || typeof result === "boolean") return result;
  return Array.isArray(result) ? result.map(String) : String(result);
}

console.log(JSON.stringify(JSON.parse(readFileSync(0, "utf8")).map(resultOf)));
