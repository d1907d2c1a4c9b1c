/** The time axis that the rows and the stocks share: its scale, zooming and panning. */

import { byId } from "../dom.js";

const PAD_PX = 10;
const MOST_PX_PER_H = 60;
const WIDEST_PX = 400_000; // browsers lose precision on a wider drawing
const LONGEST_FITTED_H = 40 * 24; // a longer plan opens at a scale at which names can be read
const READABLE_PX_PER_H = 1.4;
const ZOOM_PER_WHEEL_PX = 0.003;
const CLICK_PX = 4;

const rows = byId("rows");
const stocks = byId("stocks");
let pxPerHour = 0;
let endHour = 1;
let drawnWidth = 1;
let zoomFrame = 0;
let wheelPx = 0; // turned since the last frame
let redraw = () => {};
let scrolled = () => {};

/** @param {number} hour */
export const xOf = (hour) =>
  Math.round((PAD_PX + Math.min(Math.max(hour, 0), endHour) * pxPerHour) * 10) / 10;
export const scale = () => pxPerHour;
export const fullWidth = () => xOf(endHour) + PAD_PX;
export const scrollX = () => rows.scrollLeft;
export const labelWidth = () => byId("corner").offsetWidth;
export const visibleWidth = () => Math.max(rows.clientWidth - labelWidth(), 100);
/** @param {number} x From the left of the drawing. */
export const hourOf = (x) => (x - PAD_PX) / pxPerHour;
/** @param {number} clientX */
export const hourUnder = (clientX) =>
  hourOf(clientX - rows.getBoundingClientRect().left - labelWidth() + scrollX());

const drawingWidth = () => visibleWidth() - 2 * PAD_PX - 1;

/** @param {number} wanted */
function setScale(wanted) {
  pxPerHour = Math.max(Math.min(wanted, MOST_PX_PER_H, WIDEST_PX / endHour), drawingWidth() / endHour);
}

/** @param {number} hour The last one to draw. */
export function setEnd(hour) {
  // A window that is resized goes on showing the same hours.
  const resized = pxPerHour * (drawingWidth() / drawnWidth);
  drawnWidth = drawingWidth();
  endHour = hour;
  setScale(resized || (hour > LONGEST_FITTED_H ? READABLE_PX_PER_H : 0));
}

/** @param {number} x */
export function scrollTo(x) {
  rows.scrollLeft = x;
  stocks.scrollLeft = x;
}

/**
 * @param {number} factor
 * @param {number} [anchorX] The point of the window that stays still. The default is its middle.
 */
export function zoom(factor, anchorX = visibleWidth() / 2) {
  const hour = hourOf(scrollX() + anchorX);
  const before = pxPerHour;
  setScale(pxPerHour * factor);
  if (pxPerHour === before) return;
  redraw();
  scrollTo(xOf(hour) - anchorX);
  scrolled();
}

export const fit = () => zoom(Number.MIN_VALUE);

/** @param {number} hour */
export function revealHour(hour) {
  const x = xOf(hour) - scrollX();
  if (x < PAD_PX || x > visibleWidth() * 0.95) scrollTo(xOf(hour) - visibleWidth() / 2);
}

/** @type {(pane: HTMLElement, top: number, height: number) => void} */
export function revealRow(pane, top, height) {
  pane.scrollTop = Math.min(top, Math.max(pane.scrollTop, top + height - pane.clientHeight));
}

/**
 * Pan until the pointer is released.
 * @param {PointerEvent} down
 * @param {HTMLElement} pane
 * @param {() => void} [clicked] Called if it never moved.
 */
export function pan(down, pane, clicked) {
  const from = { x: scrollX(), y: pane.scrollTop };
  let moved = false;
  pane.setPointerCapture(down.pointerId);
  pane.onpointermove = (event) => {
    moved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > CLICK_PX;
    scrollTo(from.x + down.clientX - event.clientX);
    pane.scrollTop = from.y + down.clientY - event.clientY;
  };
  pane.onlostpointercapture = () => {
    pane.onpointermove = null;
    pane.onlostpointercapture = null;
    if (!moved) clicked?.();
  };
}

/** @param {WheelEvent} event */
function wheel(event) {
  if (event.ctrlKey || event.metaKey || event.currentTarget === byId("axis")) {
    event.preventDefault();
    const anchorX = xOf(hourUnder(event.clientX)) - scrollX();
    wheelPx += event.deltaY;
    cancelAnimationFrame(zoomFrame);
    zoomFrame = requestAnimationFrame(() => {
      zoom(Math.exp(-wheelPx * ZOOM_PER_WHEEL_PX), anchorX);
      wheelPx = 0;
    });
  } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
    event.preventDefault();
    scrollTo(scrollX() + (event.deltaX || event.deltaY));
  }
}

/**
 * @param {() => void} draw Draws everything, at the scale of the moment.
 * @param {() => void} drawAxis
 */
export function startViewport(draw, drawAxis) {
  redraw = draw;
  scrolled = drawAxis;
  // The stocks have the scroll bar, and the rows follow.
  stocks.addEventListener("scroll", () => {
    rows.scrollLeft = stocks.scrollLeft;
    scrolled();
  });
  for (const pane of [rows, stocks, byId("axis")]) pane.addEventListener("wheel", wheel, { passive: false });
  for (const pane of [stocks, byId("axis")]) {
    pane.addEventListener("pointerdown", (event) => {
      if (event.button === 0 && event.target !== stocks) pan(event, pane);
    });
  }
}
