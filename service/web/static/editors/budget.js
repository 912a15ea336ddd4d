// The lines of an uncertainty budget, and the allowances that belong to a whole curve.

import { faint, fold, h, shownWhen } from "../core/dom.js";
import { bind, read } from "../forms/binding.js";
import { check, choice, field, number } from "../forms/controls.js";
import { list } from "../forms/list.js";
import { kept, uncertaintyControls } from "../forms/quantities.js";

const APPLIES = [
  ["reference", "the reference"],
  ["reading", "the reading"],
  ["reading factor", "the reading, as a factor"],
  ["reference factor", "the reference, as a factor"],
];

// `results` are the stored results that a line may cite.
export const budgetEditor = (lines, results) => [
  faint("A line has the unit of what it applies to. A fit averages a line that is not shared by all points."),
  list("budget", {
    label: "Budget",
    noun: "line",
    items: lines,
    fresh: { shared: true },
    controls: (line) => lineControls(line, results),
  }),
];

function lineControls(line, results) {
  const applies = choice(undefined, "Applies to", APPLIES, {
    value: `${line.of ?? "reference"}${line.factor ? " factor" : ""}`,
  });
  const isFactor = () => applies.input.value.endsWith("factor");
  const readSide = () => ({ of: read(applies).split(" ")[0], factor: isFactor() || undefined });
  const size = uncertaintyControls(line, { without: ["from_residuals"], results });
  const isTyped = () => !size.is("measurement");
  const controls = h(
    "div",
    { class: "contents" },
    field("name", "Name", { value: line.name, required: true, size: "elastic" }),
    bind(h("div", { class: "contents" }, applies), { keys: ["of", "factor"], read: readSide }),
    size,
  );
  const labels = (typed) =>
    typed
      .split(";")
      .map((label) => label.trim())
      .filter(Boolean);
  controls.append(
    shownWhen(
      controls,
      () => isFactor() && isTyped(),
      number("value", "Factor", { value: line.value, required: true }),
    ),
    shownWhen(controls, isTyped, check("shared", "Shared by all points", { value: line.shared, usual: null })),
    fold(
      "More",
      { open: line.dof || line.points },
      h(
        "div",
        { class: "fields" },
        number("dof", "Degrees of freedom", { value: line.dof, size: "", placeholder: "infinite" }),
        field("points", "Only at these points", {
          value: line.points?.join("; "),
          parse: labels,
          size: "wide",
          placeholder: "all; or labels, with semicolons between",
        }),
      ),
    ),
  );
  return controls;
}

export const allowanceEditor = (allowances) => [
  faint(
    "An allowance is added to the finished curve, in the unit of the reference: stability, " +
      "inhomogeneity, interpolation.",
  ),
  list("allowances", {
    label: "Allowances",
    noun: "allowance",
    adding: "Add an allowance",
    items: allowances,
    controls: allowanceControls,
  }),
];

function allowanceControls(allowance) {
  const computed = ["table", "cmc"].find((name) => allowance[name]);
  return [
    field("name", "Name", { value: allowance.name, required: true, size: "medium" }),
    computed
      ? kept(computed, "Value", allowance[computed])
      : uncertaintyControls(allowance, { without: ["measurement"] }),
    check("per_year", "Grows per year", { value: allowance.per_year }),
    check("per_use", "Anew at each use", { value: allowance.per_use }),
  ];
}
