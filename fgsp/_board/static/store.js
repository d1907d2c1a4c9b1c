/** What the page shows, kept in step with the server. */

import { ask, Refusal } from "./api.js";
import { byId, fill, html } from "./dom.js";

/** @import {Edit, Status, View} from "./types.js" */
/** @typedef {"view" | "status" | "selection" | "panel"} Topic */
/** @typedef {"details" | "add" | "whatif" | "revisions"} Panel */
/**
 * @typedef {object} Overlay Shown in this tab only.
 * @property {"whatif" | "revision"} kind
 * @property {string} title
 * @property {View} view
 * @property {{tone: string, headline: string}} [verdict] In place of the audit's.
 */

const POLL_MS = 1000;
const POLL_WHILE_SOLVING_MS = 150;
const TOAST_MS = { plain: 4000, bad: 10_000, waiting: 600_000 };

export const store = {
  status: /** @type {Status} */ ({}),
  /** @type {Overlay | null} */
  overlay: null,
  /** @type {string | null} The id of what is selected, on the chart or in the tray. */
  call: null,
  /** @type {Panel} */
  panel: "details",
  /** @type {"ship" | "berth"} */
  rowsBy: "ship",
  /** @type {string | null} Why the server cannot be reached. */
  lost: null,
  /** The chart must not change under a hand that is moving a call. */
  moving: false,
};

/** @type {Record<string, View>} */
let views = {};
/** @type {Record<Topic, (() => void)[]>} */
const listeners = { view: [], status: [], selection: [], panel: [] };
/** @type {Promise<unknown>} Requests go one at a time, so each names the version that the last one made. */
let queue = Promise.resolve();
let pending = 0;
let pollTimer = 0;
let toastTimer = 0;

/** @type {(topics: Topic[], listener: () => void) => void} */
export function on(topics, listener) {
  for (const topic of topics) listeners[topic].push(listener);
}

/** @param {Topic[]} topics */
export function emit(...topics) {
  for (const listener of new Set(topics.flatMap((topic) => listeners[topic]))) listener();
}

/** The plan that is being edited. */
export const planned = () => views[store.status.view];

/** The plan on the chart, which may be a trial. */
export function shown() {
  const trial = store.status.job?.view ?? store.status.proposal?.view;
  return trial ? views[trial] : (store.overlay?.view ?? planned());
}

/** The plan to draw faintly under a trial, and how much earlier its hour 0 is. */
export function underlay() {
  if (shown() === planned() || store.overlay?.kind === "revision" || !planned().calls.length) return null;
  return { view: planned(), shift_h: store.status.proposal?.shift_h ?? 0 };
}

export const selectedCall = () => shown().calls.find((call) => call.id === store.call);
export const selectedTrayItem = () => shown().tray.find((item) => item.id === store.call);

/** Why nothing can be changed just now, if that is so. */
export function whyBusy() {
  if (store.lost) return store.lost;
  if (store.status.job) return "The solver is running. Stop it first.";
  if (store.status.proposal) return "Accept or discard the proposed changes first.";
  return store.overlay && `The chart shows ${store.overlay.title}. Press Escape to go back to the plan.`;
}

export const whyReadOnly = () => whyBusy() ?? store.status.read_only;

/** @param {string | null} id */
export function select(id) {
  store.call = id;
  if (!store.overlay) store.panel = "details";
  emit("selection");
}

/** @param {Panel} panel */
export function openPanel(panel) {
  store.panel = panel;
  if (store.overlay) showOverlay(null);
  emit("panel");
  const first = byId("panel").querySelector("select, input, li button");
  if (first instanceof HTMLElement && panel !== "details") first.focus();
}

/** @param {Overlay | null} overlay */
export function showOverlay(overlay) {
  // An older revision numbers its calls in its own way.
  if ([store.overlay?.kind, overlay?.kind].includes("revision")) store.call = null;
  store.overlay = overlay;
  emit("view", "status");
}

