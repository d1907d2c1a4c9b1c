/** Lifts that have no ship of the fleet. */

import { goTo } from "../chart/chart.js";
import { byId, fill, html } from "../dom.js";
import { moment, volume } from "../format.js";
import { shown, store } from "../store.js";

export function drawTray() {
  const view = shown();
  const items = view.tray.toSorted((one, other) => Number(one.outside) - Number(other.outside));
  const chips = items.map((item) =>
    html(
      "button",
      {
        type: "button",
        name: item.id,
        class: item.outside ? "chip" : "chip unplanned",
        "data-call": item.id,
        title: `${item.fpso}, ${volume(view, item.volume_m3)}`,
        focus: () => item.id !== store.call && goTo({ call: item.id }),
      },
      html("b", {}, item.cargo ?? item.fpso),
      html("small", {}, `${item.outside ? "Outside" : "Unplanned"} · ${moment(view, item.start_h)}`),
    ),
  );
  const hint = !chips.length && html("p", {}, "Empty. Drag a lift here to take it off its ship.");
  fill(byId("tray-items"), ...chips, hint);
  markTray();
}

export function markTray() {
  for (const chip of byId("tray-items").querySelectorAll("button")) {
    chip.setAttribute("aria-pressed", String(chip.name === store.call));
  }
}
