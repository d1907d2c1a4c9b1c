/** The audit's faults, each once, at its cause. */

import { goTo } from "../chart/chart.js";
import { byId, fill, html } from "../dom.js";
import { count } from "../format.js";
import { shown, store } from "../store.js";

/** @type {(fault: import("../types.js").Fault, index: number) => HTMLElement} */
function item(fault, index) {
  const effects = fault.effects.map((effect) => html("li", {}, effect));
  const summary = html("summary", {}, count(effects.length, "knock-on effect"));
  return html(
    "li",
    {},
    html("button", { type: "button", name: `fault-${index}`, click: () => goTo(fault) }, fault.message),
    effects.length > 0 && html("details", {}, summary, html("ul", {}, ...effects)),
  );
}

export function drawFaults() {
  const { faults, calls } = shown();
  const explainedElsewhere = store.overlay?.kind === "whatif" || (store.status.job && !calls.length);
  byId("faults").hidden = !faults.length || Boolean(explainedElsewhere);
  byId("fault-count").textContent = count(faults.length, "fault");
  fill(byId("fault-list"), ...faults.map(item));
}
