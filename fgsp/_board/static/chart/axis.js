/** The dates over the chart, and what is drawn behind every row: the grid, the present and the horizon. */

import { byId, fill, svg } from "../dom.js";
import { dayOf, hourAt, number, timeOf, timeUnit, wallClock, weekdayOf } from "../format.js";
import { shown } from "../store.js";
import { fullWidth, hourOf, scale, scrollX, visibleWidth, xOf } from "./viewport.js";

/** @import {Absence, Span, View} from "../types.js" */

const STEPS_H = [1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 672, 2184, 8736];
const LEAST_TICK_PX = 46;
const WEEKDAY_TICK_PX = 72;
const HOUR_MS = 3_600_000;
const MONDAY_MS = 4 * 24 * HOUR_MS; // the epoch was a Thursday
const MARK_PX = 130;

/** @type {(view: View, from: number, to: number) => {hour: number, label: string, major: boolean}[]} */
function ticks({ clock }, from, to) {
  const step = STEPS_H.find((length) => length * scale() >= LEAST_TICK_PX) ?? STEPS_H[STEPS_H.length - 1];
  const found = [];
  if (!clock) {
    for (let hour = Math.max(Math.floor(from / step), 0) * step; hour <= to; hour += step) {
      found.push({ hour, label: `${number(hour)} h`, major: hour % 24 === 0 });
    }
    return found;
  }
  const stepMs = step * HOUR_MS;
  const firstMs = Math.floor((wallClock(clock, from).getTime() - MONDAY_MS) / stepMs) * stepMs + MONDAY_MS;
  for (let ms = firstMs; hourAt(clock, ms) <= to; ms += stepMs) {
    const date = new Date(ms);
    const major = date.getUTCHours() === 0;
    const day = step * scale() >= WEEKDAY_TICK_PX ? `${weekdayOf(date)} ${dayOf(date)}` : dayOf(date);
    found.push({ hour: hourAt(clock, ms), label: major ? day : timeOf(date), major });
  }
  return found.filter((tick) => tick.hour >= 0);
}

export function drawAxis() {
  const view = shown();
  const left = scrollX();
  const from = Math.max(hourOf(left), 0);
  const labels = ticks(view, from, Math.min(hourOf(left + visibleWidth()), view.end_h)).flatMap((tick) => [
    svg("path", { class: "tick", d: `M${xOf(tick.hour)} 19v17` }),
    svg("text", { class: tick.major && "major", x: xOf(tick.hour) + 4, y: 31 }, tick.label),
  ]);
  const marks = [svg("text", { class: "now", x: xOf(view.now_h) + 4, y: 13 }, "Now")];
  if (view.firm_until_h !== null) {
    const [start, end] = [xOf(view.now_h), xOf(view.firm_until_h)];
    labels.push(svg("path", { class: "firm", d: `M${start} 2H${end}v15H${start}z` }));
    if (end - start > MARK_PX) marks.push(svg("text", { class: "end", x: end - 4, y: 13 }, "Firm period"));
  }
  if (xOf(view.horizon_h) - xOf(view.firm_until_h ?? view.now_h) > MARK_PX / 2) {
    marks.push(svg("text", { class: "end", x: xOf(view.horizon_h) - 4, y: 13 }, "Horizon"));
  }
  const lines = [
    svg("path", { class: "now-line", d: `M${xOf(view.now_h)} 2v34` }),
    svg("path", { class: "horizon-line", d: `M${xOf(view.horizon_h)} 2v34` }),
  ];
  const drawing = svg("g", { transform: `translate(${-left})` }, ...labels, ...lines, ...marks);
  fill(byId("axis"), svg("svg", { width: "100%", height: 36, "aria-hidden": "true" }, drawing));
  const date = view.clock && wallClock(view.clock, from);
  const where = date ? `${dayOf(date)} ${date.getUTCFullYear()} · ${timeUnit(view)}` : "Hours from the start";
  byId("corner").textContent = where;
  byId("corner").title = where;
}

/**
 * One shape for several periods of a row.
 * @type {(kind: string, spans: (Span | Absence)[], top: number, height: number) => SVGElement | null}
 */
export function bands(kind, spans, top, height) {
  const parts = spans.map(([from, to]) => `M${xOf(from)} ${top}H${xOf(to)}v${height}H${xOf(from)}z`);
  return parts.length ? svg("path", { class: kind, d: parts.join("") }) : null;
}

/**
 * An empty drawing as wide as the whole plan.
 * @param {View} view
 * @param {number[]} rules The height at which each row ends.
 * @param {number} height
 */
export function backdrop(view, rules, height) {
  const grid = ticks(view, 0, view.end_h).map((tick) => `M${xOf(tick.hour)} 0V${height}`);
  /** @type {Span[]} */
  const unplanned = [
    [0, view.now_h],
    [view.horizon_h, view.end_h],
  ];
  return svg(
    "svg",
    { width: fullWidth(), height },
    bands("beyond", unplanned, 0, height),
    view.firm_until_h !== null && bands("firm-wash", [[view.now_h, view.firm_until_h]], 0, height),
    svg("path", { class: "grid", d: grid.join("") }),
    svg("path", { class: "rule", d: rules.map((y) => `M0 ${y - 0.5}H${fullWidth()}`).join("") }),
    svg("path", { class: "horizon-line", d: `M${xOf(view.horizon_h)} 0V${height}` }),
    svg("path", { class: "now-line", d: `M${xOf(view.now_h)} 0V${height}` }),
  );
}
