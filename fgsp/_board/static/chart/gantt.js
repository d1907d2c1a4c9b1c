/** The rows of calls. */

import { byId, fill, html, svg } from "../dom.js";
import { callInWords } from "../format.js";
import { selectedCall, shown, store, underlay } from "../store.js";
import { NOTICEABLE_H, OUTSIDE } from "../types.js";
import { backdrop, bands } from "./axis.js";
import { captionsOf } from "./captions.js";
import { rowsOf } from "./rows.js";
import { revealHour, revealRow, xOf } from "./viewport.js";

/** @import {Call, Span, View} from "../types.js" */
/** @import {Caption} from "./captions.js" */
/** @import {Row} from "./rows.js" */

export const BAR_PX = 15;
const ROW_PX = { least: 38, most: 64 };
const LEAST_BAR_PX = 5;
const LEAST_GRIP_PX = 14;
const KEPT_LETTERS = 9;
const STRETCH_PX = { ballast: 2, laden: 5 };

const pane = byId("rows");

export const layout = { rows: /** @type {Row[]} */ ([]), rowPx: ROW_PX.least };
/** @type {Map<string, SVGElement>} */
const bars = new Map();

/** @param {number} index Of a row. */
export const barTop = (index) => Math.round((index + 0.5) * layout.rowPx - BAR_PX / 2 + 4);
/** @param {string} id */
export const rowOfCall = (id) => layout.rows.findIndex((row) => row.calls.some((call) => call.id === id));
/** @param {number} clientY */
export const rowUnder = (clientY) =>
  Math.floor((clientY - pane.getBoundingClientRect().top + pane.scrollTop) / layout.rowPx);

/** @type {(view: View, call: Call, top: number, caption: Caption, faulty: boolean) => SVGElement} */
function bar(view, call, top, caption, faulty) {
  const x = xOf(call.moor_h);
  const width = Math.max(xOf(call.end_h) - x, LEAST_BAR_PX);
  const grip = Math.max(width, LEAST_GRIP_PX);
  const marks = {
    outside: call.ship === OUTSIDE,
    faulty,
    edited: call.edited,
    locked: call.locked,
    unmade: !call.made,
  };
  const classes = Object.entries(marks).flatMap(([name, has]) => (has ? [name] : []));
  const element = svg(
    "g",
    {
      id: `call-${bars.size}`,
      class: ["call", call.kind, ...classes].join(" "),
      "data-call": call.id,
      role: "option",
      "aria-label": callInWords(view, call),
    },
    svg("rect", { class: "grip", x: x + (width - grip) / 2, y: top - 4, width: grip, height: BAR_PX + 8 }),
    svg("rect", { class: "bar", x, y: top, width, height: BAR_PX, rx: 2.5 }),
    svg("rect", { class: "mooring", x, y: top, width: Math.max(xOf(call.start_h) - x, 0), height: BAR_PX }),
    svg("text", { x: caption.x, y: top - 4 }, caption.text),
    call.pinned && svg("use", { href: "#pin", x: x + width / 2, y: top + BAR_PX / 2 }),
  );
  bars.set(call.id, element);
  return element;
}

/** @type {(row: Row, middle: number) => (SVGElement | null)[]} */
function passages(row, middle) {
  const stretches = row.calls.flatMap((call) => call.stretches);
  /** @type {(kind: string) => Span[]} */
  const spans = (kind) => stretches.filter((one) => one.kind === kind).map((one) => [one.from_h, one.to_h]);
  const waits = spans("waiting").map(([from, to]) => `M${xOf(from)} ${middle}H${xOf(to)}`);
  return [
    ...Object.entries(STRETCH_PX).map(([kind, px]) => bands(kind, spans(kind), middle - px / 2, px)),
    svg("path", { class: "waiting", d: waits.join("") }),
  ];
}

/**
 * A ship's row has the laycans of its cargoes, and an FPSO's has all its own.
 * @type {(view: View, row: Row, y: number) => SVGElement}
 */
function laycans(view, row, y) {
  const ids = new Set(row.calls.map((call) => call.id));
  const cargoes = view.cargoes.filter((cargo) =>
    cargo.call ? ids.has(cargo.call) : store.rowsBy === "berth" && cargo.fpso === row.key,
  );
  const brackets = cargoes.map((cargo) => `M${xOf(cargo.from_h)} ${y - 4}v4H${xOf(cargo.to_h)}v-4`);
  return svg("path", { class: "laycan", d: brackets.join("") });
}

