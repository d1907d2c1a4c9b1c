"use strict";
const timed = [...document.querySelectorAll(".chart.timed")];
let following = false;

// A zoom on one time axis is made on them all.
async function follow(source, change) {
  const moved = Object.keys(change).find((key) => key.startsWith("xaxis"));
  if (following || !moved) return;
  following = true;
  const range = source.layout[moved.split(".")[0]].range;
  await Promise.all(timed.map((chart) => {
    const axes = Object.keys(chart.layout).filter((key) => key.startsWith("xaxis"));
    return Plotly.relayout(chart, Object.fromEntries(axes.map((axis) => [axis + ".range", [...range]])));
  }));
  following = false;
}

async function draw() {
  const config = { displayModeBar: false, doubleClick: "reset", showTips: false, showAxisRangeEntryBoxes: false };
  for (const chart of document.querySelectorAll(".chart")) {
    const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
    await Plotly.newPlot(chart, data, layout, config);
  }
  for (const chart of timed) chart.on("plotly_relayout", (change) => follow(chart, change));
  document.body.dataset.drawn = "all";
}

for (const box of document.querySelectorAll("input[type=search]")) {
  box.addEventListener("input", () => {
    const sought = box.value.trim().toLowerCase();
    for (const row of box.nextElementSibling.tBodies[0].rows) {
      row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(sought));
    }
  });
}

draw();
