// Digits, signs and separators as other keyboards type them. instruments/kit/digits.py does the same.

const TYPED_FOR = {
  ".": "。｡٫",
  ",": "、､،",
  "'": "٬",
  "-": "−ー‐‑–",
  " ": "\u3000",
  "": "\u061c\u200e\u200f", // invisible, and put around numbers in right-to-left text
};
const SIGNS = new Map(
  Object.entries(TYPED_FOR).flatMap(([plain, forms]) => [...forms].map((typed) => [typed, plain])),
);
const FULL_WIDTH = /[\uff01-\uff5e]/; // signs and Latin letters
const DIGIT = /\p{Nd}/u;

/**
 * Unicode keeps each script's digits in a run from 0 to 9, and some runs follow each other directly.
 * @param {string} digit
 */
function digitValue(digit) {
  const code = digit.codePointAt(0) ?? 0;
  let zero = code;
  while (DIGIT.test(String.fromCodePoint(zero - 1))) zero -= 1;
  return (code - zero) % 10;
}

/** @param {string} character */
function plain(character) {
  if (DIGIT.test(character)) return String(digitValue(character));
  if (FULL_WIDTH.test(character)) return character.normalize("NFKC");
  return SIGNS.get(character) ?? character;
}

/**
 * `１６０．５` and `١٦٠٫٥` become `160.5`. `²`, `½` and `①` are no digits, and stay.
 * @param {string} text
 */
export const plainDigits = (text) => [...text].map(plain).join("");
