/** A call in the hand: where it would land, which rows can take it, and what the tanks would then do. */

import { ask } from "../api.js";
import { byId, fill, html } from "../dom.js";
import { hourAt, moment, shipName, signed, verdict, wallClock } from "../format.js";
import { edit, shown, store, toast, whyReadOnly } from "../store.js";
import { OUTSIDE } from "../types.js";
import { BAR_PX, barTop, layout, rowOfCall } from "./gantt.js";
import { drawTrialStocks, revealTank } from "./stocks.js";
import { labelWidth, scale, scrollX, visibleWidth, xOf } from "./viewport.js";

/** @import {Edit, Figures, Tank} from "../types.js" */
/** @typedef {number | "tray" | null} Target A row's index, the tray, or nowhere. */

const REST_MS = 140; // how long the hand is still before the tanks are replayed
const HOUR_MS = 3_600_000;
const NOTE_PX = 320;

/** The least step of a move: an hour, or less once that is wide on the screen. */
export const stepHours = () => (scale() > 16 ? 0.25 : 1);

/**
 * The nearest round time of the scenario's clock.
 * @param {number} hour
 */
function snapped(hour) {
  const { clock } = shown();
  if (!clock) return Math.round(hour / stepHours()) * stepHours();
  const stepMs = stepHours() * HOUR_MS;
  return hourAt(clock, Math.round(wallClock(clock, hour).getTime() / stepMs) * stepMs);
}

export class Move {
  /**
   * Pick up a call or an item of the tray. If it cannot be moved, say why and give null.
   * @param {string} id
   */
  static of(id) {
    const reason = whyReadOnly() ?? shown().calls.find((call) => call.id === id)?.locked;
    if (reason) toast(reason, "bad");
    return reason ? null : new Move(id);
  }

  /** @param {string} id */
  constructor(id) {
    const view = shown();
    const item = view.tray.find((one) => one.id === id);
    this.id = id;
    this.call = view.calls.find((call) => call.id === id);
    this.place = this.call?.place ?? item?.fpso ?? "";
    this.isLift = this.call?.kind !== "discharge";
    this.firstHour = this.call?.start_h ?? item?.start_h ?? view.now_h;
    this.hour = this.firstHour;
    /** @type {Target} */
    this.target = this.call ? rowOfCall(id) : "tray";
    /** @type {{ships: Record<string, string | null>, ports: Record<string, string | null>}} */
    this.reasons = { ships: {}, ports: {} };
    this.outcome = "";
    this.restTimer = 0;
    this.replaying = false;
    this.ended = false;
    this.ghost = html("div", { class: `ghost ${this.isLift ? "lift" : "discharge"}` });
    this.note = html("div", { class: "ghost-note", role: "status" });
    this.marks = html("div");
    this.nights = html("div", { class: "nights" }); // drawn on the row under the hand only
    this.nights.style.height = `${layout.rowPx}px`;

    store.moving = true;
    document.body.classList.add("moving");
    fill(byId("row-overlay"), this.marks, this.ghost);
    document.body.append(this.note);
    revealTank(this.place, this.call?.grades);
    // A failure here shows again, with its reason, at the drop.
    ask("choices", { call: id }).then(
      (reasons) => {
        this.reasons = reasons;
        if (!this.ended) this.layMarks();
      },
      () => null,
    );
  }

  /**
   * Why the row cannot take the call, if it cannot.
   * @param {string} key
   */
  refusal(key) {
    if (store.rowsBy === "ship") {
      if (key === this.call?.ship) return this.absence(key);
      if (!this.isLift) return "A discharge stays with the ship that has the oil.";
      return this.reasons.ships[key] ?? this.absence(key);
    }
    if (!this.call) return "Show ships as rows to give it a ship.";
    if (key === this.place) return null;
    if (this.isLift) return `This oil is at ${this.place}.`;
    return key in this.reasons.ports ? this.reasons.ports[key] : "Oil is discharged at a port.";
  }

  /**
   * Why the ship is away at the hour in hand, if it is.
   * @param {string} name
   */
  absence(name) {
    const ship = shown().ships.find((one) => one.name === name);
    return ship?.absences.find(([from, to]) => from <= this.hour && this.hour < to)?.[2] ?? null;
  }

  /** Light the rows that can take the call at the hour in hand. The others say why not. */
  markRows() {
    layout.rows.forEach((row, index) => {
      const mark = this.marks.children[index];
      const reason = this.refusal(row.key) ?? "";
      if (!mark || mark.textContent === reason) return;
      mark.classList.toggle("refuses", reason !== "");
      fill(mark, reason && html("span", {}, reason));
    });
  }

  /** Lay a mark on each row, and draw the call's window and its place's closed hours down the chart. */
  layMarks() {
    const view = shown();
    const rows = layout.rows.map(() => {
      const mark = html("div", { class: "row-mark" });
      mark.style.height = `${layout.rowPx}px`;
      return mark;
    });
    /** @type {(kind: string, from: number, to: number) => HTMLElement} */
    const band = (kind, from, to) => {
      const element = html("div", { class: `band ${kind}` });
      Object.assign(element.style, { left: `${xOf(from)}px`, width: `${xOf(to) - xOf(from)}px` });
      return element;
    };
    const names = this.call?.cargoes ?? [view.tray.find((item) => item.id === this.id)?.cargo];
    const windows = view.cargoes
      .filter((cargo) => names.includes(cargo.name))
      .flatMap((cargo) => {
        if (this.isLift) return [band("window", cargo.from_h, cargo.to_h)];
        return cargo.deliver_to_h === null
          ? []
          : [band("window", cargo.deliver_from_h ?? 0, cargo.deliver_to_h)];
      });
    const place = view.places.find(({ name }) => name === this.place);
    const closures = place?.closed.map(([from, to]) => band("shut", from, to)) ?? [];
    const nights = place?.no_mooring.map(([from, to]) => band("no-mooring", from, to)) ?? [];
    fill(this.nights, ...nights);
    fill(this.marks, ...rows, ...windows, ...closures, this.nights);
    this.markRows();
    this.draw();
  }

