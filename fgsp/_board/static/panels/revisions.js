/** A desk's revisions, to look back at. */

import { ask } from "../api.js";
import { button, fill, html } from "../dom.js";
import { act, emit, openPanel, showOverlay, store, told } from "../store.js";

/** @typedef {{number: number, title: string, detail: string}} Revision */

/** @type {Revision[]} */
let revisions = [];
let lookingAt = 0;

/** @param {number} number */
async function look(number) {
  const view = await told(ask("revision", { number }));
  if (!view) return;
  lookingAt = number;
  showOverlay({ kind: "revision", title: `revision ${number}`, view });
  emit("panel");
}

function items() {
  return revisions.toReversed().map(({ number, title, detail }) => {
    const pressed = String(store.overlay?.kind === "revision" && number === lookingAt);
    const attributes = {
      type: "button",
      name: `revision-${number}`,
      "aria-pressed": pressed,
      click: () => look(number),
    };
    return html("li", {}, html("button", attributes, html("b", {}, title), html("span", {}, detail)));
  });
}

export function revisionsPanel() {
  const looking = store.overlay?.kind === "revision";
  const list = html("ul", { class: "changes" }, ...(looking ? items() : []));
  if (!looking) {
    told(ask("revisions")).then((found) => {
      revisions = found ?? [];
      fill(list, ...items());
      list.querySelector("button")?.focus();
    });
  }
  const isOlder = looking && lookingAt !== revisions.at(-1)?.number;
  return [
    html("h2", {}, "Revisions"),
    html("p", { class: "subtitle" }, "Choose one to see it on the chart."),
    html(
      "div",
      { class: "actions" },
      button("Back to the plan", () => openPanel("details")),
      isOlder && button(`Restore revision ${lookingAt}`, () => act("restore", { number: lookingAt })),
    ),
    list,
  ];
}
