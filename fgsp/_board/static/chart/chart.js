/** The chart as a whole: drawing it, going to a point of it, and finding things on it. */

import { byId, fill, html } from "../dom.js";
import { emit, on, select, selectedCall, selectedTrayItem, shown, store } from "../store.js";
import { drawAxis } from "./axis.js";
import {
  drawGantt,
  layout,
  markFound,
  markSelection,
  revealRowAt,
  revealSelection,
  tallestPx,
} from "./gantt.js";
import { startPointer } from "./pointer.js";
import { drawStocks, markTanks, revealTank } from "./stocks.js";
import { startTooltips } from "./tooltip.js";
import { revealHour, setEnd, startViewport, xOf } from "./viewport.js";

const SPLIT = { least: 0.2, most: 0.85, step: 0.05 };
const findBox = /** @type {HTMLInputElement} */ (byId("find"));
let split = 0.6; // the rows' share of the height

function draw() {
  if (!store.status.view) return;
  if (!layout.rows.length) giveSpareHeightToStocks();
  setEnd(shown().end_h);
  drawGantt();
  drawStocks();
  drawAxis();
  showFound();
}

/**
 * Select a call, and bring it into view with its tank. With no such call, go to the place and the hour.
 * @param {{call?: string | null, place?: string | null, hour?: number | null}} where
 */
export function goTo({ call = null, place = null, hour = null }) {
  select(call);
  const found = selectedCall();
  revealSelection();
  if (place) revealTank(place, found?.grades);
  fill(byId("stock-overlay"));
  const at = hour ?? selectedTrayItem()?.start_h;
  if (found || at === undefined) return;
  revealHour(at);
  if (store.rowsBy === "berth") revealRowAt(layout.rows.findIndex((row) => row.key === place));
  const flash = html("div", { class: "flash" });
  flash.addEventListener("animationend", () => flash.remove());
  flash.style.left = `${xOf(at)}px`;
  fill(byId("stock-overlay"), flash);
}

/** @param {"ship" | "berth"} by */
export function showRowsBy(by) {
  store.rowsBy = by;
  byId("by-ship").setAttribute("aria-pressed", String(by === "ship"));
  byId("by-berth").setAttribute("aria-pressed", String(by === "berth"));
  emit("view");
  revealSelection();
}

/** The ids of the calls, in order of time, and the items of the tray that have every word asked for. */
function found() {
  const words = findBox.value.toLowerCase().split(/\s+/).filter(Boolean);
  if (!words.length) return null;
  /** @param {(string | null)[]} names */
  const matches = (names) => words.every((word) => names.join("\n").toLowerCase().includes(word));
  const calls = shown().calls.filter((call) =>
    matches([call.ship, call.place, ...call.cargoes, ...call.grades]),
  );
  const items = shown().tray.filter((item) => !item.outside && matches([item.fpso, item.cargo]));
  return [...calls.sort((one, other) => one.start_h - other.start_h), ...items].map((one) => one.id);
}

function showFound() {
  const ids = found();
  markFound(ids && new Set(ids));
  const at = ids?.indexOf(store.call ?? "") ?? -1;
  byId("found").textContent = ids ? `${at < 0 ? "" : `${at + 1} of `}${ids.length} found` : "";
}

/** @param {KeyboardEvent} event */
function findNext(event) {
  const ids = found();
  if (event.key !== "Enter" || !ids?.length) return;
  const at = ids.indexOf(store.call ?? "");
  goTo({ call: ids.at(event.shiftKey ? Math.max(at, 0) - 1 : (at + 1) % ids.length) });
  showFound();
}

/** @param {number} share */
function setSplit(share) {
  split = Math.min(Math.max(share, SPLIT.least), SPLIT.most);
  byId("rows").style.flexGrow = String(100 * split);
  byId("stocks").style.flexGrow = String(100 * (1 - split));
  byId("splitter").setAttribute("aria-valuenow", String(Math.round(100 * split)));
}

function giveSpareHeightToStocks() {
  setSplit(Math.min(split, tallestPx() / (byId("rows").offsetHeight + byId("stocks").offsetHeight)));
}

function startSplitter() {
  const splitter = byId("splitter");
  splitter.addEventListener("pointerdown", (event) => splitter.setPointerCapture(event.pointerId));
  splitter.addEventListener("pointermove", (event) => {
    if (!splitter.hasPointerCapture(event.pointerId)) return;
    const { top } = byId("rows").getBoundingClientRect();
    setSplit((event.clientY - top) / (byId("stocks").getBoundingClientRect().bottom - top));
  });
  splitter.addEventListener("keydown", ({ key }) => {
    if (key === "ArrowUp" || key === "ArrowDown")
      setSplit(split + (key === "ArrowUp" ? -SPLIT.step : SPLIT.step));
  });
  setSplit(split);
}

export function startChart() {
  startViewport(draw, drawAxis);
  startPointer();
  startTooltips();
  startSplitter();
  findBox.addEventListener("input", showFound);
  findBox.addEventListener("keydown", findNext);
  on(["view"], draw);
  on(["selection"], markSelection);
  on(["selection"], markTanks);
  on(["selection"], () => revealTank(selectedCall()?.place ?? "", selectedCall()?.grades));
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(byId("rows"));
}
