// Elements are built from nodes and strings, and never from markup: a user's text stays text.

const SVG = new Set(["svg", "g", "rect", "path", "text", "title"]);
let fieldCount = 0;

export function h(tag, attributes = {}, ...children) {
  const element = SVG.has(tag) || tag === "svg:a"
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.replace("svg:", ""))
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export const link = (path, text) => h("a", { href: `#${path}` }, text);
export const note = (text, kind = "") => h("p", { class: `note ${kind}`, role: kind === "error" && "alert" }, text);
export const warnings = (notices) => notices.map((notice) => note(withShortIds(sentence(notice.message))));
export const failure = (error) => note(sentence(error.message), "error");
export const fields = (...children) => h("div", { class: "fields" }, children);

const sentence = (text) => text.replace(/^[a-z](?=[a-z ])/, (first) => first.toUpperCase());

// A record's id is shown by its first digits, and a calibration's leads to it.
const withShortIds = (text) => text.split(/([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})/).map((part, i, parts) =>
  (i % 2 && /calibration $/i.test(parts[i - 1]) ? link(`/calibrations/${part}`, part.slice(0, 8)) : part));

export function field(label, name, { tag = "input", size = "", options, ...attributes } = {}) {
  const id = `field-${++fieldCount}`;
  const choices = (options ?? []).map((each) => [each].flat()).map(([value, text]) => h("option", { value }, text ?? value));
  const control = h(options ? "select" : tag, { id, name, ...attributes }, choices);
  return h("div", { class: `field ${size}` }, h("label", { for: id }, label), control);
}

// The fields that are shown and filled in.
export function values(form) {
  const filled = [...form.elements].filter((each) => each.name && each.type !== "file" && !each.closest("[hidden]"));
  return Object.fromEntries(filled.filter((each) => each.value.trim()).map((each) => [each.name, each.value.trim()]));
}

// Runs `action` with the button marked busy, and shows its result or its refusal in `output`.
export async function run(button, output, action) {
  if (button?.hasAttribute("aria-busy")) return;
  button?.setAttribute("aria-busy", "true");
  try {
    fill(output, await action());
  } catch (error) {
    fill(output, failure(error));
  } finally {
    button?.removeAttribute("aria-busy");
  }
}

export function form(action, ...children) {
  const output = h("div", { "aria-live": "polite" });
  const element = h("form", {}, children);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    run(event.submitter, output, () => action(values(element), event.submitter?.value));
  });
  return Object.assign(h("div", {}, element, output), { form: element, output });
}

export const submit = (text, attributes = {}) => h("button", { class: "primary", ...attributes }, text);

export function button(text, action) {
  const output = h("span");
  return h("span", {}, h("button", { type: "button", onclick: (event) => run(event.target, output, action) }, text), output, " ");
}

const MOST_ROWS = 500;

// Each column is [heading, function of an item, whether it holds numbers].
export function table(label, items, columns) {
  const shown = columns.filter(Boolean);
  const cell = (tag, content, numeric) => h(tag, { class: numeric && "number", scope: tag === "th" && "col" }, content);
  return h("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": label },
    h("table", {},
      h("thead", {}, h("tr", {}, shown.map(([heading, , numeric]) => cell("th", heading, numeric)))),
      h("tbody", {}, items.slice(0, MOST_ROWS).map((item, i) =>
        h("tr", {}, shown.map(([, content, numeric]) => cell("td", content(item, i), numeric)))))),
    items.length > MOST_ROWS && h("p", { class: "faint" }, `The first ${MOST_ROWS} of ${items.length} rows are shown.`));
}
