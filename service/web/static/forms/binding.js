// Ties controls to the fields of a request: reading a form gives the request, and a JSON pointer finds its control.
//
// A bound element has a `key`, a `label` and a `read()` that gives its value, or undefined while it is empty.
// One with `keys` in place of a key reads several fields of its parent at once. Layout between them is free.

import { h } from "../core/dom.js";

const bindings = new WeakMap();

// What the page itself finds wrong with a control.
export class Fault extends Error {
  constructor(control, message) {
    super(message);
    this.control = control;
  }
}

// A control that has yet to be filled in, which is no cause for alarm while the user is still typing.
export class Unfilled extends Fault {}

export function bind(element, binding) {
  bindings.set(element, binding);
  return element;
}

export const read = (element) => bindings.get(element).read();
export const labelOfControl = (element) => bindings.get(element).label;

// Tells the form of a change that no typing caused.
export const changed = (element) => element.dispatchEvent(new Event("input", { bubbles: true }));

// The controls within it become one object. Fields of `base` that have no control are kept, and never dropped.
export function group(key, { label, base, ...attributes }, ...children) {
  const element = h("div", attributes, children);
  return bind(element, { key, label, read: () => readWithin(element, base) });
}

export function readWithin(container, base = {}) {
  const found = { ...base };
  for (const member of members(container)) for (const key of keysOf(member)) delete found[key];
  for (const member of shownMembers(container)) {
    const { key, keys } = bindings.get(member);
    if (keys) Object.assign(found, read(member));
    else if (key !== undefined) found[key] = read(member);
  }
  const filled = Object.entries(found).filter(([, value]) => value != null);
  return filled.length ? Object.fromEntries(filled) : undefined;
}

const members = (container) =>
  [...container.children].flatMap((child) => (bindings.has(child) ? [child] : members(child)));
const shownMembers = (container) =>
  members(container).filter((member) => !container.contains(member.closest("[hidden]")));

function keysOf(element) {
  const { key, keys, alias } = bindings.get(element);
  return keys ?? [key, alias].filter((each) => each !== undefined);
}

// The innermost control on the path of these keys, or null where not even the first has one.
export function locate(container, [step, ...rest]) {
  const own = bindings.get(container)?.child;
  const member = own?.(step) ?? shownMembers(container).find((each) => keysOf(each).includes(step));
  if (!member) return null;
  return (rest.length > 0 && locate(member, rest)) || member;
}

// The control for a field of this name, at the least depth.
export function search(container, name) {
  for (let level = shownMembers(container); level.length; level = level.flatMap(shownMembers)) {
    const found = level.find((member) => keysOf(member).includes(name));
    if (found) return found;
  }
  return null;
}

// Its label after those of the groups around it, such as “Budget, line 2, Name”.
export function fullLabel(element) {
  const labels = [];
  for (let each = element; each; each = each.parentElement) labels.unshift(bindings.get(each)?.label);
  return [...new Set(labels)].filter(Boolean).join(", ");
}

export const inputOf = (element) =>
  element.matches("input, select, textarea") ? element : element.querySelector("input, select, textarea, button");

export function reveal(element) {
  for (let each = inputOf(element) ?? element; each; each = each.parentElement) {
    if (each.localName === "details") each.open = true;
  }
  inputOf(element)?.focus({ preventScroll: true });
  element.scrollIntoView({ block: "center" });
}
