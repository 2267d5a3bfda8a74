// Dates and times, read as instruments/kit/dates.py reads them.

import { plainDigits } from "./digits.js";
import { quoted } from "./numbers.js";

/**
 * A reading has a `value` in ISO form, or an `error`: a message's name and what fills it.
 * @typedef {{value: string, error?: undefined} | {value?: undefined, error: [string, Record<string, string | number>]}} Reading
 */

const MONTHS = "January February March April May June July August September October November December".split(
  " ",
);

const YEAR = String.raw`(?<year>(?!0000)\d{4})`;
const MONTH = String.raw`(?<month>\d\d?)`;
const NAME = String.raw`(?<month>\p{L}{3,10})`;
const DAY = String.raw`(?<day>\d\d?)`;
const ORDINAL = `${DAY}(?:st|nd|rd|th)?`;
const GAP = "(?: ?[-/.,] ?| )";
const CLOCK = String.raw`(?<hour>\d\d?)[:.h]?(?<minute>\d\d)(?::(?<second>\d\d))?(?: ?(?<half>[ap])m)?`;

/** @param {string} pattern */
const wholly = (pattern) => new RegExp(`^${pattern}$`, "u");

const LAYOUTS = [
  `${YEAR}(?:${GAP}${MONTH}(?:${GAP}${DAY})?)?`,
  String.raw`${YEAR}(?<month>0\d|1[0-2])(?<day>\d\d)`,
  `${YEAR} ?[年년](?: ?${MONTH} ?[月월](?: ?${DAY} ?[日일])?)?`,
  String.raw`${DAY}\. ?${MONTH}\. ?${YEAR}`,
  `${MONTH}${GAP}${YEAR}`,
  `(?:${ORDINAL}${GAP}?)?${NAME}${GAP}?${YEAR}`,
  `${NAME}${GAP}${ORDINAL}${GAP}${YEAR}`,
].map((layout) => wholly(String.raw`${layout}\.?`));
const EITHER_ORDER = wholly(String.raw`(\d\d?)${GAP}(\d\d?)${GAP}${YEAR}`);
const TIME = wholly(CLOCK);
const MOMENT = wholly(`(?<date>.+?)(?:,? |t)(?<time>${CLOCK})`);
const LONGEST = 60;
const FIRST_YEAR = 1900;
const WEEK_MS = 7 * 24 * 3600 * 1000;

/** @param {string} typed */
const tidy = (typed) => plainDigits(typed).toLowerCase().trim().replace(/\s+/g, " ").slice(0, LONGEST);

/** @param {string | number} number */
const twoDigits = (number) => String(number).padStart(2, "0");

/** @type {(name: string, typed: string, details?: Record<string, string | number>) => Reading} */
const problem = (name, typed, details) => ({ error: [name, { value: quoted(typed.trim()), ...details }] });

/** @type {(year: number, month: number) => number} */
function daysIn(year, month) {
  const last = new Date(0);
  last.setUTCFullYear(year, month, 0);
  return last.getUTCDate();
}

/**
 * `2019`, `March 2019` or `14 March 2019`.
 * @param {string} iso
 */
export function inWords(iso) {
  const [year, month, day] = iso.split("-").map(Number);
  return [day, month && MONTHS[month - 1], year].filter(Boolean).join(" ");
}

/** @type {(typed: string, parts: Record<string, string | undefined>) => Reading} */
function realDate(typed, { year = "", month, day }) {
  if (!month) return { value: year };
  let number = Number(month);
  if (!/^\d/.test(month)) {
    number = 1 + MONTHS.findIndex((name) => name.toLowerCase().startsWith(month));
    if (!number) return problem("not_a_date", typed);
  }
  if (number < 1 || number > 12) return problem("no_such_month", typed, { month: number });
  const wholeMonth = `${year}-${twoDigits(number)}`;
  if (!day) return { value: wholeMonth };
  const days = daysIn(Number(year), number);
  if (Number(day) < 1 || Number(day) > days)
    return problem("no_such_day", typed, { month: inWords(wholeMonth), days });
  return { value: `${wholeMonth}-${twoDigits(day)}` };
}

/** @type {(typed: string, parts: string[]) => Reading} */
function inTheOnlyOrder(typed, [first, second, year]) {
  const monthFirst = realDate(typed, { year, month: first, day: second });
  if (Number(first) <= 12 && Number(second) > 12) return monthFirst;
  const dayFirst = realDate(typed, { year, month: second, day: first });
  if (dayFirst.error || monthFirst.error || dayFirst.value === monthFirst.value) return dayFirst;
  return problem("either_order", typed, { one: inWords(dayFirst.value), other: inWords(monthFirst.value) });
}

/** @type {(typed: string) => Reading} */
export function readPartialDate(typed) {
  const text = tidy(typed);
  for (const layout of LAYOUTS) {
    const parts = text.match(layout)?.groups;
    if (parts) return realDate(typed, parts);
  }
  const either = text.match(EITHER_ORDER);
  if (either) return inTheOnlyOrder(typed, either.slice(1));
  return problem("not_a_date", typed);
}

/** @type {(typed: string) => Reading} */
export function readWholeDate(typed) {
  const date = readPartialDate(typed);
  if (date.value && date.value.split("-").length < 3) return problem("not_a_day", typed);
  return date;
}

/**
 * The answer to a date item. The tablet's clock may be slow, so the coming week is left for the server to refuse.
 * @type {(typed: string, now?: number) => Reading}
 */
export function readPastDate(typed, now = Date.now()) {
  const date = readPartialDate(typed);
  if (date.error) return date;
  const isTooEarly = Number.parseInt(date.value, 10) < FIRST_YEAR;
  if (isTooEarly || Date.parse(date.value) > now + WEEK_MS) return problem("not_past", typed);
  return date;
}

/** @type {(typed: string) => Reading} */
export function readTime(typed) {
  const parts = tidy(typed).match(TIME)?.groups;
  if (!parts) return problem("not_a_time", typed);
  let hour = Number(parts.hour);
  if (parts.half) {
    if (hour < 1 || hour > 12) return problem("not_a_time", typed);
    hour %= 12;
    if (parts.half === "p") hour += 12;
  }
  if (hour > 23 || Number(parts.minute) > 59 || Number(parts.second) > 59)
    return problem("not_a_time", typed);
  return { value: `${twoDigits(hour)}:${parts.minute}` };
}

/** @type {(typed: string) => Reading} */
export function readMoment(typed) {
  const parts = tidy(typed).match(MOMENT)?.groups;
  // In `31 Jan 2027`, the last four digits are the year and not 20:27.
  if (!parts?.date || !parts.time || !/\d{4}/.test(parts.date)) return problem("not_a_moment", typed);
  const date = readWholeDate(parts.date);
  if (date.error) return date;
  const time = readTime(parts.time);
  if (time.error) return time;
  return { value: `${date.value} ${time.value}` };
}
