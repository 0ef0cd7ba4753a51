// Write figures for people: in a sensible unit, and with no more digits than their margins support.

const NUMBER_WORDS = "no one two three four five six seven eight nine ten eleven twelve".split(" ");
const SMALLEST_SHOWN = 1e-4;
/** @type {Record<string, string>} */
const SHORT_UNITS = { second: "s", minute: "min", hour: "h", day: "d" };

/** @type {Record<string, number>} */
export const SECONDS_IN = { second: 1, minute: 60, hour: 3600, day: 86_400 };
export const NOT_GIVEN = "–";

/** @type {(text: string) => string} */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
/** @type {(count: number) => string} */
export const inWords = (count) => NUMBER_WORDS[count] ?? number(count);
/** @type {(count: number, one: string, many?: string) => string} */
export const counted = (count, one, many = `${one}s`) => `${inWords(count)} ${count === 1 ? one : many}`;
/** @type {(count: number) => string} */
export const repairmen = (count) => counted(count, "repairman", "repairmen");
/** @type {(texts: string[]) => string} */
export const listed = (texts) => new Intl.ListFormat("en-GB").format(texts);
/** @type {(text: string, most: number) => string} */
export const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** @type {(value: unknown) => value is null | undefined} */
const isMissing = (value) => value === null || value === undefined;

/**
 * Write a number to four significant digits, or to all of its whole digits. Small ones get fewer.
 * @type {(value: Maybe<number>) => string}
 */
export function number(value) {
  if (isMissing(value)) return NOT_GIVEN;
  if (value !== 0 && Math.abs(value) < SMALLEST_SHOWN) return `<${SMALLEST_SHOWN}`;
  const decimals = Math.min(decimalsFor(value, 4), Math.max(4, decimalsFor(value, 2)));
  return value.toLocaleString("en", { maximumFractionDigits: decimals });
}

/**
 * Write a number as the user gave it, however small it is. One with endless digits was fitted, and gets four.
 * @type {(value: number) => string}
 */
export function given(value) {
  const isFitted = !Number.isInteger(value) && Number(value.toPrecision(10)) !== value;
  return value.toLocaleString("en", { maximumSignificantDigits: isFitted ? 4 : 16 });
}

/** Round a value to the digits that `number` shows. @type {(value: number) => number} */
export const asShown = (value) => Number(number(value).replaceAll(",", ""));

/**
 * Write "value ± margin", to at most `significant` digits. A margin far below those digits is left out.
 * @type {(value: Maybe<number>, margin?: Maybe<number>, significant?: number) => string}
 */
export function figure(value, margin, significant = 4) {
  if (!margin || isMissing(value)) return number(value);
  if (Math.abs(value) + margin < SMALLEST_SHOWN) return number(Math.abs(value) + margin);
  if (margin < Math.max(Math.min(Math.abs(value) * 5e-5, 0.5), SMALLEST_SHOWN / 20)) return number(value);
  const decimals = Math.min(decimalsFor(margin, 2), value ? decimalsFor(value, significant) : Infinity, 5);
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const roundedUp = Math.ceil(margin * 10 ** decimals - 1e-9) / 10 ** decimals;
  return `${value.toLocaleString("en", digits)} ± ${roundedUp.toLocaleString("en", digits)}`;
}

/**
 * As `figure`, but to three digits and at most two decimals, which is enough for a time or for percentage points.
 * @type {(value: number, margin: number) => string}
 */
export function rough(value, margin) {
  if (margin >= 0.001 && Math.abs(value) + margin >= 0.01) return figure(value, margin, 3);
  if (value !== 0 && Math.abs(value) < 0.01) return "<0.01";
  return value.toLocaleString("en", { maximumFractionDigits: Math.min(2, decimalsFor(value, 3)) });
}

/**
 * Write a year's sum in whole money, or to the margin's second digit.
 * @type {(value: Maybe<number>, margin?: Maybe<number>) => string}
 */
export function money(value, margin) {
  if (isMissing(value) || !margin || margin < 100) return figure(value, margin);
  const step = 10 ** (Math.floor(Math.log10(margin)) - 1);
  return figure(step * Math.round(value / step), step * Math.ceil(margin / step));
}

/**
 * Write a share as a percentage, never rounding a shortfall up to 100%.
 * @type {(share: Maybe<number>, margin?: Maybe<number>) => string}
 */
export function percent(share, margin) {
  if (isMissing(share)) return NOT_GIVEN;
  const text = figure(100 * share, 100 * (margin ?? 0));
  return text === "100" && share < 1 - 1e-12 ? ">99.99%" : `${text}%`;
}

/**
 * Give the largest unit, up to `unit`, in which a time is at least 1, and the factor that converts to it.
 * @type {(time: number, unit: string) => {unit: string, factor: number}}
 */
export function sensibleUnit(time, unit) {
  /** @type {(other: string) => number} */
  const factorTo = (other) => SECONDS_IN[unit] / SECONDS_IN[other];
  const smaller = Object.keys(SECONDS_IN).filter((other) => factorTo(other) >= 1);
  const chosen = time ? (smaller.findLast((other) => Math.abs(time) * factorTo(other) >= 1) ?? "second") : unit;
  return { unit: chosen, factor: factorTo(chosen) };
}

/**
 * Write a time with a sensible unit: "35 minutes", or "35 min" if it `isShort`.
 * @type {(value: Maybe<number>, margin: Maybe<number>, timeUnit: string, isShort?: boolean) => string}
 */
export function duration(value, margin, timeUnit, isShort = false) {
  if (isMissing(value)) return NOT_GIVEN;
  const { unit, factor } = sensibleUnit(Math.max(Math.abs(value), margin ?? 0), timeUnit);
  const text = rough(value * factor, (margin ?? 0) * factor);
  return `${text} ${isShort ? SHORT_UNITS[unit] : `${unit}${text === "1" ? "" : "s"}`}`;
}

/** @type {Writer} */
export const shortDuration = (value, margin, unit) => duration(value, margin, unit, true);

/**
 * Give the smallest unit, from `timeUnit` up, in which something happens at least 0.1 times, and its factor.
 * @type {(value: number, timeUnit: string) => {unit: string, factor: number}}
 */
export function unitOfFrequency(value, timeUnit) {
  const spans = Object.entries({ ...SECONDS_IN, week: 7 * SECONDS_IN.day, year: 365.25 * SECONDS_IN.day })
    .map(([unit, seconds]) => ({ unit, factor: seconds / SECONDS_IN[timeUnit] }))
    .filter(({ factor }) => factor >= 1);
  return spans.find(({ factor }) => !value || Math.abs(value) * factor >= 0.1) ?? spans[spans.length - 1];
}

/** @type {Writer} */
export function frequency(value, margin, timeUnit) {
  if (isMissing(value)) return NOT_GIVEN;
  const { unit, factor } = unitOfFrequency(value, timeUnit);
  return `${figure(value * factor, (margin ?? 0) * factor)} per ${unit}`;
}

/**
 * Put a sign before a difference, which `write` writes without one.
 * @type {(value: Maybe<number>, write: (size: number) => string) => string}
 */
export function signed(value, write) {
  if (isMissing(value)) return NOT_GIVEN;
  const text = write(Math.abs(value));
  return value === 0 || text.startsWith("<") ? text : `${value > 0 ? "+" : "−"}${text}`;
}

/** @type {(value: number, significant: number) => number} */
function decimalsFor(value, significant) {
  return value === 0 ? 0 : Math.max(0, significant - 1 - Math.floor(Math.log10(Math.abs(value))));
}
