/** A desk's morning: the news, typed over what the plan expected. */

import { ask, Refusal } from "../api.js";
import { button, byId, choice, fill, html, textInput } from "../dom.js";
import { timeUnit, typedTime } from "../format.js";
import { act, planned, store } from "../store.js";

/** @typedef {Record<string, string>} Cells */
/** @typedef {{cells: Cells, expected: Cells | null}} Row One that was added has nothing expected. */
/** @typedef {{words: string, targets: string[], fields: Cells}} Kind `fields` has the label of each. */
/** @typedef {{source: string, to: string, extend: string, rows: Row[]}} Sheet */

const STORAGE_KEY = "fgsp-morning";
const dialog = /** @type {HTMLDialogElement} */ (byId("morning"));
const toBox = /** @type {HTMLInputElement} */ (byId("morning-to"));
const extendBox = /** @type {HTMLInputElement} */ (byId("morning-extend"));

/** @type {Sheet} */
let sheet = { source: "", to: "", extend: "", rows: [] };
/** @type {Record<string, Kind>} */
let kinds = {};
/** @type {Promise<boolean>} Whether the sheet is for the time in the box. */
let loaded = Promise.resolve(false);

/** @param {Row} row */
const isNews = ({ cells, expected }) =>
  !expected || Object.keys(cells).some((key) => cells[key] !== (expected[key] ?? ""));

/** What was typed is kept for this revision, through a reload or a discarded review. */
function remember() {
  localStorage.setItem(STORAGE_KEY, JSON.stringify(sheet));
}

/** @param {unknown} error */
function complain(error) {
  if (!(error instanceof Refusal)) throw error;
  byId("morning-error").textContent = error.message;
}

/** @type {(row: Row, key: string, label: string) => HTMLElement} */
function cell(row, key, label) {
  const list = key === "target" ? `targets-${row.cells.kind}` : undefined;
  const expected = row.expected?.[key];
  const name = `${row.expected?.target ?? row.cells.kind}: ${label}`;
  const box = textInput(name, row.cells[key] ?? "", {
    list,
    "aria-label": name,
    title: expected && `Expected ${expected}`,
  });
  const mark = () => box.classList.toggle("typed", box.value.trim() !== (expected ?? ""));
  box.addEventListener("input", () => {
    row.cells[key] = box.value.trim();
    mark();
    remember();
  });
  mark();
  return html("label", { class: "field" }, html("span", {}, label), box);
}

/** @type {(row: Row, index: number) => HTMLElement} */
function line(row, index) {
  const { words, fields } = kinds[row.cells.kind];
  const offered = Object.entries(fields).filter(([key]) => !row.expected || key in row.expected);
  const remove = () => {
    sheet.rows.splice(index, 1);
    draw();
  };
  return html(
    "li",
    { class: row.expected && "expected" },
    html("span", { class: "number" }, String(index + 1)),
    html(
      "div",
      { class: "what" },
      html("small", {}, words),
      row.expected ? html("b", {}, row.cells.target) : cell(row, "target", "Of"),
    ),
    html("div", { class: "cells" }, ...offered.map(([key, label]) => cell(row, key, label))),
    !row.expected && button("Remove", remove, { class: "link" }),
  );
}

function draw() {
  remember();
  const lists = Object.entries(kinds).map(([kind, { targets }]) =>
    html("datalist", { id: `targets-${kind}` }, ...targets.map((value) => html("option", { value }))),
  );
  const kind = choice(
    "kind",
    Object.entries(kinds).map(([name, { words }]) => /** @type {[string, string]} */ ([name, words])),
    "closed",
  );
  kind.setAttribute("aria-label", "Kind of news");
  const add = () => {
    sheet.rows.push({ cells: { kind: kind.value }, expected: null });
    draw();
    byId("morning-rows").lastElementChild?.querySelector("input")?.focus();
  };
  fill(byId("morning-rows"), ...sheet.rows.map(line));
  fill(byId("morning-add"), kind, button("Add news", add), ...lists);
}

/**
 * What an expected row is about. A ship may call twice at one place, so a call's time counts.
 * @param {Cells | null} cells
 */
function identity(cells) {
  const when = cells?.kind === "lift" || cells?.kind === "discharge" ? cells.at_h : null;
  return JSON.stringify([cells?.kind, cells?.target, cells?.place, cells?.grade, cells?.cargo, when]);
}

/** Fetch what is expected at the time in the box. Figures that were typed stay. */
async function load() {
  byId("morning-error").textContent = "";
  /** @type {{rows: Cells[], kinds: Record<string, Kind>} | undefined} */
  const answer = await ask("expected", { to: toBox.value }).catch(complain);
  if (!answer) return false;
  const typed = sheet.rows.filter(isNews);
  const rows = answer.rows.map((expected) => {
    const index = typed.findIndex((row) => identity(row.expected) === identity(expected));
    const [old] = index < 0 ? [] : typed.splice(index, 1);
    const changed = Object.entries(old?.cells ?? {}).filter(([key, value]) => value !== old.expected?.[key]);
    return { expected, cells: { ...expected, ...Object.fromEntries(changed) } };
  });
  kinds = answer.kinds;
  sheet = {
    ...sheet,
    to: toBox.value,
    rows: [...rows, ...typed.map(({ cells }) => ({ cells, expected: null }))],
  };
  draw();
  return true;
}

/** @param {Event} event */
async function review(event) {
  event.preventDefault();
  if (toBox.value !== sheet.to) loaded = load(); // Ctrl+Enter in that box fires no change event
  if (!(await loaded)) return;
  byId("morning-error").textContent = "";
  const { to, extend, rows } = sheet;
  if (await act("news", { to, extend, rows }, complain)) dialog.close();
}

export function openMorning() {
  const view = planned();
  const source = `${view.name} ${view.clock?.start_ms} ${store.status.source}`;
  /** @type {Sheet | null} */
  const kept = JSON.parse(localStorage.getItem(STORAGE_KEY) ?? "null");
  sheet =
    kept?.source === source
      ? kept
      : { source, to: typedTime(view, Math.min(24, view.horizon_h)), extend: "0", rows: [] };
  byId("morning-clock").textContent = `The time now (${timeUnit(view)})`;
  toBox.value = sheet.to;
  extendBox.value = sheet.extend;
  fill(byId("morning-rows"));
  dialog.showModal();
  loaded = load();
}

export function startMorning() {
  toBox.addEventListener("change", () => {
    loaded = load();
  });
  extendBox.addEventListener("input", () => {
    sheet.extend = extendBox.value;
    remember();
  });
  // Enter in a cell must not send a sheet that is half typed.
  byId("morning-form").addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
    if (event.ctrlKey || event.metaKey) return review(event);
    event.preventDefault();
    const boxes = [...dialog.querySelectorAll("input")];
    boxes[boxes.indexOf(event.target) + 1]?.focus();
  });
  byId("morning-form").addEventListener("submit", review);
  byId("morning-cancel").addEventListener("click", () => dialog.close());
}
