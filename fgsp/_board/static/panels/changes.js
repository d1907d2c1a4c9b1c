/** A list of changed calls, each of which leads to its place on the chart. */

import { goTo } from "../chart/chart.js";
import { html } from "../dom.js";
import { moment, shipName } from "../format.js";
import { shown } from "../store.js";

/** @import {Change} from "../types.js" */

/** @type {(change: Change, index: number) => HTMLElement} */
function item({ ship, place, cargo, start_h, change }, index) {
  const click = () => {
    const call = shown().calls.find((one) => one.ship === ship && Math.abs(one.planned_h - start_h) < 0.01);
    goTo({ call: call?.id, place, hour: start_h });
  };
  const what = html("b", {}, [shipName(ship), place, cargo].filter(Boolean).join(" · "));
  const how = html("span", {}, `${moment(shown(), start_h)}: ${change}`);
  return html("li", {}, html("button", { type: "button", name: `change-${index}`, click }, what, how));
}

/** @param {Change[]} changes */
export const changeList = (changes) => html("ul", { class: "changes" }, ...changes.map(item));
