/** The form for a new lift. */

import { goTo } from "../chart/chart.js";
import { button, choice, field, form, html, textInput } from "../dom.js";
import { timeUnit, typedTime } from "../format.js";
import { edit, openPanel, selectedCall, shown } from "../store.js";
import { placeNames } from "./details.js";

/** @param {Record<string, string>} typed */
async function add({ fpso, ship, start, volume, port }) {
  const status = await edit({
    kind: "add",
    fpso,
    ship,
    start,
    volume: volume || undefined,
    port: port || undefined,
  });
  if (status) goTo({ call: status.call });
}

export function addPanel() {
  const view = shown();
  const near = selectedCall();
  const ships = view.ships.map((ship) => ship.name);
  return [
    html("h2", {}, "Add a lift"),
    html("p", { class: "subtitle" }, "It comes with its discharge. Nominated cargoes are in the tray."),
    form(
      add,
      field("FPSO", choice("fpso", placeNames(view, "fpso"), near?.place)),
      field("Ship", choice("ship", ships, near?.ship)),
      field(
        `Start (${timeUnit(view)})`,
        textInput("start", typedTime(view, Math.ceil(near?.end_h ?? view.now_h) + 24)),
      ),
      field(`Volume (${view.volume_unit})`, textInput("volume", "", { placeholder: "Automatic" })),
      field("Discharge port", choice("port", [["", "Automatic"], ...placeNames(view, "port")])),
      html(
        "div",
        { class: "actions" },
        html("button", { class: "primary", name: "add" }, "Add"),
        button("Cancel", () => openPanel("details")),
      ),
    ),
  ];
}