/** @type {(message: string, tone?: keyof typeof TOAST_MS) => void} */
export function toast(message, tone = "plain") {
  fill(byId("toast"), html("p", { class: tone }, message));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(byId("toast")), TOAST_MS[tone]);
}

/** @param {Status} status */
function receive(status) {
  const before = store.status;
  const shownBefore = before.view && shown();
  const all = { ...views, ...status.views };
  const keys = [status.view, status.job?.view, status.proposal?.view].filter((key) => key != null);
  views = Object.fromEntries(keys.map((key) => [key, all[key]]));
  store.status = { ...status, views: {} };
  store.lost = null;
  if (status.numbering !== before.numbering) store.call = null;
  if (status.view !== before.view || status.job) store.overlay = null;
  if (shown() !== shownBefore) emit("view", "status", "panel");
  else if (status.version !== before.version) emit("status", "panel");
  else emit("status");
  if (before.job && status.job_outcome) toast(status.job_outcome);
  clearTimeout(pollTimer);
  pollTimer = setTimeout(poll, status.job ? POLL_WHILE_SOLVING_MS : POLL_MS);
}

/** @param {unknown} error */
function report(error) {
  if (!(error instanceof Refusal)) throw error;
  if (error.isLost) {
    store.lost = error.message;
    fill(byId("toast"));
    if (store.status.view) emit("status");
    else fill(byId("banners"), html("p", { class: "banner bad" }, error.message));
    return;
  }
  toast(error.message, "bad");
  // An error in a form begins with its field's label.
  const label = CSS.escape(error.message.split(": ")[0]);
  const box = byId("panel").querySelector(`input[aria-label^="${label}"]`);
  if (box instanceof HTMLInputElement) {
    box.setAttribute("aria-invalid", "true");
    box.focus();
  }
}

/**
 * @template T
 * @param {() => Promise<T>} request
 */
function inTurn(request) {
  const result = queue.then(request);
  queue = result.catch(() => null);
  return result;
}

async function refresh() {
  /** @type {Status} */
  const status = await ask("status", { have: Object.keys(views) });
  // An edit that is in hand, or waits its turn, must be judged against the plan that it was made on.
  if (store.moving || pending > 1) return;
  const { view, job } = store.status;
  if (view && !job && status.view !== view && !store.lost) toast("The plan was changed in another tab.");
  receive(status);
}

export async function poll() {
  pollTimer = setTimeout(poll, POLL_MS + POLL_WHILE_SOLVING_MS);
  if (pending || store.moving) return;
  pending += 1;
  await inTurn(refresh).catch(report);
  pending -= 1;
}

/**
 * Ask the server to change something. The answer is its new status, or null if it refused.
 * @param {string} route
 * @param {object} body
 * @param {(error: unknown) => void} refused
 * @returns {Promise<Status | null>}
 */
export function act(route, body = {}, refused = report) {
  pending += 1;
  document.body.dataset.waiting = "";
  return inTurn(async () => {
    try {
      /** @type {Status} */
      const status = await ask(route, { ...body, version: store.status.version, have: Object.keys(views) });
      if (status.call) Object.assign(store, { call: status.call, panel: "details" });
      fill(byId("toast"));
      receive(status);
      if (status.said) toast(status.said);
      return status;
    } catch (error) {
      if (error instanceof Refusal && error.status === 409) await refresh().catch(report);
      refused(error);
      return null;
    } finally {
      pending -= 1;
      if (!pending) delete document.body.dataset.waiting;
    }
  });
}

/** @param {Edit[]} edits Made together, and undone together. */
export async function edit(...edits) {
  const reason = whyReadOnly();
  if (reason) toast(reason, "bad");
  return reason ? null : act("edit", { edits });
}

/**
 * The result of a request that changes nothing, or null once its refusal has been shown.
 * @template T
 * @param {Promise<T>} request
 */
export function told(request) {
  return request.catch((error) => {
    report(error);
    return null;
  });
}
