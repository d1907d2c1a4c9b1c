/** The plan as a whole, for when no call is selected. */

import { ask } from "../api.js";
import { facts, fill, html } from "../dom.js";
import { money, number, period, volume } from "../format.js";
import { shown, store, told } from "../store.js";
import { OUTSIDE } from "../types.js";
import { changeList } from "./changes.js";

const HINT = "Select a call for its details. Drag a lift in time, to another ship or to the tray.";

function costs() {
  const view = shown();
  /** @param {number} amount */
  const tonnes = (amount) => Math.abs(amount) >= 0.5 && `${number(amount)} t CO₂e`;
  /** @type {[string, string | false][]} */
  const parts = Object.entries(view.costs).map(([name, cost]) => [name, cost !== 0 && money(view, cost)]);
  const list = facts([
    ...parts,
    ["EU ETS allowances", tonnes(view.carbon_t.eu_ets)],
    ["UK ETS allowances", tonnes(view.carbon_t.uk_ets)],
    ["FuelEU balance", tonnes(view.carbon_t.fueleu_balance)],
  ]);
  list.classList.add("figures");
  return list;
}

function unsavedChanges() {
  const holder = html("section");
  told(ask("changes")).then((changes) => {
    if (changes?.length) fill(holder, html("h3", {}, "Changed since the saved plan"), changeList(changes));
  });
  return holder;
}

export function overviewPanel() {
  const view = shown();
  const fleetCalls = view.calls.filter((call) => call.ship !== OUTSIDE);
  const lifts = fleetCalls.filter((call) => call.kind === "lift");
  const lifted = lifts.reduce((sum, call) => sum + call.volume_m3, 0);
  return [
    html("h2", {}, "The plan"),
    html("p", { class: "subtitle" }, store.status.read_only ?? HINT),
    facts([
      ["Period", period(view, 0, view.horizon_h)],
      ["Firm", view.firm_until_h !== null && period(view, view.now_h, view.firm_until_h)],
      ["Ships at work", number(new Set(fleetCalls.map((call) => call.ship)).size)],
      ["Lifts", `${number(lifts.length)}, with ${volume(view, lifted)} in all`],
      ["Cargoes", view.cargoes.length > 0 && `${number(view.cargoes.length)} nominated`],
    ]),
    costs(),
    ...view.remarks.map((remark) => html("p", { class: "note" }, remark)),
    store.status.unsaved && unsavedChanges(),
  ];
}
