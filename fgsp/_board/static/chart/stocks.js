/** Each tank's stock, under the calls and on their axis. */

import { byId, fill, svg } from "../dom.js";
import { volume } from "../format.js";
import { selectedCall, shown, underlay } from "../store.js";
import { backdrop, bands } from "./axis.js";
import { rowLabel } from "./gantt.js";
import { revealRow, xOf } from "./viewport.js";

/** @import {Tank} from "../types.js" */

const ROW_PX = { least: 48, most: 110 };
const HEADROOM_PX = 7;

const pane = byId("stocks");
let rowPx = ROW_PX.least;
let trialLayer = svg("g");

/** @type {(tank: Tank, index: number, m3: number) => number} */
function yOf(tank, index, m3) {
  const share = Math.min(m3 / (tank.capacity_m3 || 1), 1.1);
  return Math.round(((index + 1) * rowPx - 1 - share * (rowPx - HEADROOM_PX)) * 10) / 10;
}

/** @type {(tank: Tank, hour: number) => number} */
export function stockAt({ stock }, hour) {
  const next = stock.findIndex(([at]) => at > hour);
  if (next <= 0) return stock[next ? stock.length - 1 : 0][1];
  const [[from, before], [to, after]] = [stock[next - 1], stock[next]];
  return before + ((after - before) * (hour - from)) / (to - from);
}

/** @type {(tank: Tank, index: number, shift?: number) => string} */
function curve(tank, index, shift = 0) {
  const end = shown().end_h + shift;
  const points = [
    [shift, stockAt(tank, shift)],
    ...tank.stock.filter(([hour]) => hour > shift && hour < end),
  ];
  const last = Math.min(tank.stock[tank.stock.length - 1][0], end);
  points.push([last, stockAt(tank, last)]);
  return `M${points.map(([hour, m3]) => `${xOf(hour - shift)} ${yOf(tank, index, m3)}`).join("L")}`;
}

/** @type {(tanks: Tank[], tank: Tank) => Tank | undefined} */
const sameTank = (tanks, tank) => tanks.find((one) => one.place === tank.place && one.grade === tank.grade);

/** @type {(tank: Tank, index: number) => SVGElement} */
function drawTank(tank, index) {
  const view = shown();
  const before = underlay();
  const former = before && sameTank(before.view.tanks, tank);
  const line = curve(tank, index);
  const limits = [tank.capacity_m3, tank.min_stock_m3].filter(Boolean);
  const closed = view.places.find((place) => place.name === tank.place)?.closed ?? [];
  return svg(
    "g",
    { class: `tank ${tank.kind}` },
    bands("closed", closed, index * rowPx, rowPx - 1),
    svg("path", { class: "area", d: `${line}V${yOf(tank, index, 0)}H${xOf(0)}z` }),
    svg("path", {
      class: "limit",
      d: limits.map((m3) => `M${xOf(0)} ${yOf(tank, index, m3)}H${xOf(view.end_h)}`).join(""),
    }),
    former && svg("path", { class: "former", d: curve(former, index, before.shift_h) }),
    svg("path", { class: "level", d: line }),
    bands("loss", tank.losses, index * rowPx + 1, rowPx - 2),
  );
}

export function drawStocks() {
  const view = shown();
  rowPx = Math.min(Math.max(Math.floor(pane.clientHeight / view.tanks.length), ROW_PX.least), ROW_PX.most);
  const rules = view.tanks.map((_, index) => (index + 1) * rowPx);
  const drawing = backdrop(view, rules, Math.max(view.tanks.length * rowPx, pane.clientHeight));
  trialLayer = svg("g");
  drawing.append(trialLayer, ...view.tanks.map(drawTank)); // so a trial shows only where it differs
  const labels = view.tanks.map((tank) => {
    const detail = [volume(view, tank.capacity_m3), tank.grade].filter(Boolean).join(" · ");
    const label = rowLabel(tank.place, detail, rowPx);
    label.classList.toggle("losing", tank.losses.length > 0);
    return label;
  });
  fill(byId("stock-labels"), ...labels);
  fill(byId("stock-drawing"), drawing);
  markTanks();
}

/** @param {Tank[]} tanks As they would be after the move in hand; none to rub them out. */
export function drawTrialStocks(tanks) {
  const shapes = shown().tanks.flatMap((tank, index) => {
    const trial = sameTank(tanks, tank);
    if (!trial || curve(trial, index) === curve(tank, index)) return [];
    return [
      svg("path", { class: "trial", d: curve(trial, index) }),
      bands("loss", trial.losses, index * rowPx + 1, rowPx - 2),
    ];
  });
  fill(trialLayer, ...shapes);
}

/** Pick out the tanks that the selected call works, and its hours. */
export function markTanks() {
  const call = selectedCall();
  for (const old of pane.querySelectorAll(".worked")) old.remove();
  shown().tanks.forEach((tank, index) => {
    const worked =
      call?.place === tank.place && (!tank.grade || !call.grades.length || call.grades.includes(tank.grade));
    byId("stock-labels").children[index].classList.toggle("selected", worked);
    const band = worked && bands("worked", [[call.start_h, call.end_h]], index * rowPx, rowPx - 1);
    if (band) trialLayer.before(band);
  });
}

/** @type {(place: string, grades?: string[]) => void} */
export function revealTank(place, grades = []) {
  const { tanks } = shown();
  const ofGrade = tanks.findIndex((tank) => tank.place === place && grades.includes(tank.grade ?? ""));
  const index = ofGrade >= 0 ? ofGrade : tanks.findIndex((tank) => tank.place === place);
  if (index >= 0) revealRow(pane, index * rowPx, rowPx);
}

/** @param {number} clientY */
export const tankUnder = (clientY) =>
  shown().tanks[Math.floor((clientY - pane.getBoundingClientRect().top + pane.scrollTop) / rowPx)];
