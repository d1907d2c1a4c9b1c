/** The selected call or item of the tray, with a form for every edit that a drag can make. */

import { ask } from "../api.js";
import { button, choice, commandButton, facts, field, fill, form, html, textInput } from "../dom.js";
import * as format from "../format.js";
import { edit, shown, store, told, whyReadOnly } from "../store.js";
import { NOTICEABLE_H, OUTSIDE } from "../types.js";

/** @import {Call, Cargo, Edit, Figures, TrayItem, View} from "../types.js" */
/**
 * @typedef {object} Alternative
 * @property {string} ship
 * @property {string | null} reason Why it cannot take the lift.
 * @property {Figures | null} figures
 * @property {number} extra_cost
 * @property {string | null} new_fault
 */

/** @type {(view: View) => [string, string][]} */
function shipOptions(view) {
  const names = [...view.ships.map((ship) => ship.name), ...(view.cargoes.length ? [OUTSIDE] : [])];
  return names.map((name) => [name, format.shipName(name)]);
}

/** @type {(view: View, kind: "fpso" | "port") => string[]} */
export const placeNames = (view, kind) =>
  view.places.filter((place) => place.kind === kind).map((place) => place.name);

/**
 * Only what was typed over is sent, so nothing else is rounded or counted as edited.
 * @param {string} call
 * @param {Record<string, string>} before
 * @param {Record<string, string>} typed
 */
function submit(call, before, typed) {
  const { ship, start, volume, port } = Object.fromEntries(
    Object.entries(typed).filter(([key, value]) => value !== before[key]),
  );
  /** @type {Edit[]} */
  const edits = [];
  if (ship !== undefined || start !== undefined) edits.push({ kind: "move", call, ship, start, volume });
  else if (volume !== undefined) edits.push({ kind: "volume", call, volume });
  if (port) edits.push({ kind: "port", call, port });
  if (edits.length) edit(...edits);
}

/**
 * @param {View} view
 * @param {string} id
 * @param {{ship?: string, start_h: number, volume_m3: number, port?: string | null}} now Of the fields to offer.
 */
function editForm(view, id, { ship, start_h, volume_m3, port }) {
  const start = format.typedTime(view, start_h);
  const volume = format.typedVolume(view, volume_m3);
  const ships = [
    .../** @type {[string, string][]} */ (ship ? [] : [["", "Choose a ship"]]),
    ...shipOptions(view),
  ];
  return form(
    (typed) => submit(id, { ship: ship ?? "", start, volume, port: port ?? "" }, typed),
    field(
      `Start (${format.timeUnit(view)})`,
      textInput("start", start, { title: "A time, or a change such as +6h or -1d" }),
    ),
    field(`Volume (${view.volume_unit})`, textInput("volume", volume, { inputmode: "decimal" })),
    ship !== undefined && field("Ship", choice("ship", ships, ship)),
    port && field("Discharge port", choice("port", placeNames(view, "port"), port)),
    html("button", { class: "primary", name: "apply" }, "Apply"),
  );
}

/** @type {(id: string, alternative: Alternative) => HTMLElement} */
function alternativeItem(id, { ship, reason, figures, extra_cost, new_fault }) {
  const name = html("b", {}, format.shipName(ship));
  if (!figures) return html("li", { class: "refused" }, name, html("small", {}, reason));
  const verdict = figures.valid ? "Valid" : format.count(figures.faults, "fault");
  const drawback = new_fault ?? format.shutIn(shown(), figures);
  const take = html(
    "button",
    { type: "button", name: `ship-${ship}`, click: () => edit({ kind: "move", call: id, ship }) },
    name,
    html("small", { class: figures.valid ? "good" : "bad" }, verdict),
    html("span", {}, `${format.signed(extra_cost) || 0} ${shown().currency}`),
    drawback && html("em", {}, drawback),
  );
  return html("li", {}, take);
}

/** @param {string} id */
function otherShips(id) {
  const holder = html("section", { class: "alternatives" });
  async function rank() {
    let title = "Other ships, best first";
    const stop = () => {
      title = "The ships tried so far, best first";
      told(ask("stop_ranking"));
    };
    const progress = html("progress", { "aria-label": "Trying each ship" });
    fill(holder, html("div", { class: "actions" }, progress, button("Stop", stop, { name: "rank" })));
    /** @type {Alternative[] | null} */
    const found = await told(ask("alternatives", { call: id }));
    if (!holder.isConnected) return;
    if (!found) return fill(holder, button("Rank other ships", rank, { name: "rank" }));
    const hadFocus = holder.contains(document.activeElement);
    const items = found.map((one) => alternativeItem(id, one));
    const list = items.length ? html("ol", {}, ...items) : html("p", {}, "None.");
    fill(holder, html("h3", {}, title), list);
    if (hadFocus) holder.querySelector("button")?.focus();
  }
  holder.append(button("Rank other ships", rank, { name: "rank" }));
  return holder;
}

