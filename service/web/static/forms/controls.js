// Labelled controls. Each takes the key of its field, its label, and options: `value`, `required`, `hint`, `size`
// (narrow, wide or full), and any attribute of its input. One whose key is undefined only steers the form.

import { fill, h } from "../core/dom.js";
import { parseNumber, parseNumbers, shifted, symbol } from "../core/numbers.js";
import { bind, changed, Fault, Unfilled } from "./binding.js";

let count = 0;

// `parse` turns what was typed into the field's value, or throws an Error that says why it cannot.
export function field(
  key,
  label,
  { tag = "input", value, required, hint, size = "", parse = String, ...attributes } = {},
) {
  const id = `field-${++count}`;
  const described = { "aria-required": required && "true", "aria-describedby": hint && `${id}-hint` };
  const input = h(tag, { id, autocomplete: "off", ...described, ...attributes });
  if (value != null) input.value = value;
  const element = h(
    "div",
    { class: `field ${size}` },
    h("label", { for: id }, label),
    input,
    hint && h("small", { id: `${id}-hint` }, hint),
  );
  const read = () => readInput(input, element, { required, parse });
  return Object.assign(bind(element, { key, label, read }), { input });
}

export function readInput(input, control, { required, parse = String }) {
  if (input.validity.badInput) throw new Fault(control, "this is not complete");
  const typed = input.value.trim();
  if (!typed && required) throw new Unfilled(control, "this is needed");
  try {
    return typed ? parse(typed) : undefined;
  } catch (error) {
    throw new Fault(control, error.message);
  }
}

export const longText = (key, label, options) =>
  field(key, label, { tag: "textarea", rows: 2, size: "full", ...options });

// With `places`, the field's value is what is typed times 10 to that power: −6 takes µm and gives metres.
export function number(key, label, { value, places = 0, ...options } = {}) {
  const parse = (typed) => shifted(parseNumber(typed), places);
  return field(key, label, { value: value && shifted(value, -places), parse, size: "narrow", ...options });
}

export const numbers = (key, label, { value, ...options } = {}) =>
  field(key, label, { value: value?.join("; "), parse: parseNumbers, placeholder: "such as 0; 50; 100", ...options });

// A `past` date is questioned before it is stored, if it lies in the future.
export const date = (key, label, { past, ...options } = {}) =>
  field(key, label, { type: "date", max: "9999-12-31", "data-past": past, ...options });

// A unit is shown by its symbol. While that is untouched it keeps its stored spelling, so that it is no change.
export function unit(key, label, { value, ...options } = {}) {
  const parse = (typed) => (typed === symbol(value) ? value : typed);
  return field(key, label, {
    value: symbol(value),
    parse,
    list: "units",
    size: "narrow",
    autocapitalize: "off",
    ...options,
  });
}

// Each option is a text, [value, text], or {group, options}. A `value` that is not among them is offered too.
export function choice(key, label, options, { value, ...others } = {}) {
  const element = field(key, label, { tag: "select", ...others });
  element.offer = (offered, chosen = element.input.value) => {
    fill(element.input, optionElements(offered));
    if ([...element.input.options].some((option) => option.value === String(chosen))) element.input.value = chosen;
  };
  element.offer(options, value ?? "");
  if (value != null && element.input.value !== String(value)) element.offer([...options, String(value)], value);
  return element;
}

export const optionElements = (options) =>
  options.filter(Boolean).map((each) => {
    if (each.group) return h("optgroup", { label: each.group }, optionElements(each.options));
    const [value, text] = [each].flat();
    return h("option", { value }, text ?? value);
  });

// It reads as undefined while it stands at `usual`, the service's default. With `usual: null` it is always stated.
export function check(key, label, { usual = false, value = usual, hint, ...attributes } = {}) {
  const id = `field-${++count}`;
  const input = h("input", {
    id,
    type: "checkbox",
    checked: Boolean(value),
    "aria-describedby": hint && `${id}-hint`,
    ...attributes,
  });
  const element = h(
    "div",
    { class: "check" },
    input,
    h("label", { for: id }, label),
    hint && h("small", { id: `${id}-hint` }, hint),
  );
  bind(element, { key, label, read: () => (input.checked === usual ? undefined : input.checked) });
  return Object.assign(element, { input });
}

// It reads as the chosen File.
export function fileField(key, label, options) {
  const element = field(key, label, { type: "file", size: "wide", parse: () => element.input.files[0], ...options });
  return element;
}

// A file that is dropped on the zone goes to its file field.
export const dropZone = (chooser, ...children) =>
  takesFiles(h("div", { class: "drop" }, children), (files) => choose(chooser, files));

export function choose(chooser, files) {
  chooser.input.files = files;
  changed(chooser.input);
}

export function takesFiles(zone, onFiles) {
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    onFiles(event.dataTransfer.files);
  });
  return zone;
}
