/** The start of the page. */

import { startChart } from "./chart/chart.js";
import { markCommands, startCommands } from "./commands.js";
import { drawFigures, drawHeader } from "./header.js";
import { startKeyboard } from "./keyboard.js";
import { drawFaults } from "./panels/faults.js";
import { startMorning } from "./panels/morning.js";
import { startPanel } from "./panels/panel.js";
import { drawTray, markTray } from "./panels/tray.js";
import { on, poll } from "./store.js";

on(["view", "panel"], drawFigures);
on(["view"], drawFaults);
on(["view"], drawTray);
on(["selection"], markTray);
on(["status"], drawHeader);
startChart();
startPanel();
startMorning();
startCommands();
startKeyboard();
on(["status"], markCommands);

// A new server on the same port has a new token.
addEventListener("hashchange", () => location.reload());
poll();
