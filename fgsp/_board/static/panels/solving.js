/** The solver at work, and the changes that it proposes. */

import { byId, commandButton, html, table } from "../dom.js";
import { count, number } from "../format.js";
import { changeList } from "./changes.js";

/** @import {Job, Proposal} from "../types.js" */

const OPEN_NOTES = 2;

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

/**
 * All but the first few are folded away, or they would push the changes out of sight.
 * @param {string[]} notes
 */
function noteList(notes) {
  const all = notes.map((note) => html("p", { class: "note" }, note));
  const folded = all.splice(OPEN_NOTES);
  const summary = html("summary", {}, count(folded.length, "more note"));
  return [...all, folded.length > 0 && html("details", { class: "more-notes" }, summary, ...folded)];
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
      commandButton("discard", "Discard"),
    ),
    ...noteList(notes),
    ...tables.map(table),
    changeList(changes),
  ];
}
