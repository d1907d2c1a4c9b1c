/** Times and figures in the scenario's clock and units, whatever the browser's own are. */

import { OUTSIDE } from "./types.js";

/** @import {Call, Clock, Figures, View} from "./types.js" */

const HOUR_MS = 3_600_000;
const MINUTE_MS = 60_000;
const ROUNDING_MS = 500;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const NUMBERS = [0, 1].map(
  (digits) =>
    new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

/** @type {(clock: Clock, hour: number) => number} */
function offsetMs(clock, hour) {
  const [, minutes] = clock.offsets.findLast(([from]) => from <= hour) ?? clock.offsets[0];
  return minutes * MINUTE_MS;
}

/**
 * A date whose UTC fields read as the scenario's clock does, with the seconds cut off as in every table.
 * @type {(clock: Clock, hour: number) => Date}
 */
export function wallClock(clock, hour) {
  const ms = clock.start_ms + hour * HOUR_MS + offsetMs(clock, hour);
  return new Date(Math.floor((ms + ROUNDING_MS) / MINUTE_MS) * MINUTE_MS);
}

/**
 * The inverse of `wallClock`.
 * @type {(clock: Clock, wallMs: number) => number}
 */
export function hourAt(clock, wallMs) {
  const guess = (wallMs - clock.start_ms - offsetMs(clock, 0)) / HOUR_MS;
  return (wallMs - clock.start_ms - offsetMs(clock, guess)) / HOUR_MS;
}

/** @param {Date} date */
export const dayOf = (date) => `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
/** @param {Date} date */
export const weekdayOf = (date) => WEEKDAYS[date.getUTCDay()];
/** @param {Date} date */
export const timeOf = (date) => date.toISOString().slice(11, 16);

/** @type {(value: number, decimals?: 0 | 1) => string} */
export const number = (value, decimals = 0) => NUMBERS[decimals].format(value);
/** @param {number} length */
export const hours = (length) => `${number(length, 1)} h`;
/** @type {(amount: number, noun: string) => string} */
export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
/** @type {(view: View, m3: number) => string} */
export const volume = (view, m3) => `${number(m3 * view.units_per_m3)} ${view.volume_unit}`;
/** @type {(view: View, amount: number) => string} */
export const money = (view, amount) => `${number(amount)} ${view.currency}`.trim();
/** @param {string} ship */
export const shipName = (ship) => (ship === OUTSIDE ? "Outside ship" : ship);

/** @type {(view: View, figures: Figures) => string} */
export function shutIn(view, { lost_production_m3 }) {
  return lost_production_m3 > 0.5 ? `${volume(view, lost_production_m3)} shut in` : "";
}

/**
 * A plan that shuts in at a price is valid, which must not pass for all being well.
 * @type {(view: View, figures: Figures) => string}
 */
export function verdict(view, figures) {
  if (!figures.valid) return count(figures.faults, "fault");
  return ["Valid", shutIn(view, figures)].filter(Boolean).join(", ");
}

/**
 * A difference with its sign, or nothing if it rounds to zero.
 * @type {(difference: number, decimals?: 0 | 1) => string}
 */
export function signed(difference, decimals = 0) {
  const size = number(Math.abs(difference), decimals);
  return /[1-9]/.test(size) ? `${difference < 0 ? "−" : "+"}${size}` : "";
}

/** @type {(view: View, hour: number) => string} */
export function moment(view, hour) {
  if (!view.clock) return `hour ${number(hour, 1)}`;
  const date = wallClock(view.clock, hour);
  return `${dayOf(date)} ${timeOf(date)}`;
}

/** @type {(view: View, from: number | null, to: number | null) => string} */
export function period(view, from, to) {
  if (from === null) return to === null ? "" : `by ${moment(view, to)}`;
  if (to !== null && !view.clock) return `${moment(view, from)} to ${number(to, 1)}`;
  return to === null ? `from ${moment(view, from)}` : `${moment(view, from)} to ${moment(view, to)}`;
}

/**
 * An hour as it is typed into a form.
 * @type {(view: View, hour: number) => string}
 */
export function typedTime(view, hour) {
  if (!view.clock) return String(Math.round(hour * 100) / 100);
  return wallClock(view.clock, hour).toISOString().slice(0, 16).replace("T", " ");
}

/** @type {(view: View, m3: number) => string} */
export const typedVolume = (view, m3) => String(Math.round(m3 * view.units_per_m3));
/** @param {View} view */
export const timeUnit = (view) => view.clock?.zone ?? "hour";

/** @param {Call} call */
export const callTitle = (call) => `${call.kind === "lift" ? "Lift" : "Discharge"} at ${call.place}`;

/** @type {(view: View, call: Call) => string} */
export function callInWords(view, call) {
  const what = [callTitle(call), ...call.cargoes, shipName(call.ship), moment(view, call.start_h)];
  return [...what, volume(view, call.volume_m3), ...(call.pinned ? ["pinned"] : [])].join(", ");
}
