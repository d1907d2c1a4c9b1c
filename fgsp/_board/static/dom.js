/** Building elements. Text always goes in as text, never as markup. */

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes A function is a listener for the event of its key.
 * @param {Child[]} children
 */
function filled(element, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(key, value);
    else if (value === true) element.setAttribute(key, "");
    else if (value !== false && value != null) element.setAttribute(key, String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no element ${id}.`);
  return element;
}

/**
 * Replace an element's children. If one had the focus, its successor of the same id or name gets it.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement !== parent;
  const name = document.activeElement?.getAttribute("name") ?? "";
  parent.replaceChildren();
  filled(parent, {}, children);
  if (!focused) return;
  const successor = parent.querySelector(`[name="${CSS.escape(name)}"]:enabled`);
  (successor instanceof HTMLElement ? successor : byId("rows")).focus({ preventScroll: true });
}

/**
 * @param {string} text
 * @param {() => unknown} click
 * @param {Attributes} attributes
 */
export function button(text, click, attributes = {}) {
  return html("button", { type: "button", name: text, click, ...attributes }, text);
}

/**
 * A button for one of the commands of commands.js.
 * @type {(command: string, text: string, key?: string, style?: string) => HTMLElement}
 */
export function commandButton(command, text, key, style) {
  const title = key && `${text} (${key})`;
  return html(
    "button",
    { type: "button", name: command, class: style, "data-command": command, title },
    text,
  );
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function field(label, control) {
  control.setAttribute("aria-label", label);
  return html("label", { class: "field" }, html("span", {}, label), control);
}

/**
 * @param {string} name
 * @param {string} value
 * @param {Attributes} attributes
 */
export function textInput(name, value, attributes = {}) {
  return html("input", { name, value, autocomplete: "off", spellcheck: "false", ...attributes });
}

/**
 * @param {string} name
 * @param {(string | [string, string])[]} options Each a value, or a value and its words.
 * @param {string} [chosen]
 */
export function choice(name, options, chosen) {
  const items = options.map((option) => {
    const [value, words] = typeof option === "string" ? [option, option] : option;
    return html("option", { value, selected: value === chosen }, words);
  });
  return html("select", { name }, ...items);
}

/**
 * @param {(values: Record<string, string>) => unknown} submitted
 * @param {Child[]} children
 */
export function form(submitted, ...children) {
  const element = html("form", {}, ...children);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    const entries = [...new FormData(element)].map(([key, value]) => [key, String(value).trim()]);
    submitted(Object.fromEntries(entries));
  });
  element.addEventListener("input", ({ target }) => {
    if (target instanceof Element) target.removeAttribute("aria-invalid");
  });
  // Browsers submit on Enter in a text box, but not in a list.
  element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.target instanceof HTMLSelectElement)) return;
    event.preventDefault();
    element.requestSubmit();
  });
  return element;
}

/**
 * Terms and their values. Those with no value are left out.
 * @param {[string, string | false | null | undefined][]} pairs
 */
export function facts(pairs) {
  const items = pairs.flatMap(([term, value]) =>
    value ? [html("dt", {}, term), html("dd", {}, value)] : [],
  );
  return html("dl", { class: "facts" }, ...items);
}

/** @param {import("./types.js").Table} content */
export function table({ title, headings, figures, rows }) {
  /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
  const line = (tag, cells) =>
    html("tr", {}, ...cells.map((cell, i) => html(tag, { class: figures[i] && "figure" }, cell)));
  return html(
    "table",
    {},
    title && html("caption", {}, title),
    html("thead", {}, line("th", headings)),
    html("tbody", {}, ...rows.map((row) => line("td", row))),
  );
}
