/** Which row each call goes in, by ship or by berth. */

import { period, volume } from "../format.js";
import { OUTSIDE } from "../types.js";

/** @import {Absence, Call, Place, View} from "../types.js" */
/**
 * @typedef {object} Row
 * @property {string} key The ship or the place.
 * @property {string} title
 * @property {string} detail
 * @property {Call[]} calls In order of time.
 * @property {Absence[]} closed When the ship or the place cannot work.
 */

/**
 * Calls dealt into as few lanes as keep them from overlapping.
 * @param {Call[]} calls
 */
function lanes(calls) {
  /** @type {Call[][]} */
  const found = [[]];
  for (const call of calls) {
    const free = found.find((lane) => !lane.length || lane[lane.length - 1].end_h <= call.moor_h + 1e-3);
    if (free) free.push(call);
    else found.push([call]);
  }
  return found;
}

/** @type {(view: View, calls: Call[]) => Row[]} */
function shipRows(view, calls) {
  const fleet = view.ships.map((ship) => ({
    key: ship.name,
    title: ship.name,
    detail: `${ship.name.startsWith(ship.tanker) ? "" : `${ship.tanker} · `}${volume(view, ship.capacity_m3)}`,
    calls: calls.filter((call) => call.ship === ship.name),
    closed: [...ship.absences, ...ship.stoppages],
  }));
  const others = view.cargoes.length ? lanes(calls.filter((call) => call.ship === OUTSIDE)) : [];
  const outside = { key: OUTSIDE, title: "Outside ships", detail: "Not of the fleet", closed: [] };
  return [...fleet, ...others.map((lane) => ({ ...outside, calls: lane }))];
}

/** @type {(view: View, place: Place) => Absence[]} */
function closures(view, { name, closed }) {
  return closed.map(([from, to]) => {
    const when = period(view, from, to > view.end_h ? null : to);
    return [from, to, `${name} is closed: ${when}.`];
  });
}

/** @type {(view: View, calls: Call[]) => Row[]} */
function berthRows(view, calls) {
  return view.places.flatMap((place) =>
    lanes(calls.filter((call) => call.place === place.name)).map((lane, index, all) => ({
      key: place.name,
      title: place.name,
      detail: `${place.kind === "fpso" ? "FPSO" : "Port"}${all.length > 1 ? ` · berth ${index + 1}` : ""}`,
      calls: lane,
      closed: closures(view, place),
    })),
  );
}

/** @type {(view: View, by: "ship" | "berth") => Row[]} */
export function rowsOf(view, by) {
  const calls = view.calls.toSorted((one, other) => one.moor_h - other.moor_h);
  return by === "ship" ? shipRows(view, calls) : berthRows(view, calls);
}
