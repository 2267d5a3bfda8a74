// Skips and scores, as trees of data. instruments/kit/expressions evaluates the same data on the server.

import { Decimal } from "./decimal.js";

/** @typedef {any[]} Tree `[operator, operand, ...]` */
/** @typedef {Decimal | string | number | boolean | (string | number)[] | null} Value A blank is null. */
/** @typedef {Record<string, Value | undefined>} Values A number may be given as text. */
/** @typedef {Record<string, string>} Missing The reasons given for blanks, by name. */
/** @typedef {{ values: Values, missing: Missing }} Form */
/** @typedef {(tree: Tree, form: Form) => Value} Operator */

const HIGHEST_EXPONENT = 14;
const LOWEST_EXPONENT = -60;
const STORED_DECIMALS = 6;
const ZERO = new Decimal(0n);

/**
 * What the tree gives.
 * @param {Tree} tree
 * @param {Values} values
 * @param {Missing} missing
 */
export function evaluate(tree, values, missing = {}) {
  return resultOf(tree, { values, missing });
}

/**
 * A comparison with a blank is false.
 * @param {Tree} condition
 * @param {Values} values
 * @param {Missing} missing
 */
export function holds(condition, values, missing = {}) {
  return Boolean(evaluate(condition, values, missing));
}

/**
 * The scores that can be given, as text, to the decimals that the server stores.
 * Each sees the unrounded scores before it.
 * @param {{ name: string, expression: Tree, isNumber: boolean }[]} scores
 * @param {Values} values The answers, without skipped ones, and the context.
 * @param {Missing} missing
 */
export function score(scores, values, missing = {}) {
  const known = { ...values };
  /** @type {Record<string, string>} */
  const results = {};
  for (const { name, expression, isNumber } of scores) {
    const result = evaluate(expression, known, missing);
    if (result === null) continue;
    known[name] = result;
    const number = isNumber ? asNumber(result) : null;
    results[name] = String(number?.rounded(STORED_DECIMALS) ?? result);
  }
  return results;
}

/** @type {Operator} */
function resultOf(tree, form) {
  if (!Object.hasOwn(OPERATORS, tree[0])) throw new Error(`Unknown operator ${tree[0]}`);
  return OPERATORS[tree[0]](tree, form);
}

/**
 * @param {string} name
 * @param {Form} form
 */
function named(name, { values }) {
  if (!Object.hasOwn(values, name)) return null;
  return values[name] ?? null;
}

/** @param {Decimal | null} number */
function withinLimits(number) {
  if (number === null || number.order > HIGHEST_EXPONENT) return null;
  if (number.order < LOWEST_EXPONENT) return ZERO;
  return number;
}

/**
 * Words and ticks are blank to arithmetic.
 * @param {Value} value
 */
function asNumber(value) {
  if (value instanceof Decimal) return value;
  if (typeof value !== "string" && typeof value !== "number") return null;
  return withinLimits(Decimal.read(String(value)));
}

/**
 * @param {Tree} tree
 * @param {Form} form
 */
function numberOf(tree, form) {
  return asNumber(resultOf(tree, form));
}

/**
 * As `comparedTo`, but NaN with a blank, which makes every comparison false.
 * @param {Decimal | null} left
 * @param {Decimal | null} right
 */
function compared(left, right) {
  if (left === null || right === null) return Number.NaN;
  return left.comparedTo(right);
}

/** @type {Operator} */
function isIn([, name, codes], form) {
  const given = named(name, form);
  if (given === null) return false;
  return [given].flat().some((one) => codes.map(String).includes(String(one)));
}

/** @type {Operator} */
function areEqual([, leftTree, rightTree], form) {
  const left = resultOf(leftTree, form);
  const right = resultOf(rightTree, form);
  const number = asNumber(left);
  if (number !== null) return compared(number, asNumber(right)) === 0;
  return typeof left === "string" && left === right;
}

/** @type {Operator} */
function ticks([, name], form) {
  const ticked = named(name, form);
  if (!Array.isArray(ticked)) return null;
  return new Decimal(BigInt(ticked.length));
}

/**
 * @param {(numbers: Decimal[]) => Decimal} combine
 * @returns {Operator}
 */
function aggregate(combine) {
  return ([, fewest, ...parts], form) => {
    const given = parts.map((part) => numberOf(part, form)).filter((number) => number !== null);
    if (given.length < fewest) return null;
    return withinLimits(combine(given));
  };
}

/** @param {Decimal[]} numbers */
function sum(numbers) {
  return numbers.reduce((total, number) => total.plus(number), ZERO);
}

/** @param {Decimal[]} numbers */
function rising(numbers) {
  return [...numbers].sort(compared);
}

/**
 * @param {(left: Decimal, right: Decimal) => Decimal | null} combine
 * @returns {Operator}
 */
function arithmetic(combine) {
  return ([, leftTree, rightTree], form) => {
    const left = numberOf(leftTree, form);
    const right = numberOf(rightTree, form);
    if (left === null || right === null) return null;
    return withinLimits(combine(left, right));
  };
}

/** @type {Operator} */
function band([, operand, bands], form) {
  const number = numberOf(operand, form);
  if (number === null) return null;
  for (const [lowest, code] of [...bands].reverse()) {
    if (lowest === null || compared(number, asNumber(lowest)) >= 0) return code;
  }
  return null;
}

/** @type {Operator} */
function first([, ...parts], form) {
  for (const part of parts) {
    const value = resultOf(part, form);
    if (value !== null) return value;
  }
  return null;
}

/** @type {Record<string, Operator>} */
const OPERATORS = {
  not: ([, part], form) => !resultOf(part, form),
  all: ([, ...parts], form) => parts.every((part) => resultOf(part, form)),
  any: ([, ...parts], form) => parts.some((part) => resultOf(part, form)),
  answered: ([, name], form) => named(name, form) !== null,
  missing: ([, name, reasons], form) => reasons.includes(form.missing[name]),
  in: isIn,
  at_least: ([, name, limit], form) => compared(asNumber(named(name, form)), asNumber(limit)) >= 0,
  below: ([, name, limit], form) => compared(asNumber(named(name, form)), asNumber(limit)) < 0,
  "=": areEqual,
  "<": ([, left, right], form) => compared(numberOf(left, form), numberOf(right, form)) < 0,
  "<=": ([, left, right], form) => compared(numberOf(left, form), numberOf(right, form)) <= 0,
  ">": ([, left, right], form) => compared(numberOf(left, form), numberOf(right, form)) > 0,
  ">=": ([, left, right], form) => compared(numberOf(left, form), numberOf(right, form)) >= 0,
  value: ([, name], form) => named(name, form),
  ticks,
  number: ([, written]) => asNumber(written),
  text: ([, text]) => text,
  blank: () => null,
  sum: aggregate(sum),
  mean: aggregate((numbers) => sum(numbers).dividedBy(new Decimal(BigInt(numbers.length)))),
  min: aggregate((numbers) => rising(numbers)[0]),
  max: aggregate((numbers) => rising(numbers)[numbers.length - 1]),
  difference: arithmetic((left, right) => left.minus(right)),
  product: arithmetic((left, right) => left.times(right)),
  quotient: arithmetic((left, right) => (right.isZero ? null : left.dividedBy(right))),
  round: ([, operand, places], form) => withinLimits(numberOf(operand, form)?.rounded(places) ?? null),
  decimal: ([, operand], form) => numberOf(operand, form),
  band,
  first,
  if: ([, condition, then, otherwise], form) => resultOf(resultOf(condition, form) ? then : otherwise, form),
};
