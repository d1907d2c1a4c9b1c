/** The side panel, which shows whatever is in hand. */

import { byId, fill } from "../dom.js";
import { on, selectedCall, selectedTrayItem, store } from "../store.js";
import { addPanel } from "./add.js";
import { callPanel, trayItemPanel } from "./details.js";
import { overviewPanel } from "./overview.js";
import { revisionsPanel } from "./revisions.js";
import { jobPanel, proposalPanel, showProgress } from "./solving.js";
import { whatIfPanel } from "./whatif.js";

const panel = byId("panel");
let showing = "";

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
  return item ? [`item ${item.id}`, () => trayItemPanel(item)] : ["overview", overviewPanel];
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
