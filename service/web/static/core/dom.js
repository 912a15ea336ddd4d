// Elements are built from nodes and strings, and never from markup: a user's text stays text.

const SVG = "http://www.w3.org/2000/svg";

export const h = (tag, attributes = {}, ...children) => furnish(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, ...children) => furnish(document.createElementNS(SVG, tag), attributes, children);

function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value == null) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

// Children may be nested in arrays. Null and false are left out, so that `condition && child` works.
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export const link = (path, text) => h("a", { href: `#${path}` }, text);
export const linkButton = (path, text, kind = "") => h("a", { href: `#${path}`, class: `button ${kind}` }, text);
export const faint = (...text) => h("p", { class: "faint" }, text);
export const badge = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);
export const row = (...children) => h("div", { class: "fields" }, children);
export const actions = (...children) => h("div", { class: "actions" }, children);
export const pair = (...children) => h("div", { class: "pair" }, children);
export const part = (title, ...children) => h("div", {}, h("h3", {}, title), children);
export const section = (title, ...children) => h("section", {}, h("h2", {}, title), children);
export const dotted = (...items) => items.filter(Boolean).flatMap((item, i) => (i ? [" · ", item] : [item]));

// The title of a view, a line about it, and what can be done there.
export const heading = (title, about, ...buttons) =>
  h("div", { class: "heading" }, h("div", {}, h("h1", {}, title), about && faint(about)), actions(buttons));

// The buttons that end a piece of work, and what the user should know before pressing one.
export const closing = (buttons, remark) => h("div", { class: "closing" }, actions(buttons), remark && faint(remark));

export const fold = (title, { open = false }, ...children) =>
  h("details", { open: Boolean(open) }, h("summary", {}, title), h("div", {}, children));

// Pairs of a term and its value. Those without a value are left out.
export const facts = (...pairs) =>
  h(
    "dl",
    {},
    pairs.filter(([, value]) => value).map(([term, value]) => [h("dt", {}, term), h("dd", {}, value)]),
  );

// Shows `element` only while `condition()` holds, which is asked again after each input within `source`.
export function shownWhen(source, condition, element) {
  const follow = () => (element.hidden = !condition());
  source.addEventListener("input", follow);
  follow();
  return element;
}
