// Numbers and instants as text.

/** Stands for a figure that is not known. */
export const UNKNOWN = "–";

/** @type {(value: number, digits: number) => number} */
export const rounded = (value, digits) => Number(value.toPrecision(digits));

/** @type {(seconds: ?number | undefined) => string} */
export function time(seconds) {
  if (seconds === null || seconds === undefined) return UNKNOWN;
  return seconds >= 0.9995 ? `${rounded(seconds, 3)} s` : `${rounded(seconds * 1e3, 3)} ms`;
}

/** A share. Under 10% it has a decimal, and only none at all is 0%. @type {(share: number) => string} */
export function percent(share) {
  const size = Math.abs(share) * 100;
  if (size > 0 && size < 0.05) return "<0.1%";
  return `${share < 0 ? "−" : ""}${Number(size.toFixed(size < 10 ? 1 : 0))}%`;
}

/** @type {(part: number, whole: number) => string} */
export const percentOf = (part, whole) => (whole > 0 ? percent(part / whole) : UNKNOWN);

/** A change, with its sign. @type {(share: number) => string} */
export const change = (share) => (share >= 0.0005 ? "+" : "") + percent(share);

/** @type {(number: number) => string} */
export const count = (number) => number.toLocaleString("en");

/** A number with its noun, such as "2 requests". @type {(number: number, noun: string) => string} */
export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

/** @type {(seconds: number) => string} */
export function duration(seconds) {
  if (seconds < 120) return `${Math.max(0, Math.round(seconds))} s`;
  if (seconds < 2 * 3600) return `${Math.round(seconds / 60)} minutes`;
  return seconds < 48 * 3600 ? `${Math.round(seconds / 3600)} hours` : `${Math.round(seconds / 86400)} days`;
}

/** The span of the recent counts, which is shorter in a young pool. @type {(seconds: number) => string} */
export const lastSpan = (seconds) => (seconds > 55 ? "the last minute" : `the last ${duration(seconds)}`);

/** The time of day where the reader is. @type {(instant: number) => string} */
export const clock = (instant) => new Date(instant * 1e3).toLocaleTimeString("en-GB");

/** @type {(instant: number, now: number) => string} */
export const moment = (instant, now) => `${clock(instant)}, ${duration(now - instant)} ago`;

/** Makes a sentence of one of the server's clauses. @type {(clause: string) => string} */
export const sentence = (clause) => `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;
