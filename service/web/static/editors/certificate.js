// The fields of a certificate: its standing text, which a procedure can hold, and the parties that it names.

import { fold, h, row, shownWhen } from "../core/dom.js";
import { parseNumbers } from "../core/numbers.js";
import { bind, group, read } from "../forms/binding.js";
import { check, choice, field, longText, unit } from "../forms/controls.js";
import { list } from "../forms/list.js";
import { notices } from "../forms/messages.js";
import { conformityEditor } from "./conformity.js";
import { coverageEditor, tableEditor } from "./settings.js";

const PLACES = [
  ["", "not stated"],
  ["laboratory", "at the laboratory"],
  ["customer", "at the customer’s"],
  ["other", "elsewhere"],
];
const AMBIENT = [
  ["temperature", "Ambient temperature", "degC"],
  ["humidity", "Relative humidity", "%"],
  ["pressure", "Air pressure", "hPa"],
];

export function partyControls(stated = {}, name, { needsCountry = false } = {}) {
  const address = stated.address ?? {};
  return [
    row(
      field("name", name, { value: stated.name, required: true, size: "wide" }),
      field("email", "Email", { value: stated.email, size: "medium" }),
      field("phone", "Phone", { value: stated.phone }),
    ),
    group(
      "address",
      { class: "fields" },
      field("street", "Street", { value: address.street, size: "wide" }),
      field("post_code", "Post code", { value: address.post_code, size: "narrow" }),
      field("city", "City", { value: address.city, required: true }),
      field("country", "Country", {
        value: address.country,
        required: needsCountry,
        placeholder: "such as DE",
        size: "narrow",
      }),
    ),
  ];
}

// One value, or the least and the greatest, with its unit.
function level(label, stated, usualUnit) {
  const parse = (typed) => {
    const [min, max, ...more] = parseNumbers(typed);
    if (more.length) throw new Error("give one value, or the least and the greatest");
    return max === undefined ? { value: min } : { min, max };
  };
  const value = stated && (stated.value ?? `${stated.min}; ${stated.max}`);
  const figures = field(undefined, label, { value, parse, placeholder: "value, or min; max" });
  const itsUnit = unit(undefined, "Unit", {
    value: stated?.unit ?? usualUnit,
    required: true,
    size: "tiny",
    "aria-label": `Unit of ${label}`,
  });
  const readLevel = () => read(figures) && { ...read(figures), unit: read(itsUnit) };
  return bind(h("div", { class: "quantity" }, figures, itsUnit), {
    keys: ["value", "min", "max", "unit"],
    read: readLevel,
  });
}

export const ambientEditor = (stated = {}) =>
  group(
    "ambient",
    { label: "Ambient conditions", class: "fields" },
    AMBIENT.map(([key, label, usualUnit]) =>
      group(key, { label, class: "contents" }, level(label, stated[key], usualUnit)),
    ),
  );

export function methodControls(stated, ambient) {
  const place = stated.place ?? {};
  const condition = (each) => [
    field("name", "Condition", { value: each.name, required: true, size: "medium" }),
    level("Value", each.name && each),
  ];
  return [
    row(longText("method", "Method", { value: stated.method })),
    group(
      "place",
      { label: "Place", class: "fields" },
      choice("kind", "Place", PLACES, { value: place.kind }),
      field("description", "Room or address", { value: place.description, size: "wide" }),
    ),
    ambient,
    list("conditions", {
      label: "Conditions",
      noun: "condition",
      adding: "Add another condition",
      items: stated.conditions,
      controls: condition,
    }),
  ];
}

export function presentationControls(stated) {
  const units = stated.units ?? {};
  const printed = (key, label) => unit(key, label, { value: units[key], size: "", placeholder: "automatic" });
  const flag = (key, label, usual = false) => check(key, label, { value: stated[key] ?? usual, usual: null });
  const forms = [
    ["full", "full, with the equation"],
    ["short", "short, for a customer"],
  ];
  const form = choice("form", "Form", forms, { value: stated.form, size: "medium" });
  return [
    conformityEditor(stated.conformity),
    row(
      form,
      shownWhen(form, () => form.input.value === "short", flag("annex", "Add the equation as an annex")),
    ),
    fold(
      "Traceability and remarks",
      { open: stated.traceability || stated.remarks },
      row(longText("traceability", "Statement of traceability", { value: stated.traceability })),
      row(longText("remarks", "Remarks", { value: stated.remarks })),
    ),
    fold(
      "Units, table and what is named",
      {},
      group(
        "units",
        { label: "Printed units", class: "fields" },
        printed("reference", "Unit of references"),
        printed("reading", "Unit of readings"),
        printed("difference", "Unit of corrections and U"),
      ),
      row(tableEditor(stated.table), coverageEditor(stated.coverage)),
      h(
        "div",
        { class: "checks" },
        flag("accreditation_mark", "Refer to the accreditation", true),
        flag("state_valid_until", "State until when it is valid", true),
        flag("withhold_upstream", "Name only the standards that were used directly"),
        flag("name_other_owners", "Name other owners’ instruments in the chain"),
      ),
    ),
  ];
}

// A field for each kind of doubt among the `warnings`, for why the certificate is issued all the same.
export function acknowledgementsEditor(warnings, stated = []) {
  const doubts = Map.groupBy(
    warnings.filter((each) => each.severity === "doubt"),
    (each) => each.code,
  );
  const reasons = [...doubts.keys()].map((code) => {
    const value = stated.find((each) => each.code === code)?.reason;
    return {
      code,
      control: field(undefined, "Why it is issued all the same", {
        value,
        size: "full",
        hint: "The certificate prints this beside the doubt.",
      }),
    };
  });
  const readReasons = () =>
    reasons.map(({ code, control }) => ({ code, reason: read(control) })).filter((each) => each.reason);
  const element = h(
    "div",
    {},
    reasons.map(({ code, control }) => [notices(doubts.get(code)), row(control)]),
  );
  return bind(element, { key: "acknowledgements", label: "Doubts", read: readReasons });
}
