/** The keys: going from call to call, moving one, and shortcuts. */

import { goTo } from "./chart/chart.js";
import { layout, revealRowAt, rowOfCall } from "./chart/gantt.js";
import { Move, stepHours } from "./chart/move.js";
import { hourOf, revealHour, scrollX } from "./chart/viewport.js";
import { run } from "./commands.js";
import { byId } from "./dom.js";
import { openPanel, select, selectedCall, selectedTrayItem, store } from "./store.js";

/** @type {Record<string, string>} */
const SHORTCUTS = {
  a: "add",
  b: "otherRows",
  f: "fix",
  m: "morning",
  n: "nextFault",
  o: "optimise",
  p: "pin",
  r: "revisions",
  t: "tray",
  w: "whatif",
  delete: "delete",
  backspace: "delete",
  "+": "zoomIn",
  "=": "zoomIn",
  "-": "zoomOut",
  0: "fit",
  "/": "find",
  "?": "help",
};
/** @type {Record<string, [number, number]>} Steps in time, and in rows. */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const LONG_STEP_H = 12;

/** @type {Move | null} */
let move = null;

/** @type {(across: number, down: number) => void} */
function selectNeighbour(across, down) {
  const call = selectedCall();
  const index = call ? rowOfCall(call.id) : -1;
  if (call && across) {
    const { calls } = layout.rows[index];
    goTo({ call: (calls[calls.indexOf(call) + across] ?? call).id });
    return;
  }
  const onward = call && down < 0 ? layout.rows.slice(0, index).reverse() : layout.rows.slice(index + 1);
  const hour = call?.start_h ?? hourOf(scrollX());
  const [nearest] = (onward.find((row) => row.calls.length)?.calls ?? []).toSorted(
    (one, other) => Math.abs(one.start_h - hour) - Math.abs(other.start_h - hour),
  );
  if (nearest) goTo({ call: nearest.id });
}

/** @type {(later: number, down: number) => void} */
function nudge(later, down) {
  if (!selectedCall() && !selectedTrayItem()) return;
  move ??= Move.of(store.call ?? "");
  if (!move) return;
  const last = layout.rows.length - 1;
  const row = typeof move.target === "number" ? Math.min(Math.max(move.target + down, 0), last) : 0;
  revealRowAt(row);
  revealHour(move.hour + later);
  move.to(move.hour + later, row);
}

/** @param {boolean} drop */
function letGo(drop) {
  if (drop) move?.drop();
  else move?.cancel();
  move = null;
}

/** Step back from whatever is open. */
function back() {
  if (store.status.job) run("stop");
  else if (store.overlay || store.panel !== "details") openPanel("details");
  else if (document.activeElement === byId("rows")) select(null);
  byId("rows").focus();
}

/**
 * Whether the key meant something on the chart or in the tray.
 * @param {KeyboardEvent} event
 */
function chartKey(event) {
  const arrow = ARROWS[event.key];
  if (arrow && (move || event.shiftKey)) {
    nudge(arrow[0] * (event.ctrlKey || event.metaKey ? LONG_STEP_H : stepHours()), arrow[1]);
  } else if (move) {
    if (["Enter", "Escape", "Tab"].includes(event.key)) letGo(event.key === "Enter");
  } else if (arrow && !event.altKey) selectNeighbour(...arrow);
  else if (event.key === "Enter") {
    const first = byId("panel").querySelector("input, select:enabled, button");
    if (first instanceof HTMLElement) first.focus();
  } else return false;
  return true;
}

/**
 * The command that the key stands for, if any.
 * @param {KeyboardEvent} event
 */
function shortcut(event) {
  const key = event.key.toLowerCase();
  const typing = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
  if (!event.ctrlKey && !event.metaKey) return typing || event.altKey ? undefined : SHORTCUTS[key];
  if (key === "s") return "save";
  if (key === "enter") return "accept";
  if (event.target instanceof HTMLInputElement && event.target.value !== event.target.defaultValue)
    return undefined;
  return { z: event.shiftKey ? "redo" : "undo", y: "redo" }[key];
}

/** @param {KeyboardEvent} event */
function pressed(event) {
  if (!store.status.view || document.querySelector("dialog[open], :popover-open")) return;
  const onChart =
    event.target === document.body ||
    (event.target instanceof Element && event.target.closest("#rows, #tray"));
  const command = shortcut(event);
  if ((onChart || move) && !(command && !move) && chartKey(event)) event.preventDefault();
  else if (event.key === "Escape") back();
  else if (command) {
    event.preventDefault();
    run(command);
  }
}

export function startKeyboard() {
  addEventListener("keydown", pressed);
  addEventListener("pointerdown", () => letGo(false), { capture: true });
}
