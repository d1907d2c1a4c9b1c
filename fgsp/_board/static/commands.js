/** All that a button or a key can do. The page's buttons name these in `data-command`. */

import { download } from "./api.js";
import { goTo, showRowsBy } from "./chart/chart.js";
import { fit, zoom } from "./chart/viewport.js";
import { byId } from "./dom.js";
import { openMorning } from "./panels/morning.js";
import {
  act,
  edit,
  openPanel,
  selectedCall,
  shown,
  store,
  toast,
  told,
  whyBusy,
  whyReadOnly,
} from "./store.js";

/**
 * @typedef {object} Command
 * @property {() => unknown} run
 * @property {() => string | false | null} [whyNot] Why it cannot be run just now.
 */

const ZOOM_STEP = 1.5;
let faultIndex = -1;

const needsDesk = () => !store.status.desk && "This needs a desk: see fgsp desk start.";
const needsCall = () => whyReadOnly() ?? (!store.call && "Select a call first.");
const needsProposal = () => !store.status.proposal && "No changes are proposed.";

function nextFault() {
  const { faults } = shown();
  faultIndex = (faultIndex + 1) % faults.length;
  goTo(faults[faultIndex]);
}

/** @type {(kind: string) => Command} */
const downloading = (kind) => ({
  whyNot: whyBusy,
  async run() {
    byId("downloads").hidePopover();
    toast(`Preparing the ${kind}…`, "waiting");
    const name = await told(download(kind));
    if (name) toast(`Downloaded ${name}.`);
  },
});

/** @type {Record<string, Command>} */
const COMMANDS = {
  undo: {
    run: () => act("undo"),
    whyNot: () => whyBusy() ?? (!store.status.undo && "There is nothing to undo."),
  },
  redo: {
    run: () => act("redo"),
    whyNot: () => whyBusy() ?? (!store.status.redo && "There is nothing to redo."),
  },
  save: {
    run: () => act("save"),
    whyNot: () => whyBusy() ?? (!store.status.unsaved && "There is nothing to save."),
  },
  saveCopy: { run: () => act("save", { copy: true }), whyNot: whyBusy },
  load: { run: () => act("load"), whyNot: whyBusy },
  dismiss: { run: () => act("dismiss") },
  fix: { run: () => act("fix"), whyNot: whyReadOnly },
  optimise: { run: () => act("optimise", { seconds: Number(effort().value) }), whyNot: whyBusy },
  stop: { run: () => act("stop"), whyNot: () => !store.status.job && "The solver is not running." },
  accept: { run: () => act("accept"), whyNot: needsProposal },
  discard: { run: () => act("discard"), whyNot: needsProposal },
  add: { run: () => openPanel("add"), whyNot: whyReadOnly },
  whatif: { run: () => openPanel("whatif"), whyNot: () => !store.overlay && whyBusy() },
  morning: { run: openMorning, whyNot: () => needsDesk() || whyBusy() },
  revisions: {
    run: () => openPanel("revisions"),
    whyNot: () => needsDesk() || (!store.overlay && whyBusy()),
  },
  pin: {
    run: () => edit({ kind: "pin", call: store.call, pinned: !selectedCall()?.pinned }),
    whyNot: needsCall,
  },
  tray: { run: () => edit({ kind: "tray", call: store.call }), whyNot: needsCall },
  delete: { run: () => edit({ kind: "delete", call: store.call }), whyNot: needsCall },
  nextFault: { run: nextFault, whyNot: () => !shown().faults.length && "The plan has no fault." },
  byShip: { run: () => showRowsBy("ship") },
  byBerth: { run: () => showRowsBy("berth") },
  otherRows: { run: () => showRowsBy(store.rowsBy === "ship" ? "berth" : "ship") },
  zoomIn: { run: () => zoom(ZOOM_STEP) },
  zoomOut: { run: () => zoom(1 / ZOOM_STEP) },
  fit: { run: fit },
  find: { run: () => byId("find").focus() },
  help: { run: () => /** @type {HTMLDialogElement} */ (byId("help")).showModal() },
  schedule: downloading("schedule"),
  report: downloading("report"),
  notices: downloading("notices"),
};

const effort = () => /** @type {HTMLSelectElement} */ (byId("effort"));

/** @param {string} name */
export function run(name) {
  const reason = COMMANDS[name].whyNot?.();
  if (reason) toast(reason);
  else COMMANDS[name].run();
}

/** Grey the buttons that cannot be used. They stay in the tab order, and say why when pressed. */
export function markCommands() {
  for (const element of document.querySelectorAll("[data-command]")) {
    const reason = COMMANDS[element.getAttribute("data-command") ?? ""].whyNot?.();
    element.setAttribute("aria-disabled", String(Boolean(reason)));
  }
}

export function startCommands() {
  addEventListener("click", ({ target }) => {
    const name = target instanceof Element && target.closest("[data-command]")?.getAttribute("data-command");
    if (name && store.status.view) run(name);
  });
}
