/** The top of the page: what is open, the verdict with its figures, and messages that wait for an answer. */

import { byId, commandButton, fill, html } from "./dom.js";
import { count, hours, money, number, shutIn, signed } from "./format.js";
import { planned, shown, store } from "./store.js";

/** @import {Figures} from "./types.js" */

/** @type {(name: string, value: string, aside: HTMLElement | "") => HTMLElement} */
function tile(name, value, aside) {
  return html("div", { class: "tile" }, html("dt", {}, name), html("dd", {}, html("b", {}, value), aside));
}

/** The figures to measure a change from, and their name. */
function yardstick() {
  const view = shown();
  if (store.overlay?.kind === "whatif") return { figures: planned().figures, name: "Against the plan" };
  // Figures for another period are no measure.
  const samePeriod =
    view.horizon_h === planned().horizon_h && view.clock?.start_ms === planned().clock?.start_ms;
  return { figures: samePeriod ? store.status.saved : null, name: "Since the saved plan" };
}

/** @param {Figures | null} before */
function verdict(before) {
  const view = shown();
  const { valid, faults } = view.figures;
  const { job, proposal } = store.status;
  const trial = (job?.view && "Best so far") || (proposal && "Proposed") || store.overlay?.title;
  const lost = shutIn(view, view.figures);
  const was =
    before && before.faults !== faults && `was ${before.valid ? "valid" : count(before.faults, "fault")}`;
  const audited = valid
    ? { tone: lost ? "warn" : "good", headline: "Valid" }
    : { tone: "bad", headline: count(faults, "fault") };
  const { tone, headline } = store.overlay?.verdict ?? audited;
  const aside = lost || (!store.overlay && was);
  const element = tile(trial ?? "Audit", headline, aside ? html("small", {}, aside) : "");
  element.classList.add(tone);
  return element;
}

export function drawFigures() {
  const view = shown();
  const now = view.figures;
  const { figures: before, name } = yardstick();
  const hasNoPlanYet = store.status.job && !view.calls.length;
  /** @type {(title: string, key: "cost" | "co2_t" | "carbon_cost" | "least_margin_h", show: (value: number) => string) => HTMLElement} */
  const figure = (title, key, show) => {
    const [value, old] = [now[key], before?.[key]];
    if (value === null || hasNoPlanYet) return tile(title, "–", "");
    const isMargin = key === "least_margin_h";
    const change = old == null ? "" : signed(value - old, isMargin ? 1 : 0);
    const tone = change.startsWith(isMargin ? "+" : "−") ? "good" : "bad";
    return tile(title, show(value), change && html("small", { class: tone, title: name }, change));
  };
  const first = hasNoPlanYet ? tile("Audit", "Solving…", "") : verdict(before);
  first.id = "verdict";
  fill(
    byId("figures"),
    first,
    figure("Cost", "cost", (amount) => money(view, amount)),
    figure("CO₂", "co2_t", (tonnes) => `${number(tonnes)} t`),
    figure("Carbon bill", "carbon_cost", (amount) => money(view, amount)),
    figure("Least margin", "least_margin_h", hours),
  );
}

/** @type {(tone: string, message: string, commands: Record<string, string | false>) => HTMLElement} */
function banner(tone, message, commands) {
  const buttons = Object.entries(commands).map(([command, words]) => words && commandButton(command, words));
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
