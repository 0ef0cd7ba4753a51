// Read numbers, times of day and dates as people type and paste them. What could be read in two ways is refused.

import { given } from "../format.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const DATE = /^\d{4}-\d\d-\d\d$/;

/** @type {Record<string, string>} */
export const DAYS = { mon: "Mon", tue: "Tue", wed: "Wed", thu: "Thu", fri: "Fri", sat: "Sat", sun: "Sun" };

/** Says what is wrong with the text of one field. */
export class Unreadable extends Error {
  /** @param {string} message @param {string} [code] */
  constructor(message, code) {
    super(message);
    this.code = code;
  }
}

/** @type {(text: string) => number} */
export function parseNumber(text) {
  const value = Number(text);
  if (NUMBER.test(text) && Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  if (NUMBER.test(text)) throw new Unreadable("This number is too large.");
  const cure = text.includes(",") ? "Use a point for decimals, and no commas." : "Type one such as 2.5.";
  throw new Unreadable(`“${text.slice(0, 30)}” is not a number. ${cure}`);
}

/** @type {(text: string) => number} */
export function parseCount(text) {
  if (NUMBER.test(text) && Number.isInteger(Number(text))) return parseNumber(text);
  throw new Unreadable(
    `“${text.slice(0, 30)}” is not a whole number. Type one such as 3${text.includes(",") ? ", with no commas" : ""}.`,
  );
}

/** Read "0.95" or "95%". @type {(text: string) => number} */
export function parseShare(text) {
  return text.endsWith("%") ? Number((parseNumber(text.slice(0, -1).trim()) / 100).toPrecision(15)) : parseNumber(text);
}

/**
 * Split at spaces, lines, semicolons and commas. A comma between two digits may be a decimal comma.
 * @type {(text: string) => number[]}
 */
export function parseNumbers(text) {
  if (/\d,\d/.test(text)) {
    throw new Unreadable("Use a point for decimals, and put a space between numbers, as in 0.5, 1, 2.");
  }
  return text
    .split(/[\s;,]+/)
    .filter(Boolean)
    .map(parseNumber);
}

/** @typedef {{from: number, to: number, step?: number} | unknown[]} Values */

/**
 * Read the values to try: "0 to 6", "0 to 3000 by 250", "80, 120, 160", or a JSON list.
 * @type {(text: string) => Values}
 */
export function parseValues(text) {
  const [, from, to, step] =
    text.match(/^(\S+?)\s*(?:to|\.\.|–|(?<=\d)-)\s*(\S+)(?:\s+(?:by|step|in steps of)\s+(\S+))?$/i) ?? [];
  if (from) return { from: parseNumber(from), to: parseNumber(to), ...(step && { step: parseNumber(step) }) };
  if (/^[\d\s,;.e+-]+$/i.test(text)) return parseNumbers(text);
  try {
    const list = JSON.parse(text);
    if (Array.isArray(list)) return list;
  } catch {
    // The message below covers it.
  }
  throw new Unreadable("Type a range such as 0 to 6 or 0 to 3000 by 250, or a list such as 80, 120, 160.");
}

/** @type {(values: Values) => string} */
export function valuesText(values) {
  if (!Array.isArray(values)) return `${values.from} to ${values.to}${values.step ? ` by ${values.step}` : ""}`;
  return values.every((value) => typeof value === "number") ? values.join(", ") : JSON.stringify(values);
}

/** Write one of the values that were tried. @type {(value: unknown) => string} */
export const valueText = (value) =>
  typeof value === "number" ? given(value) : typeof value === "string" ? value : JSON.stringify(value);

/** Read "06:00", "6:00", "0600" or "6" as "06:00". @type {(text: string) => string} */
export function parseTimeOfDay(text) {
  const [, hours, minutes = "00"] = text.match(/^(\d\d?)(?::?([0-5]\d))?$/) ?? [];
  if (hours === undefined || 60 * Number(hours) + Number(minutes) > 24 * 60) {
    throw new Unreadable("Type a time of day such as 06:00 or 22:30, up to 24:00.");
  }
  return `${hours.padStart(2, "0")}:${minutes}`;
}

/** @type {(moment: unknown) => boolean} */
export const isDated = (moment) => DATE.test(`${moment}`.trim().slice(0, 10));

/**
 * Read "2026-03-17 14:30", "Tue 14:30" or "Tuesday 14:30", or else a number, which is a time within a cycle.
 * @type {(text: string) => string | number}
 */
export function parseMoment(text) {
  if (NUMBER.test(text)) return parseNumber(text);
  if (/^.{10}T\d\d:\d\d/.test(text) && isDated(text)) return text;
  const [, day = "", time] = text.toLowerCase().match(/^([a-z]{3}|\d{4}-\d\d-\d\d)[a-z]*,?\s+(\S+)$/) ?? [];
  if (DATE.test(day)) return `${day}T${parseTimeOfDay(time)}`;
  if (Object.hasOwn(DAYS, day)) return `${day} ${parseTimeOfDay(time)}`;
  throw new Unreadable("Type a date and a time, such as 2026-03-17 14:30, or a day and a time, such as Tue 14:30.");
}

/** @typedef {(string | {from: string, to: string})[]} Dates */

/** Read "2026-04-03, 2026-07-27 to 2026-08-14". @type {(text: string) => Dates} */
export const parseDates = (text) =>
  text
    .split(/[,;\n]/)
    .filter((part) => part.trim())
    .map((part) => {
      const dates = part.split(/to|\.\.|–/).map((date) => date.trim());
      if (dates.length > 2 || !dates.every((date) => DATE.test(date))) {
        throw new Unreadable("Type dates with the year first, as in 2026-04-03, 2026-07-27 to 2026-08-14.");
      }
      return dates.length === 1 ? dates[0] : { from: dates[0], to: dates[1] };
    });

/** @type {(dates: Dates) => string} */
export const datesText = (dates) =>
  dates
    .map((one) => (typeof one === "string" ? one : one.from === one.to ? one.from : `${one.from} to ${one.to}`))
    .join(", ");
