/** The side panel, which shows whatever is in hand. */

import { byId, facts, fill, html } from "../dom.js";
import { number, period, volume } from "../format.js";
import { on, selectedCall, selectedTrayItem, shown, store } from "../store.js";
import { OUTSIDE } from "../types.js";
import { addPanel } from "./add.js";
import { callPanel, trayItemPanel } from "./details.js";
import { revisionsPanel } from "./revisions.js";
import { jobPanel, proposalPanel, showProgress } from "./solving.js";
import { whatIfPanel } from "./whatif.js";

const panel = byId("panel");
let showing = "";

function overview() {
  const view = shown();
  const fleetCalls = view.calls.filter((call) => call.ship !== OUTSIDE);
  const lifts = fleetCalls.filter((call) => call.kind === "lift");
  const lifted = lifts.reduce((sum, call) => sum + call.volume_m3, 0);
  const hint =
    store.status.read_only ??
    "Select a call for its details. Drag a lift in time, to another ship or to the tray.";
  return [
    html("h2", {}, "The plan"),
    html("p", { class: "subtitle" }, hint),
    facts([
      ["Period", period(view, 0, view.horizon_h)],
      ["Firm", view.firm_until_h !== null && period(view, view.now_h, view.firm_until_h)],
      ["Ships at work", number(new Set(fleetCalls.map((call) => call.ship)).size)],
      ["Lifts", `${number(lifts.length)}, of ${volume(view, lifted)}`],
      ["Cargoes", view.cargoes.length > 0 && `${number(view.cargoes.length)} nominated`],
    ]),
    ...view.remarks.map((remark) => html("p", { class: "note" }, remark)),
  ];
}

/** @returns {[string, () => import("../dom.js").Child[]]} A name for what to show, and how to build it. */
function content() {
  const { job, proposal } = store.status;
  if (job) return ["job", () => jobPanel(job)];
  if (proposal) return [`proposal ${proposal.view}`, () => proposalPanel(proposal)];
  if (store.panel !== "details")
    return [store.panel, { add: addPanel, whatif: whatIfPanel, revisions: revisionsPanel }[store.panel]];
  const call = selectedCall();
  const item = selectedTrayItem();
  if (call) return [`call ${call.id}`, () => callPanel(call)];
  return item ? [`item ${item.id}`, () => trayItemPanel(item)] : ["overview", overview];
}

/** @param {boolean} outdated Whether to build it again even if it shows the same thing. */
function draw(outdated) {
  const [name, build] = content();
  const { job, proposal } = store.status;
  if (job) store.panel = "details";
  if (name !== showing || (outdated && !job && !proposal)) fill(panel, ...build());
  if (name !== showing) panel.scrollTop = 0;
  showing = name;
  if (job) showProgress(job);
}

export function startPanel() {
  on(["panel"], () => draw(true));
  on(["selection", "status"], () => draw(false));
}
