/** The top of the page: what is open, the verdict with its figures, and messages that wait for an answer. */

import { byId, fill, html } from "./dom.js";
import { count, hours, money, number, signed, volume } from "./format.js";
import { planned, shown, store } from "./store.js";

/** @import {Figures} from "./types.js" */

/**
 * @param {string} name
 * @param {string} value
 * @param {string} change With its sign; empty for none.
 * @param {"+" | "−"} better The sign of a change for the better.
 */
function tile(name, value, change, better = "−") {
  const tone = change.startsWith(better) ? "good" : "bad";
  const since = change && html("small", { class: tone, title: "Since the saved plan" }, change);
  return html("div", { class: "tile" }, html("dt", {}, name), html("dd", {}, html("b", {}, value), since));
}

/** @param {Figures | null} saved */
function verdict(saved) {
  const view = shown();
  const { valid, faults, lost_production_m3 } = view.figures;
  const { job, proposal } = store.status;
  const trial = (job?.view && "Best so far") || (proposal && "Proposed") || store.overlay?.title;
  const searching = job && !job.view && !view.calls.length;
  const lost = lost_production_m3 > 0.5 ? `${volume(view, lost_production_m3)} shut in` : "";
  const was =
    saved && saved.faults !== faults && `was ${saved.valid ? "valid" : count(saved.faults, "fault")}`;
  const words = valid ? "Valid" : count(faults, "fault");
  const tone = valid ? (lost ? "warn" : "good") : "bad";
  return html(
    "div",
    { id: "verdict", class: `tile ${searching ? "" : tone}` },
    html("dt", {}, trial ?? "Audit"),
    html(
      "dd",
      {},
      html("b", {}, searching ? "Solving…" : words),
      !searching && html("small", {}, lost || was),
    ),
  );
}

export function drawFigures() {
  const view = shown();
  const now = view.figures;
  // Figures for another horizon are no yardstick.
  const comparable =
    view.horizon_h === planned().horizon_h && view.clock?.start_ms === planned().clock?.start_ms;
  const saved = comparable ? store.status.saved : null;
  const before = saved ?? now;
  const margin =
    now.least_margin_h === null || before.least_margin_h === null
      ? ""
      : signed(now.least_margin_h - before.least_margin_h, 1);
  fill(
    byId("figures"),
    verdict(saved),
    tile("Cost", money(view, now.cost), signed(now.cost - before.cost)),
    tile("CO₂", `${number(now.co2_t)} t`, signed(now.co2_t - before.co2_t)),
    tile("Carbon bill", money(view, now.carbon_cost), signed(now.carbon_cost - before.carbon_cost)),
    tile("Least margin", now.least_margin_h === null ? "–" : hours(now.least_margin_h), margin, "+"),
  );
}

/** @type {(tone: string, message: string, commands: Record<string, string | false>) => HTMLElement} */
function banner(tone, message, commands) {
  const buttons = Object.entries(commands).map(
    ([command, words]) =>
      words && html("button", { type: "button", name: command, "data-command": command }, words),
  );
  return html("div", { class: `banner ${tone}` }, html("p", {}, message), ...buttons);
}

export function drawHeader() {
  const { source, unsaved, undo, redo, desk, outdated, notice, load_drops_edits, can_save_copy } =
    store.status;
  const name = planned().name || "Untitled scenario";
  document.title = `${unsaved ? "• " : ""}${name} – fgsp board`;
  Object.assign(byId("name"), { textContent: name, title: name });
  Object.assign(byId("source"), { textContent: source, title: source });
  byId("unsaved").hidden = !unsaved;
  byId("undo").title = `Undo${undo ? `: ${undo}` : ""} (Ctrl+Z)`;
  byId("redo").title = `Redo${redo ? `: ${redo}` : ""} (Ctrl+Y)`;
  byId("desk-commands").hidden = !desk;
  const choices = {
    saveCopy: can_save_copy && "Save mine as a copy",
    load: load_drops_edits ? "Load it, and drop my edits" : "Load it",
  };
  const banners = [
    store.lost && banner("bad", store.lost, {}),
    outdated && banner("warn", outdated, choices),
    notice && banner("neutral", notice, { dismiss: "OK" }),
  ];
  // Left alone if the same, or a button would be replaced between a press and its release.
  const text = banners.map((one) => (one ? one.textContent : "")).join("");
  if (text !== byId("banners").textContent) fill(byId("banners"), ...banners);
}
