// Telling the server's time from a tablet's clock, which may be wrong. All times are in milliseconds.

/** @typedef {{server: number, tablet: number}} Reading Both clocks, read at one moment. */

const FRESH_MS = 60_000;
const AGREE_MS = 5000; // the server gives whole seconds, and its answer takes time to arrive

/**
 * A clock that has gone back since the reading cannot give a time before it.
 * @param {Reading | null} reading
 * @param {number} tablet
 */
export function serverTime(reading, tablet) {
  if (!reading) return tablet;
  const ahead = reading.tablet - reading.server;
  const corrected = Math.abs(ahead) <= AGREE_MS ? tablet : tablet - ahead;
  return Math.max(corrected, reading.server);
}

/**
 * Not once a minute has passed, nor once the tablet's clock has been set.
 * @param {Reading | null} reading
 * @param {number} tablet
 */
export function isFresh(reading, tablet) {
  return reading !== null && tablet >= reading.tablet && tablet - reading.tablet < FRESH_MS;
}
