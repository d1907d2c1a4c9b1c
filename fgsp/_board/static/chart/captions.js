/** The words over a row's calls, fitted so that none overlaps the next. */

import { byId } from "../dom.js";
import { shipName } from "../format.js";
import { store } from "../store.js";
import { xOf } from "./viewport.js";

/** @import {Call} from "../types.js" */
/** @typedef {{text: string, x: number}} Caption */

const GAP_PX = 6;
const LEAST_LETTERS = 3;

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
ruler.font = `11px ${getComputedStyle(byId("rows")).fontFamily}`; // that of a caption

/** @param {string} text */
const widthOf = (text) => ruler.measureText(text).width;

/**
 * As much of the name as fits.
 * @type {(name: string, roomPx: number) => string}
 */
function shortened(name, roomPx) {
  if (widthOf(name) <= roomPx) return name;
  const letters = [...name];
  const kept = Math.floor((letters.length * (roomPx - widthOf("…"))) / widthOf(name));
  return kept >= LEAST_LETTERS ? `${letters.slice(0, kept).join("").trimEnd()}…` : "";
}

/**
 * A caption begins with its call. Short of room, it drops the cargoes, then moves left, then is cut.
 * @param {Call[]} calls In order of time.
 * @param {number} endHour
 * @returns {Caption[]}
 */
export function captionsOf(calls, endHour) {
  let freeFrom = xOf(0);
  return calls.map((call, index) => {
    const name = store.rowsBy === "ship" ? call.place : shipName(call.ship);
    const whole = [name, ...call.cargoes].join(" · ");
    const left = xOf(call.moor_h);
    const limit = xOf(calls[index + 1]?.moor_h ?? endHour) - GAP_PX;
    const text = widthOf(whole) <= limit - left ? whole : shortened(name, limit - freeFrom);
    const x = Math.min(left, limit - widthOf(text));
    // The next may not reach over this call, whose own it would then seem to be.
    const taken = Math.max(x + widthOf(text) + GAP_PX, xOf(call.end_h));
    freeFrom = Math.min(taken, limit + GAP_PX);
    return { text, x };
  });
}
