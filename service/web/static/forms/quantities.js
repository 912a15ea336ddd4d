// Controls for an uncertainty, and for a value that has one.

import { h, shownWhen } from "../core/dom.js";
import { parseNumber, parseSpread, shifted } from "../core/numbers.js";
import { labelOf } from "../core/words.js";
import { bind, changed, Fault, read } from "./binding.js";
import { choice, field, number } from "./controls.js";

const FORMS = {
  u: "Standard uncertainty",
  expanded: "Expanded, with k",
  rectangular: "Rectangular, ± value",
  triangular: "Triangular, ± value",
  arcsine: "U-shaped, ± value",
  u_rel: "Relative u, in %",
  expression: "u as a formula in x",
  measurement: "A stored result",
  from_residuals: "From the scatter of the points",
};
const BOUNDED = ["rectangular", "triangular", "arcsine"];
const KEYS = [
  "u",
  "u_rel",
  "expanded",
  "k",
  "half_width",
  "distribution",
  "expression",
  "measurement",
  "output",
  "from_residuals",
];

// A stored result is offered as its record's id, a space, and the name of its output.
export function citation(chosen) {
  const [, measurement, output] = /(\S+) (.*)/.exec(chosen);
  return { measurement, output };
}

// A figure with its distribution. `without` are the forms that do not apply, and `results` the stored ones to offer.
export function uncertaintyControls(stated, { without = [], results = [], label = "Value" }) {
  const formOf = () =>
    stated.half_width == null
      ? Object.keys(FORMS).find((name) => stated[name] != null && stated[name] !== false)
      : (stated.distribution ?? "rectangular");
  const first = formOf() ?? "u";
  const offered = Object.entries(FORMS).filter(([name]) => name === first || !without.includes(name));
  const form = choice(undefined, "Distribution", offered, { value: first });
  const is = (...names) => names.includes(form.input.value);
  const percent = stated.u_rel == null ? undefined : shifted(stated.u_rel, 2);
  const figure = number(undefined, label, {
    value: stated.u ?? stated.expanded ?? stated.half_width ?? percent,
    required: true,
  });
  const k = number(undefined, "k", { value: stated.k ?? 2, required: true, size: "tiny" });
  const formula = field(undefined, "u at the reference x", {
    value: stated.expression,
    required: true,
    placeholder: "0.02 + 4e-4*abs(x)",
    class: "code",
  });
  const cited = stated.measurement && `${stated.measurement} ${stated.output}`;
  const result = choice(undefined, "Stored result", [["", "choose …"], ...results], { value: cited, required: true });

  function readStated() {
    const name = form.input.value;
    if (name === "from_residuals") return { from_residuals: true };
    if (name === "measurement") return citation(read(result));
    if (is(...BOUNDED)) return { half_width: read(figure), distribution: name };
    const distribution = name === first ? stated.distribution : undefined; // a u may have a shape of its own
    if (name === "expression") return { expression: read(formula), distribution };
    if (name === "u_rel") return { u_rel: shifted(read(figure), -2), distribution };
    return { [name]: read(figure), k: name === "expanded" ? read(k) : undefined, distribution };
  }

  const element = h(
    "div",
    { class: "contents" },
    form,
    shownWhen(form, () => is("u", "u_rel", "expanded", ...BOUNDED), figure),
    shownWhen(form, () => is("expanded"), k),
    shownWhen(form, () => is("expression"), formula),
    shownWhen(form, () => is("measurement"), result),
  );
  return Object.assign(bind(element, { keys: KEYS, read: readStated }), { is });
}

// A Quantity, as a value with an optional standard uncertainty. `places` is as for a number.
export function quantity(key, label, { value: stated, places = 0, required, hint, placeholder } = {}) {
  const parts = typeof stated === "number" ? { value: stated } : (stated ?? {});
  if (Object.keys(parts).some((name) => !["value", "u", "u_rel"].includes(name))) {
    return kept(key, label, stated, () => quantity(key, label, { places, required, hint, placeholder }));
  }
  const scaled = (figure) => figure && shifted(figure, -places);
  const value = field(undefined, label, {
    value: scaled(parts.value),
    required,
    hint,
    placeholder,
    parse: parseNumber,
    size: "",
  });
  const spread = field(undefined, "± u", {
    value: parts.u_rel == null ? scaled(parts.u) : `${shifted(parts.u_rel, 2)} %`,
    parse: parseSpread,
    size: "tiny",
    "aria-label": `u of ${label}`,
    title: "Its standard uncertainty",
  });

  function readQuantity() {
    const [figure, { u, u_rel } = {}] = [read(value), read(spread)];
    if (figure === undefined && (u ?? u_rel) !== undefined) throw new Fault(value, "an uncertainty needs its value");
    if (figure === undefined) return undefined;
    if (u_rel !== undefined) return { value: shifted(figure, places), u_rel };
    return u === undefined ? shifted(figure, places) : { value: shifted(figure, places), u: shifted(u, places) };
  }

  return bind(h("div", { class: "quantity" }, value, spread), { key, label, read: readQuantity });
}

// A value that came through the API in a form that the page has no controls for. It is kept until it is replaced.
export function kept(key, label, value, replacement) {
  const replace = () => {
    const control = replacement();
    element.replaceWith(control);
    changed(control);
  };
  const element = h(
    "div",
    { class: "field wide" },
    h("span", { class: "label" }, label),
    h(
      "span",
      {},
      inWords(value),
      " ",
      replacement && h("button", { type: "button", class: "plain", onclick: replace }, "Replace"),
    ),
  );
  return bind(element, { key, label, read: () => value });
}

function inWords(value) {
  if (Array.isArray(value)) return value.length > 8 ? `${value.length} entries` : value.map(inWords).join("; ");
  if (typeof value !== "object") return String(value);
  return Object.entries(value)
    .filter(([, each]) => each != null)
    .map(([name, each]) => `${labelOf(name)} ${inWords(each)}`)
    .join(", ");
}
