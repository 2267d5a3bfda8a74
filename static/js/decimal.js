// Decimal arithmetic as Python's `decimal` does it: each result keeps 28 digits, and a tie goes to the even one.

const PRECISION = 28;
const WRITTEN = /^([+-]?)(?:(\d{1,20})(?:\.(\d{0,90}))?|\.(\d{1,90}))(?:[eE]([+-]?\d{1,2}))?$/;

/** @param {number} exponent */
const powerOfTen = (exponent) => 10n ** BigInt(exponent);

/** @param {bigint} whole */
const magnitude = (whole) => (whole < 0n ? -whole : whole);

/** @param {bigint} whole */
const digitsIn = (whole) => magnitude(whole).toString().length;

/** The number `coefficient` × 10 ^ `exponent`. */
export class Decimal {
  /**
   * @param {bigint} coefficient
   * @param {number} exponent
   */
  constructor(coefficient, exponent = 0) {
    this.coefficient = coefficient;
    this.exponent = coefficient === 0n ? 0 : exponent;
  }

  /**
   * Null unless the text is a number with a dot, such as `-2.5` or `1e-7`.
   * @param {string} text
   */
  static read(text) {
    const found = WRITTEN.exec(text);
    if (!found) return null;
    const [, sign, whole = "", afterWhole, alone, exponent = "0"] = found;
    const fraction = afterWhole ?? alone ?? "";
    return toPrecision(BigInt(sign + whole + fraction), Number(exponent) - fraction.length);
  }

  get isZero() {
    return this.coefficient === 0n;
  }

  /** The exponent of the first digit: 2 for 123, and -2 for 0.05. */
  get order() {
    return this.exponent + digitsIn(this.coefficient) - 1;
  }

  /** @param {Decimal} other */
  plus(other) {
    const [own, theirs, exponent] = aligned(this, other);
    return toPrecision(own + theirs, exponent);
  }

  /** @param {Decimal} other */
  minus(other) {
    const [own, theirs, exponent] = aligned(this, other);
    return toPrecision(own - theirs, exponent);
  }

  /** @param {Decimal} other */
  times(other) {
    return toPrecision(this.coefficient * other.coefficient, this.exponent + other.exponent);
  }

  /** @param {Decimal} divisor Not zero. */
  dividedBy(divisor) {
    const shift = PRECISION + 1 + digitsIn(divisor.coefficient);
    const dividend = this.coefficient * powerOfTen(shift);
    let quotient = (dividend / divisor.coefficient) * 10n;
    // A last digit stands for the remainder, so that a little over a half is not taken for a tie.
    if (dividend % divisor.coefficient !== 0n) quotient += quotient < 0n ? -1n : 1n;
    return toPrecision(quotient, this.exponent - divisor.exponent - shift - 1);
  }

  /**
   * Negative if this is the smaller, and zero if they are equal.
   * @param {Decimal} other
   */
  comparedTo(other) {
    const [own, theirs] = aligned(this, other);
    if (own === theirs) return 0;
    return own < theirs ? -1 : 1;
  }

  /**
   * A half goes away from zero.
   * @param {number} places
   */
  rounded(places) {
    const spare = -places - this.exponent;
    if (spare <= 0) return this;
    return new Decimal(shortened(this.coefficient, spare, "up"), -places);
  }

  /** As the server stores it: with a dot, no exponent and no trailing zeros. */
  toString() {
    if (this.exponent >= 0) return String(this.coefficient * powerOfTen(this.exponent));
    const sign = this.coefficient < 0n ? "-" : "";
    const digits = String(magnitude(this.coefficient)).padStart(1 - this.exponent, "0");
    const written = `${sign}${digits.slice(0, this.exponent)}.${digits.slice(this.exponent)}`;
    return written.replace(/\.?0*$/, "");
  }
}

/**
 * Both coefficients at the lower of the two exponents, and that exponent.
 * @param {Decimal} left
 * @param {Decimal} right
 * @returns {[bigint, bigint, number]}
 */
function aligned(left, right) {
  const exponent = Math.min(left.exponent, right.exponent);
  return [
    left.coefficient * powerOfTen(left.exponent - exponent),
    right.coefficient * powerOfTen(right.exponent - exponent),
    exponent,
  ];
}

/**
 * @param {bigint} coefficient
 * @param {number} exponent
 */
function toPrecision(coefficient, exponent) {
  const spare = digitsIn(coefficient) - PRECISION;
  if (spare <= 0) return new Decimal(coefficient, exponent);
  return new Decimal(shortened(coefficient, spare, "even"), exponent + spare);
}

/**
 * Without its last digits, rounded to the nearest.
 * @param {bigint} coefficient
 * @param {number} spare How many digits go.
 * @param {"up" | "even"} ties
 */
function shortened(coefficient, spare, ties) {
  const unit = powerOfTen(spare);
  let kept = magnitude(coefficient) / unit;
  const twiceTheRest = (magnitude(coefficient) % unit) * 2n;
  const tieGoesUp = ties === "up" || kept % 2n === 1n;
  if (twiceTheRest > unit || (twiceTheRest === unit && tieGoesUp)) kept += 1n;
  return coefficient < 0n ? -kept : kept;
}
