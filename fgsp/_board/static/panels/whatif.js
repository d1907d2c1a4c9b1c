/** What if: disturbances, their outcome over the plan, and the chains of causes. */

import { ask } from "../api.js";
import { goTo } from "../chart/chart.js";
import { button, choice, field, fill, form, html, textInput } from "../dom.js";
import { count, timeUnit, typedTime } from "../format.js";
import { act, emit, openPanel, planned, selectedCall, showOverlay, store, told } from "../store.js";
import { OUTSIDE } from "../types.js";
import { placeNames } from "./details.js";

/** @import {View} from "../types.js" */
/** @typedef {Record<string, string>} Typed A disturbance as it was typed. */
/**
 * @typedef {object} Outcome
 * @property {View} view
 * @property {string[]} described Each disturbance, in words.
 * @property {{tone: string, headline: string, detail: string}} verdict
 * @property {{title: string, place: string, hour: number, steps: string[]}[]} chains
 * @property {number} slips
 */

/** @type {Record<string, {words: string, of: "Ship" | "Place" | "FPSO", amount?: [string, string, string]}>} */
const KINDS = {
  delay: { words: "Hold a ship", of: "Ship", amount: ["hours", "Hours", "24"] },
  out: { words: "A ship is out of service", of: "Ship" },
  slow: { words: "A ship sails slower", of: "Ship", amount: ["percent", "Percent slower", "20"] },
  close: { words: "Close a place", of: "Place" },
  production: { words: "Change production", of: "FPSO", amount: ["percent", "Percent (+ or −)", "+10"] },
  pumping: { words: "Change a pumping rate", of: "Place", amount: ["percent", "Percent (+ or −)", "-30"] },
};

/** @type {Typed[]} */
let disturbances = [];
/** @type {Outcome | null} */
let outcome = null;

/** @param {Typed[]} wanted */
async function replay(wanted) {
  /** @type {Outcome | null} */
  const result = wanted.length ? await told(ask("whatif", { disturbances: wanted })) : null;
  if (wanted.length && !result) return;
  disturbances = wanted;
  outcome = result;
  showOverlay(result && { kind: "whatif", title: "a what-if", view: result.view, verdict: result.verdict });
  emit("panel");
}

/** @param {string} kind */
function fieldsOf(kind) {
  const view = planned();
  const call = selectedCall();
  const { of, amount } = KINDS[kind];
  const working = new Set(view.calls.map((one) => one.ship).filter((ship) => ship !== OUTSIDE));
  const targets = {
    Ship: view.ships.map((ship) => ship.name).filter((name) => working.has(name)),
    Place: view.places.map((place) => place.name),
    FPSO: placeNames(view, "fpso"),
  };
  const from = Math.max(call?.depart_h ?? 0, view.now_h);
  const until = kind === "close" || kind === "out" ? typedTime(view, from + 48) : "";
  return [
    field(of, choice("target", targets[of], of === "Ship" ? call?.ship : call?.place)),
    amount && field(amount[1], textInput(amount[0], amount[2])),
    field(`From (${timeUnit(view)})`, textInput("from", typedTime(view, from))),
    kind !== "delay" && field("Until", textInput("to", until, { placeholder: "No end" })),
  ];
}

function disturbanceForm() {
  const kind = choice(
    "kind",
    Object.entries(KINDS).map(([name, { words }]) => /** @type {[string, string]} */ ([name, words])),
  );
  const fields = html("div", { class: "fields" }, ...fieldsOf(kind.value));
  kind.addEventListener("change", () => fill(fields, ...fieldsOf(kind.value)));
  const event = field("Event", kind);
  event.classList.add("wide");
  const submit = html("button", { class: outcome ? "" : "primary", name: "replay" }, "Show the outcome");
  return form((typed) => replay([...disturbances, typed]), event, fields, submit);
}

/** @param {Outcome} result */
function outcomeParts({ described, verdict, chains, slips }) {
  const events = described.map((words, index) =>
    html(
      "li",
      {},
      html("span", {}, words),
      button("Remove", () => replay(disturbances.toSpliced(index, 1)), { class: "link" }),
    ),
  );
  const causes = chains.map((chain) =>
    html(
      "li",
      {},
      button(chain.title, () => goTo(chain)),
      html("ol", {}, ...chain.steps.map((step) => html("li", {}, step))),
    ),
  );
  const slipped = slips ? `${count(slips, "call")} ${slips === 1 ? "slips" : "slip"}.` : "No call slips.";
  return [
    html("ul", { class: "events" }, ...events),
    html(
      "p",
      { class: `note ${verdict.tone}` },
      html("b", {}, verdict.headline),
      `${verdict.detail} ${slipped}`,
    ),
    html(
      "div",
      { class: "actions" },
      button("Replan", () => act("replan", { disturbances }), { class: "primary" }),
      button("Drop it", () => openPanel("details")),
    ),
    causes.length > 0 && html("h3", {}, "Causes"),
    html("ul", { class: "findings" }, ...causes),
    html("h3", {}, "Add another event"),
  ];
}

export function whatIfPanel() {
  if (store.overlay?.kind !== "whatif") {
    disturbances = [];
    outcome = null;
  }
  const about = html("p", { class: "subtitle" }, "Replay the plan under a setback. The plan stays as it is.");
  return [html("h2", {}, "What if"), ...(outcome ? outcomeParts(outcome) : [about]), disturbanceForm()];
}
