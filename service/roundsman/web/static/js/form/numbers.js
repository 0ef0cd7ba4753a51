// Read numbers and times of day as people type and paste them. What could be read in two ways is refused.

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export const DAYS = { mon: "Mon", tue: "Tue", wed: "Wed", thu: "Thu", fri: "Fri", sat: "Sat", sun: "Sun" };

/** Says what is wrong with the text of one field. */
export class Unreadable extends Error {}

export function parseNumber(text) {
  const value = Number(text);
  if (NUMBER.test(text) && Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  if (NUMBER.test(text)) throw new Unreadable("This number is too large.");
  const cure = text.includes(",") ? "Use a point for decimals, and no commas." : "Type one such as 2.5.";
  throw new Unreadable(`“${text.slice(0, 30)}” is not a number. ${cure}`);
}

/** Read "0.95" or "95%". */
export function parseShare(text) {
  return text.endsWith("%") ? Number((parseNumber(text.slice(0, -1).trim()) / 100).toPrecision(15)) : parseNumber(text);
}

/** Split at spaces, lines, semicolons and commas. A comma between two digits may be a decimal comma. */
export function parseNumbers(text) {
  if (/\d,\d/.test(text)) {
    throw new Unreadable("Use a point for decimals, and put a space between numbers, as in 0.5, 1, 2.");
  }
  return text
    .split(/[\s;,]+/)
    .filter(Boolean)
    .map(parseNumber);
}

/** Read "06:00", "6:00", "0600" or "6" as "06:00". */
export function parseTimeOfDay(text) {
  const [, hours, minutes = "00"] = text.match(/^(\d\d?)(?::?([0-5]\d))?$/) ?? [];
  if (hours === undefined || 60 * hours + Number(minutes) > 24 * 60) {
    throw new Unreadable("Type a time of day such as 06:00 or 22:30, up to 24:00.");
  }
  return `${hours.padStart(2, "0")}:${minutes}`;
}

/** Read "Tue 14:30" or "Tuesday 14:30", or else a number, which is a time within a cycle. */
export function parseMoment(text) {
  if (NUMBER.test(text)) return parseNumber(text);
  const [, day, time] = text.toLowerCase().match(/^([a-z]{3})[a-z]*,?\s+(\S+)$/) ?? [];
  if (!Object.hasOwn(DAYS, day)) throw new Unreadable("Type a day and a time, such as Tue 14:30.");
  return `${day} ${parseTimeOfDay(time)}`;
}