/** Outlines of the calls that a trial moves, where the plan has them. */
function formerCalls() {
  const before = underlay();
  if (!before) return [];
  /** @type {(call: Call, shift: number) => string} */
  const key = (call, shift) =>
    JSON.stringify([call.ship, call.place, Math.round((call.start_h - shift) * 5)]);
  const unmoved = new Set(shown().calls.map((call) => key(call, 0)));
  const moved = before.view.calls.filter(
    (call) => call.start_h > before.shift_h && !unmoved.has(key(call, before.shift_h)),
  );
  return moved.map((call) => {
    const index = layout.rows.findIndex(
      (row) => row.key === (store.rowsBy === "ship" ? call.ship : call.place),
    );
    /** @type {Span} */
    const stay = [call.moor_h - before.shift_h, call.end_h - before.shift_h];
    return index < 0 ? null : bands("former", [stay], barTop(index) - 2, BAR_PX + 4);
  });
}

/**
 * Outlines of the edited calls that cannot start when they were asked to.
 * @type {(row: Row, top: number) => SVGElement | null}
 */
function missedHours(row, top) {
  const late = row.calls.filter((call) => call.edited && call.start_h > call.planned_h + NOTICEABLE_H);
  /** @type {Span[]} */
  const stays = late.map(({ planned_h, start_h, moor_h, end_h }) => [
    planned_h + moor_h - start_h,
    planned_h + end_h - start_h,
  ]);
  return bands("former", stays, top - 2, BAR_PX + 4);
}

/** @type {(title: string, detail: string, heightPx: number) => HTMLElement} */
export function rowLabel(title, detail, heightPx) {
  // A long name is cut in the middle, since sister ships differ at the end.
  const letters = [...title];
  const parts = [letters.slice(0, -KEPT_LETTERS), letters.slice(-KEPT_LETTERS)];
  const label = html(
    "div",
    { class: "label", title: `${title}\n${detail}` },
    html("b", {}, ...parts.map((part) => html("span", {}, part.join("")))),
    html("small", {}, detail),
  );
  label.style.height = `${heightPx}px`;
  return label;
}

/** The height beyond which the rows would leave their pane part empty. */
export const tallestPx = () => rowsOf(shown(), store.rowsBy).length * ROW_PX.most;

export function drawGantt() {
  const view = shown();
  const rows = rowsOf(view, store.rowsBy);
  const rowPx = Math.min(Math.max(Math.floor(pane.clientHeight / rows.length), ROW_PX.least), ROW_PX.most);
  Object.assign(layout, { rows, rowPx });
  bars.clear();
  const faulty = new Set(view.faults.map((fault) => fault.call));
  const rules = rows.map((_, index) => (index + 1) * rowPx);
  const drawing = backdrop(view, rules, Math.max(rows.length * rowPx, pane.clientHeight));
  const shapes = rows.flatMap((row, index) => {
    const top = barTop(index);
    const captions = captionsOf(row.calls, view.end_h);
    return [
      bands("closed", row.closed, index * rowPx, rowPx - 1),
      ...(store.rowsBy === "ship" ? passages(row, top + BAR_PX / 2) : []),
      laycans(view, row, top + BAR_PX + 4),
      missedHours(row, top),
      ...row.calls.map((call, i) => bar(view, call, top, captions[i], faulty.has(call.id))),
    ];
  });
  drawing.append(...[...formerCalls(), ...shapes].filter((shape) => shape !== null));
  fill(byId("row-labels"), ...rows.map((row) => rowLabel(row.title, row.detail, rowPx)));
  fill(byId("row-drawing"), drawing);
  markSelection();
}

export function markSelection() {
  pane.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
  const element = bars.get(store.call ?? "");
  element?.setAttribute("aria-selected", "true");
  pane.setAttribute("aria-activedescendant", element?.id ?? "");
}

/** @param {Set<string> | null} ids The calls to pick out; null for all. */
export function markFound(ids) {
  for (const [id, element] of bars) element.classList.toggle("faded", ids !== null && !ids.has(id));
}

/** @param {number} index */
export function revealRowAt(index) {
  if (index >= 0) revealRow(pane, index * layout.rowPx, layout.rowPx);
}

export function revealSelection() {
  const call = selectedCall();
  if (!call) return;
  revealRowAt(rowOfCall(call.id));
  revealHour(call.start_h);
}
