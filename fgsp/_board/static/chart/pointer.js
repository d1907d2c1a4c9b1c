/** Selecting, dragging and panning with a mouse, pen or finger. */

import { byId } from "../dom.js";
import { select, store } from "../store.js";
import { layout, rowUnder } from "./gantt.js";
import { Move } from "./move.js";
import { hourUnder, labelWidth, pan, scale, scrollTo, scrollX } from "./viewport.js";

const SLACK_PX = 5; // a hand that shakes, or goes straight to another row, leaves the time as it is
const EDGE_PX = 22;
const EDGE_SCROLL_PX = 9;

const pane = byId("rows");

/** @type {(element: Element, at: PointerEvent) => boolean} */
function isOver(element, { clientX, clientY }) {
  const box = element.getBoundingClientRect();
  return clientX >= box.left && clientX <= box.right && clientY >= box.top && clientY <= box.bottom;
}

/** @type {(at: PointerEvent) => import("./move.js").Target} */
function targetUnder(at) {
  if (isOver(byId("tray"), at)) return "tray";
  const index = rowUnder(at.clientY);
  return isOver(pane, at) && layout.rows[index] ? index : null;
}

/** @param {PointerEvent} at */
function scrollNearEdge(at) {
  if (!isOver(pane, at)) return;
  const box = pane.getBoundingClientRect();
  /** @type {(position: number, low: number, high: number) => number} */
  const push = (position, low, high) => {
    if (position < low + EDGE_PX) return -EDGE_SCROLL_PX;
    return position > high - EDGE_PX ? EDGE_SCROLL_PX : 0;
  };
  scrollTo(scrollX() + push(at.clientX, box.left + labelWidth() - EDGE_PX, box.right));
  pane.scrollTop += push(at.clientY, box.top - EDGE_PX / 2, box.bottom + EDGE_PX / 2);
}

/**
 * @param {PointerEvent} down
 * @param {string} id
 * @param {boolean} fromTray
 */
function drag(down, id, fromTray) {
  const listening = new AbortController();
  const { signal } = listening;
  const downHour = hourUnder(down.clientX);
  /** @type {Move | null} */
  let move = null;
  let at = down;

  function follow() {
    if (!move) return;
    const later = hourUnder(at.clientX) - downHour;
    const hour = Math.abs(later) * scale() < SLACK_PX ? move.firstHour : move.firstHour + later;
    move.to(fromTray ? hourUnder(at.clientX) : hour, targetUnder(at));
  }

  function frame() {
    if (signal.aborted) return;
    scrollNearEdge(at);
    follow();
    requestAnimationFrame(frame);
  }

  /** @param {PointerEvent} event */
  function moved(event) {
    at = event;
    if (move || Math.hypot(at.clientX - down.clientX, at.clientY - down.clientY) < SLACK_PX) return;
    move = Move.of(id);
    if (move) frame();
    else listening.abort();
  }

  /** @param {PointerEvent} event */
  function released(event) {
    at = event;
    follow();
    listening.abort();
    move?.drop();
  }

  function cancelled() {
    listening.abort();
    move?.cancel();
  }

  /** @param {KeyboardEvent} event */
  function pressed(event) {
    event.stopPropagation(); // no other edit while one is in the hand
    if (event.key === "Escape") cancelled();
  }

  addEventListener("pointermove", moved, { signal });
  addEventListener("pointerup", released, { signal });
  addEventListener("pointercancel", cancelled, { signal });
  addEventListener("keydown", pressed, { signal, capture: true });
}

/** @param {Event} event */
export const callUnder = (event) =>
  (event.target instanceof Element && event.target.closest("[data-call]")?.getAttribute("data-call")) || null;

export function startPointer() {
  for (const area of [pane, byId("tray")]) {
    area.addEventListener("pointerdown", (event) => {
      if (event.button !== 0 || store.moving) return;
      const id = callUnder(event);
      if (id) {
        select(id);
        drag(event, id, area !== pane);
      } else if (area === pane && event.target !== pane) pan(event, pane, () => select(null));
    });
  }
}