/** @type {(view: View, cargo: Cargo, call?: Call) => [string, string | false | null][]} */
function cargoFacts(view, cargo, call) {
  /** @param {number | null} end */
  const spare = (end) => {
    if (!call || end === null) return "";
    return ` (${format.hours(Math.abs(end - call.start_h))} ${end >= call.start_h - 1e-3 ? "to spare" : "late"})`;
  };
  const lifts = call?.kind !== "discharge";
  const delivery = format.period(view, cargo.deliver_from_h, cargo.deliver_to_h);
  const tolerance = cargo.tolerance ? ` ± ${format.number(100 * cargo.tolerance, 1)}%` : "";
  return [
    ["Cargo", [cargo.name, cargo.owner].filter(Boolean).join(" · ")],
    ["Nominated", format.volume(view, cargo.volume_m3) + tolerance],
    ["Laycan", lifts && format.period(view, cargo.from_h, cargo.to_h) + spare(cargo.to_h)],
    [
      "Delivery",
      [cargo.port, delivery].filter(Boolean).join(", ") + (lifts ? "" : spare(cargo.deliver_to_h)),
    ],
  ];
}

/** @type {(view: View, call: Call) => HTMLElement} */
function callFacts(view, call) {
  const { stock_before_m3: before, stock_after_m3: after, depart_h, arrive_h } = call;
  const late = call.start_h - call.planned_h;
  const waits = call.stretches.filter((one) => one.kind === "waiting");
  const causes = [...new Set(waits.map((one) => one.cause))].join("; ");
  const waited = waits.reduce((sum, one) => sum + one.to_h - one.from_h, 0);
  const cargoes = view.cargoes.filter((cargo) => call.cargoes.includes(cargo.name));
  return facts([
    [
      "Planned for",
      late > NOTICEABLE_H && `${format.moment(view, call.planned_h)}; it starts ${format.hours(late)} later`,
    ],
    [
      "Pumps",
      call.made ? format.period(view, call.start_h, call.end_h) : "Never: the ship does not get here",
    ],
    ["Volume", [format.volume(view, call.volume_m3), ...call.grades].join(" · ")],
    ["To tank-top", call.margin_h != null && format.hours(call.margin_h)],
    ...cargoes.flatMap((cargo) => cargoFacts(view, cargo, call)),
    ["Leaves", depart_h !== undefined && `${call.origin}, ${format.moment(view, depart_h)}`],
    ["Arrives", arrive_h !== undefined && format.moment(view, arrive_h)],
    ["Passage", Boolean(call.nm) && `${format.number(call.nm ?? 0)} nm at ${call.knots} kn`],
    ["Waits", waited > NOTICEABLE_H && `${format.hours(waited)}: ${causes}`],
    [
      "Stock",
      before != null && after != null && `${format.volume(view, before)} → ${format.volume(view, after)}`,
    ],
    ["On board after", call.cargo_m3 !== undefined && format.volume(view, call.cargo_m3)],
    ["Cost", call.cost !== undefined && format.money(view, call.cost)],
    ["CO₂", call.co2_t !== undefined && `${format.number(call.co2_t, 1)} t`],
  ]);
}

/** @param {Call} call */
export function callPanel(call) {
  const view = shown();
  const lifts = call.kind === "lift";
  const editable = !call.locked && !whyReadOnly();
  const firm = view.firm_until_h !== null && call.start_h < view.firm_until_h && !call.locked;
  const tags = [call.pinned && "Pinned", call.edited && "Edited", firm && "Firm"];
  const ship = lifts ? call.ship : undefined;
  const fields = {
    ship,
    start_h: call.planned_h,
    volume_m3: call.planned_m3,
    port: lifts ? call.port : call.place,
  };
  const actions = [
    commandButton("pin", call.pinned ? "Unpin" : "Pin", "P"),
    lifts && call.ship !== OUTSIDE && commandButton("tray", "To tray", "T"),
    commandButton("delete", "Delete", "Delete"),
  ];
  return [
    html("h2", {}, format.callTitle(call)),
    html(
      "p",
      { class: "subtitle" },
      `${format.shipName(call.ship)}${call.voyage ? ` · voyage ${call.voyage}` : ""}`,
      ...tags.map((tag) => tag && html("span", { class: "tag" }, tag)),
    ),
    (call.locked ?? store.status.read_only) &&
      html("p", { class: "note" }, call.locked ?? store.status.read_only),
    editable && editForm(view, call.id, fields),
    editable && html("div", { class: "actions" }, ...actions),
    editable && lifts && otherShips(call.id),
    callFacts(view, call),
  ];
}

/** @param {TrayItem} item */
export function trayItemPanel(item) {
  const view = shown();
  const cargo = view.cargoes.find((one) => one.name === item.cargo);
  const editable = !whyReadOnly();
  return [
    html("h2", {}, `Lift at ${item.fpso}`),
    html("p", { class: "subtitle" }, "In the tray, with no ship"),
    editable && editForm(view, item.id, { ...item, ship: "" }),
    editable && !cargo && html("div", { class: "actions" }, commandButton("delete", "Delete", "Delete")),
    editable && otherShips(item.id),
    cargo && facts(cargoFacts(view, cargo)),
  ];
}
