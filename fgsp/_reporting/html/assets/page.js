"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];
const phone = matchMedia("screen and (max-width: 700px)");
const figures = new Map(all(".chart").map((chart) => [chart, JSON.parse(chart.nextElementSibling.textContent)]));
const timed = all(".chart.timed");
const config = { displayModeBar: false, doubleClick: false, showTips: false, showAxisRangeEntryBoxes: false };

// Times are numbers here: hours, or milliseconds of the scenario's wall clock.
const timeAxis = timed.length ? figures.get(timed[0]).layout.xaxis : { range: [0, 1] };
const dated = timeAxis.type === "date";
const week = dated ? 168 * 3600e3 : 168;
const whole = timeAxis.range.map(toNumber);
const long = whole[1] - whole[0] > 1.2 * week;
let zoomed; // the stretch that the reader chose, if any
let printing = false;

function toNumber(time) {
  if (!dated) return time;
  const [day, clock = "00:00"] = time.split(" ");
  return Date.parse(`${day}T${clock.slice(0, 12)}Z`);
}

function toAxis(time) {
  return dated ? new Date(time).toISOString().slice(0, -1).replace("T", " ") : time;
}

// A phone has no room for a month of bars, so its Gantt charts open on the first week.
function stretch(isGantt = true) {
  return zoomed ?? (isGantt && long && phone.matches && !printing ? [whole[0], whole[0] + week] : whole);
}

// Each caption gets the fullest of its wordings that fits at this zoom.
function dressed(trace, pxPerUnit, end) {
  const { rooms, wordings, byGrade } = trace.meta ?? {};
  if (byGrade && document.body.classList.contains("graded")) return { ...trace, marker: byGrade };
  if (!rooms) return trace;
  const sides = trace.textposition === "middle center" ? 2 : 1;
  const roomPx = (n) => Math.min(rooms[n], sides * (end - toNumber(trace.x[n]))) * pxPerUnit;
  // Not an empty text, which Plotly would remove and fail to bring back.
  return { ...trace, text: wordings.map((texts, n) => texts.find(([, px]) => px <= roomPx(n))?.[0] ?? " ") };
}

function draw(chart) {
  const wide = figures.get(chart);
  const figure = (phone.matches && !printing && wide.narrow) || wide;
  const layout = structuredClone(figure.layout);
  let data = figure.data.length ? figure.data : wide.data;
  const width = printing ? layout.width : chart.parentElement.clientWidth;
  if (!wide.fluid) layout.height *= width / layout.width;
  layout.width = width;
  if (timed.includes(chart)) {
    const [from, to] = stretch(layout.barmode === "overlay");
    layout.xaxis.range = [from, to].map(toAxis);
    layout.dragmode = phone.matches ? false : "zoom"; // a finger must scroll the page
    data = data.map((trace) => dressed(trace, (width - layout.margin.l - layout.margin.r) / (to - from), to));
  }
  chart.style.minHeight = "";
  return Plotly.react(chart, data, layout, config);
}

async function redraw(charts) {
  const [from, to] = stretch();
  const state = { all: to - from >= whole[1] - whole[0], week: Math.abs(to - from - week) < 1e-6 };
  const useless = { back: from <= whole[0], on: to >= whole[1], week: whole[1] - whole[0] <= week };
  for (const button of all("[data-zoom]")) {
    button.disabled = useless[button.dataset.zoom] ?? false;
    if (button.dataset.zoom in state) button.setAttribute("aria-pressed", state[button.dataset.zoom]);
  }
  delete document.body.dataset.drawn;
  await Promise.all(charts.map(draw));
  document.body.dataset.drawn = "all";
}

// A zoom on one time chart is made on them all.
function zoom(to) {
  zoomed = to;
  redraw(timed);
}

function step(how) {
  const [from, to] = stretch();
  const span = to - from;
  const start = Math.max(whole[0], from + { week: 0, back: -span, on: span }[how]);
  zoom(how === "all" ? whole : [start, start + (how === "week" ? week : span)]);
}

function printOnly(part) {
  const others = all(".report, .sheet").filter((other) => !part.contains(other));
  const first = part.matches(".sheet") ? part : part.querySelector(".sheet");
  for (const other of others) other.classList.add("unprinted");
  first?.classList.add("first");
  print();
}

function listen() {
  for (const chart of timed) {
    chart.on("plotly_relayout", (change) => "xaxis.range[0]" in change && zoom(chart.layout.xaxis.range.map(toNumber)));
    chart.on("plotly_doubleclick", () => zoom(whole));
    // Plotly times clicks itself, and misses a slow double click or one soon after a drag.
    chart.addEventListener("mousedown", (event) => {
      if (event.detail === 2 && event.target.closest(".draglayer")) addEventListener("mouseup", () => zoom(whole), { once: true });
    });
  }
  for (const button of all("[data-zoom]")) button.onclick = () => step(button.dataset.zoom);
  for (const button of all("[data-print]")) {
    button.onclick = () => printOnly(button.closest(button.dataset.print) ?? all(button.dataset.print)[0]);
  }
  for (const box of all(".controls input")) {
    box.onchange = () => {
      document.body.classList.toggle("graded", box.checked);
      for (const other of all(".controls input")) other.checked = box.checked;
      redraw(timed);
    };
  }
  for (const box of all("input[type=search]")) {
    box.oninput = () => {
      const sought = box.value.trim().toLowerCase();
      for (const row of box.parentElement.querySelector("tbody").rows) {
        row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(sought));
      }
    };
  }
}

// Paper has the page's full width whatever the screen has, and shows every sheet.
let closed = [];
addEventListener("beforeprint", () => {
  printing = true;
  closed = [...closed, ...all(".sheet:not([open])")];
  for (const sheet of closed) sheet.open = true;
  redraw([...figures.keys()]);
});
addEventListener("afterprint", () => {
  printing = false;
  for (const sheet of closed.splice(0)) sheet.open = false;
  for (const part of all(".unprinted, .first")) part.classList.remove("unprinted", "first");
  redraw([...figures.keys()]);
});

let drawnAt = all("main")[0].clientWidth;
let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(() => {
    if (printing || drawnAt === (drawnAt = all("main")[0].clientWidth)) return;
    redraw([...figures.keys()]);
  }, 150);
});

redraw([...figures.keys()]).then(listen);
