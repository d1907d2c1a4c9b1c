/** What lies under the pointer. */

import { byId, fill, html } from "../dom.js";
import { callTitle, hours, moment, number, period, shipName, volume } from "../format.js";
import { shown, store } from "../store.js";
import { layout, rowUnder } from "./gantt.js";
import { callUnder } from "./pointer.js";
import { stockAt, tankUnder } from "./stocks.js";
import { hourUnder } from "./viewport.js";

/** @typedef {(string | false | null | undefined)[]} Lines The first is the heading. */

const GAP_PX = 14;
const tip = byId("tooltip");

/** @type {(event: PointerEvent, hour: number) => Lines} */
function aboutRow(event, hour) {
  const view = shown();
  const id = callUnder(event);
  const call = view.calls.find((one) => one.id === id);
  if (call) {
    return [
      [callTitle(call), ...call.cargoes].join(" · "),
      `${shipName(call.ship)} · ${volume(view, call.volume_m3)}`,
      period(view, call.start_h, call.end_h),
      call.margin_h != null && `${hours(call.margin_h)} to tank-top`,
      call.locked,
    ];
  }
  const row = layout.rows[rowUnder(event.clientY)];
  if (!row) return [];
  const closed = row.closed.find(([from, to]) => from <= hour && hour <= to);
  if (closed) return [closed[2]];
  for (const { stretches, place, knots, nm } of store.rowsBy === "ship" ? row.calls : []) {
    const stretch = stretches.find((one) => one.from_h <= hour && hour <= one.to_h);
    if (!stretch) continue;
    const when = `${period(view, stretch.from_h, stretch.to_h)} (${hours(stretch.to_h - stretch.from_h)})`;
    if (stretch.kind === "waiting") return [`Waiting for ${place}`, stretch.cause, when];
    const heading = `${stretch.kind === "laden" ? "Laden" : "In ballast"} to ${place}`;
    return [heading, `${number(nm ?? 0)} nm at ${knots} kn`, when];
  }
  return [];
}

/** @type {(event: PointerEvent, hour: number) => Lines} */
function aboutTank(event, hour) {
  const view = shown();
  const tank = tankUnder(event.clientY);
  if (!tank || hour < 0 || hour > view.end_h) return [];
  const m3 = stockAt(tank, hour);
  const loss = tank.losses.find(([from, to]) => from <= hour && hour <= to);
  return [
    [tank.place, tank.grade].filter(Boolean).join(" · "),
    `${volume(view, m3)} (${number((100 * m3) / (tank.capacity_m3 || 1))}% full)`,
    moment(view, hour),
    loss && `${tank.kind === "fpso" ? "Shut in" : "Demand unmet"} ${period(view, ...loss)}`,
  ];
}

/** @type {(event: PointerEvent, lines: Lines) => void} */
function show(event, [heading, ...rest]) {
  tip.hidden = !heading;
  if (!heading) return;
  fill(tip, html("b", {}, heading), ...rest.map((line) => line && html("span", {}, line)));
  const x = Math.min(event.clientX + GAP_PX, innerWidth - tip.offsetWidth - GAP_PX);
  const y = Math.min(event.clientY + GAP_PX, innerHeight - tip.offsetHeight - GAP_PX);
  tip.style.transform = `translate(${x}px, ${y}px)`;
}

export function startTooltips() {
  for (const [id, about] of Object.entries({ "row-drawing": aboutRow, "stock-drawing": aboutTank })) {
    byId(id).addEventListener("pointermove", (event) => {
      show(event, event.buttons ? [] : about(event, hourUnder(event.clientX)));
    });
    byId(id).addEventListener("pointerleave", (event) => show(event, []));
    byId(id).addEventListener("pointerdown", (event) => show(event, []));
  }
}