  /** @type {(hour: number, target: Target) => void} */
  to(hour, target) {
    const view = shown();
    const wanted = hour === this.firstHour ? hour : Math.min(Math.max(snapped(hour), view.now_h), view.end_h);
    if (wanted !== this.hour || target !== this.target) {
      Object.assign(this, { hour: wanted, target, outcome: "" });
      this.markRows();
      clearTimeout(this.restTimer);
      this.restTimer = setTimeout(() => this.replay(), REST_MS);
    }
    this.draw();
  }

  /** The row that the call is over, if any. */
  get row() {
    return typeof this.target === "number" ? layout.rows[this.target] : undefined;
  }

  /** Why a drop here would be refused, as far as is known. */
  get obstacle() {
    if (this.target === "tray") return this.isLift ? null : "Only a lift can go to the tray.";
    return this.row && this.refusal(this.row.key);
  }

  /** @returns {Edit[]} What a drop here would do. */
  get edits() {
    const { id: call, row } = this;
    if (this.obstacle) return [];
    if (this.target === "tray")
      return this.call && this.call.ship !== OUTSIDE ? [{ kind: "tray", call }] : [];
    if (!row) return [];
    const ship = store.rowsBy === "ship" && row.key !== this.call?.ship ? row.key : undefined;
    const port = store.rowsBy === "berth" && row.key !== this.place ? row.key : undefined;
    return [
      ...(port ? [{ kind: "port", call, port }] : []),
      ...(ship || this.hour !== this.firstHour ? [{ kind: "move", call, ship, start_h: this.hour }] : []),
    ];
  }

  draw() {
    const { call, row, target, obstacle } = this;
    const left = xOf(this.hour - (call ? call.start_h - call.moor_h : 0));
    const top = typeof target === "number" ? barTop(target) : 0;
    const width = Math.max(call ? xOf(call.end_h) - xOf(call.moor_h) : 18, 6);
    Object.assign(this.ghost.style, { transform: `translate(${left}px, ${top}px)`, width: `${width}px` });
    this.marks.querySelector(".under-hand")?.classList.remove("under-hand");
    if (typeof target === "number") {
      this.marks.children[target]?.classList.add("under-hand");
      this.nights.style.transform = `translateY(${target * layout.rowPx}px)`;
    }
    this.nights.hidden = !row;
    this.ghost.hidden = !row;
    this.ghost.classList.toggle("refused", Boolean(obstacle));
    byId("tray").classList.toggle("target", target === "tray" && !obstacle);

    const later = signed(this.hour - this.firstHour, 1);
    const when = `${moment(shown(), this.hour)}${later && call ? ` (${later} h)` : ""}`;
    const heading = row ? `${shipName(row.key)} · ${when}` : "To the tray";
    const detail = obstacle || this.outcome;
    fill(this.note, html("b", {}, heading), detail && html("span", {}, detail));
    this.note.hidden = !row && !(target === "tray" && call);
    this.note.classList.toggle("refused", Boolean(obstacle));
    const pane = byId("rows").getBoundingClientRect();
    const x = pane.left + labelWidth() + Math.max(Math.min(left - scrollX(), visibleWidth() - NOTE_PX), 0);
    const y = row ? pane.top + top - byId("rows").scrollTop + BAR_PX + 10 : byId("tray").offsetTop - 56;
    this.note.style.transform = `translate(${x}px, ${y}px)`;
  }

  /** Audit the plan as a drop here would leave it, and draw its stocks over the plan's. */
  async replay() {
    const { edits } = this;
    if (this.replaying || this.ended) return;
    if (!edits.length) return drawTrialStocks([]);
    this.replaying = true;
    /** @type {{tanks: Tank[], figures: Figures, new_fault: string | null} | Error} */
    const trial = await ask("preview", { edits }).catch((error) => error);
    this.replaying = false;
    if (this.ended) return;
    if (JSON.stringify(edits) !== JSON.stringify(this.edits)) {
      this.restTimer = setTimeout(() => this.replay(), REST_MS);
      return;
    }
    this.outcome = trial instanceof Error ? trial.message : inWords(trial.figures, trial.new_fault);
    drawTrialStocks(trial instanceof Error ? [] : trial.tanks);
    this.draw();
  }

  cancel() {
    this.ended = true;
    store.moving = false;
    clearTimeout(this.restTimer);
    document.body.classList.remove("moving");
    byId("tray").classList.remove("target");
    for (const element of [this.marks, this.note, this.ghost]) element.remove();
    drawTrialStocks([]);
  }

  async drop() {
    const { edits, obstacle } = this;
    this.cancel();
    if (obstacle) toast(obstacle, "bad");
    if (!edits.length) return;
    byId("row-overlay").append(this.ghost); // until the call itself is drawn there
    await edit(...edits);
    this.ghost.remove();
  }
}

/** @type {(figures: Figures, fault: string | null) => string} */
function inWords(figures, fault) {
  const view = shown();
  const extra = signed(figures.cost - view.figures.cost);
  const cost = extra ? `${extra} ${view.currency}`.trim() : "same cost";
  return `${verdict(view, figures)} · ${cost}${fault ? `\n${fault}` : ""}`;
}
