// Numbers, read as instruments/kit/numbers.py reads them. They are held exactly, as whole numbers of a tiny unit.

import { plainDigits } from "./digits.js";

const PLAIN = /^[+-]?(\d{1,9}([.,]\d{0,17})?|[.,]\d{1,17})$/;
const SCIENTIFIC = /^[+-]?\d([.,]\d{1,20})?[eE][+-]?0{0,2}\d$/;
const MAYBE_THOUSANDS = /^[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^([1-9]\d{0,2})([., '’\xa0\u202f])(\d{3})(?:(?!\2)[.,](\d{1,17}))?$/;
const PLACES = 30;
const ONE = 10n ** BigInt(PLACES);

function exact(text) {
  const [, sign, whole, fraction, exponent = 0] = text.match(/^([+-]?)(\d*)[.,]?(\d*)(?:e(.+))?$/i);
  return BigInt(`${sign}0${whole}${fraction}`) * 10n ** BigInt(PLACES - fraction.length + Number(exponent));
}

const within = (number, [low, high]) => number >= exact(`${low}`) && number <= exact(`${high}`);
export const quoted = (text) => `“${[...text].length <= 40 ? text : `${[...text].slice(0, 39).join("")}…`}”`;

function written(number, places) {
  const steps = (number * 10n ** BigInt(places) + (number < 0n ? -ONE : ONE) / 2n) / ONE;
  return `${Number(steps) / 10 ** places}`;
}

/** Gives `error`, or `value` and perhaps `doubt`. Each of the two is a message's name and what fills it. */
export function readNumber(typed, { range, likely, whole, unit, spans, places = 3 }) {
  const text = plainDigits(typed).trim();
  const digits = text.replace(/[.,]/, "");
  if (MAYBE_THOUSANDS.test(text) && digits.length <= `${Math.trunc(range[1])}`.length) {
    return { error: ["ambiguous", { value: quoted(text), whole: digits }] };
  }
  const isPlain = PLAIN.test(text) || SCIENTIFIC.test(text);
  const grouped = text.match(GROUPED);
  if (!isPlain && !grouped) return { error: ["not_a_number", { value: quoted(typed.trim()) }] };

  const number = exact(isPlain ? text : `${grouped[1]}${grouped[3]}.${grouped[4] ?? ""}`);
  if (!within(number, range)) return { error: ["impossible", { value: quoted(typed), range: spans.range }] };
  if (whole && number % ONE) return { error: ["not_whole", { value: quoted(typed) }] };
  const value = Number(`${number}e-${PLACES}`);
  if (!likely || within(number, likely)) return { value };
  return { value, doubt: ["unusual", { value: `${written(number, places)} ${unit}`.trim(), range: spans.likely }] };
}
