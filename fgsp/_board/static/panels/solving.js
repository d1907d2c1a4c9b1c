/** The solver at work, and the changes that it proposes. */

import { goTo } from "../chart/chart.js";
import { byId, html, table } from "../dom.js";
import { count, number } from "../format.js";
import { shown } from "../store.js";

/** @import {Change, Job, Proposal} from "../types.js" */

/** @type {(command: string, words: string, key: string, style?: string) => HTMLElement} */
const commandButton = (command, words, key, style) =>
  html("button", { type: "button", name: command, class: style, "data-command": command, title: key }, words);

/** @param {Job} job */
export function jobPanel(job) {
  return [
    html("h2", {}, job.title),
    html("progress", { id: "progress", max: job.limit_s, value: job.elapsed_s, "aria-label": "Time used" }),
    html("p", { id: "phase", class: "subtitle" }),
    html("div", { class: "actions" }, commandButton("stop", "Stop, and keep the best plan", "Escape")),
  ];
}

/** @param {Job} job */
export function showProgress({ phase, elapsed_s, limit_s, stopping, found, view }) {
  byId("progress").setAttribute("value", String(elapsed_s));
  const best = view ? "The chart shows the best plan so far." : "A valid plan is in hand.";
  const time = `${number(elapsed_s)} s of at most ${number(limit_s)}`;
  byId("phase").textContent =
    `${stopping ? "Stopping" : phase}: ${time}. ${found ? best : "No valid plan yet."}`;
}

/** @type {(change: Change, index: number) => HTMLElement} */
function changeItem({ what, how, place, hour }, index) {
  const click = () => {
    const call = shown().calls.find((one) => one.place === place && Math.abs(one.planned_h - hour) < 0.01);
    goTo({ call: call?.id, place, hour });
  };
  const words = [html("b", {}, what), html("span", {}, how)];
  return html("li", {}, html("button", { type: "button", name: `change-${index}`, click }, ...words));
}

/** @param {Proposal} proposal */
export function proposalPanel({ title, accept, changes, tables, notes }) {
  const summary = changes.length
    ? `Changes to ${count(changes.length, "call")}, outlined where they were.`
    : "No call changes.";
  return [
    html("h2", {}, title),
    html("p", { class: "subtitle" }, summary),
    html(
      "div",
      { class: "actions" },
      commandButton("accept", accept, "Ctrl+Enter", "primary"),
      commandButton("discard", "Discard", "Leave the plan as it is"),
    ),
    ...notes.map((note) => html("p", { class: "note" }, note)),
    ...tables.map(table),
    html("ul", { class: "changes" }, ...changes.map(changeItem)),
  ];
}
