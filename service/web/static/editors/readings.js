// A day's readings: typed, pasted or from a file; as found and as left; up and down.

import { faint, h, part, row, shownWhen } from "../core/dom.js";
import { over, parseNumbers, parseSpread, symbol } from "../core/numbers.js";
import { bind, changed, Fault, group, locate, read, Unfilled } from "../forms/binding.js";
import { check, choice, takesFiles } from "../forms/controls.js";
import { fileReader } from "../forms/file.js";
import { grid } from "../forms/grid.js";
import { citation } from "../forms/quantities.js";

const ADJUSTMENTS = [
  ["", "not stated"],
  ["none", "not adjusted"],
  ["both", "adjusted: as found and as left"],
  ["left", "adjusted: as left only"],
];
const EMPTY_ROWS = 3;

// `follow(plan)` tells it what is measured. A plan has a procedure's `points`, `standards` and `units`, the unit
// `shown` by its standards, and `ownUncertainties` where a point may state its reading's u.
// `example` has readings to start from.
export function readingsEditor({ results, fixedPoints }, { example, onRead = () => {} } = {}) {
  let plan = {};
  const adjusted = example?.as_found ? "both" : { false: "none", true: "left" }[example?.adjusted];
  const adjustment = choice(undefined, "Adjustment", ADJUSTMENTS, { value: adjusted, size: "medium" });
  const source = choice(undefined, "The readings are", [["typed", "typed here"], ["file", "in a file or a table"],
    results.length > 0 && ["stored", "stored results, such as plateaus"]], { size: "medium" });
  const upAndDown = check(undefined, "Run up and down", { value: example?.points.some((point) => point.direction) });
  const isTyped = () => source.input.value !== "file";
  const hasBoth = () => adjustment.input.value === "both";

  function heard(dataset) {
    if (dataset.as_found) {
      adjustment.input.value = "both";
      changed(adjustment.input);
    }
    onRead(dataset);
  }

  const asFile = (handOver) => (content) => {
    source.input.value = "file";
    changed(source.input);
    handOver(content);
  };
  const series = (name, first, file) => {
    const reader = fileReader(file, { content: "points", keys: ["points", "as_found"], usualUnits: () => unitsOf(plan), onRead: heard, take: (dataset) => fromFile(dataset, plan) });
    const typed = grid("points", { label: name, toItem: (cells) => typedPoint(cells, plan), onTable: asFile(reader.paste) });
    takesFiles(typed, asFile(reader.drop));
    typed.follow([], first?.map(rowOf) ?? []);
    let isExample = Boolean(first);
    const follow = () => {
      const columns = columnsOf(plan, { upAndDown: upAndDown.input.checked, fixedPoints, results: source.input.value === "stored" && results });
      typed.follow(columns, typed.isEmpty() && !isExample ? plannedRows(plan, upAndDown.input.checked) : undefined);
      isExample = false;
    };
    return { reader, typed, follow, view: [shownWhen(source, isTyped, typed), shownWhen(source, () => !isTyped(), reader)] };
  };
  const found = series("As found", example?.as_found?.points, "File as found");
  const left = series("Readings", example?.points, "File of readings");
  const follow = () => [found, left].forEach((each) => each.follow());
  upAndDown.addEventListener("input", follow);
  source.addEventListener("input", follow);

  function readAdjusted() {
    const chosen = read(adjustment);
    return chosen && chosen !== "none";
  }

  const element = h("div", {}, row(source,
    bind(h("div", { class: "contents" }, adjustment), { key: "adjusted", label: "Adjustment", read: readAdjusted }),
    shownWhen(source, isTyped, upAndDown)));
  const needsFound = () => hasBoth() && (isTyped() || !left.reader.current()?.as_found);
  const foundGroup = group(undefined, {}, found.view);
  const readFound = () => {
    const stated = read(foundGroup);
    if (!stated) throw new Unfilled(foundPart, "enter these readings, or choose another adjustment");
    if (stated.as_found) throw new Fault(foundPart, "this file holds both series; give it as the readings as left");
    return stated;
  };
  const foundPart = bind(part("As found", foundGroup), { key: "as_found", label: "As found", read: readFound, child: (step) => locate(foundGroup, [step]) });
  element.append(
    h("div", { class: "series" }, shownWhen(element, needsFound, foundPart),
      h("div", {}, shownWhen(element, needsFound, h("h3", {}, "As left")), left.view)),
    shownWhen(source, isTyped, faint("Cells can be pasted from a spreadsheet, and a file can be dropped on the table. Repeated readings go into one cell, with semicolons between them.",
      shownWhen(element, () => !hasStandard(plan), h("span", {}, " A reference can be a fixed point, such as Zn.")))),
    shownWhen(element, () => !isTyped() && plan.points?.some((point) => point.reference != null), faint("Where the procedure gives a point’s reference, that of the file is not used.")));
  return Object.assign(element, {
    follow(newPlan) {
      if (JSON.stringify(newPlan) === JSON.stringify(plan)) return;
      plan = newPlan;
      follow();
      element.dispatchEvent(new Event("input")); // for its own parts, and not for the form around it
    },
    control: left.typed,
  });
}

const hasStandard = (plan) => plan.standards?.length > 0;
const unitsOf = (plan) => ({ reference: hasStandard(plan) ? plan.shown : plan.units?.reference, reading: plan.units?.reading });

function columnsOf(plan, { upAndDown, fixedPoints, results }) {
  const { points = [], standards = [] } = plan;
  const units = unitsOf(plan);
  const isMeasured = !points.length || points.some((point) => point.reference == null);
  const isTyped = isMeasured && !hasStandard(plan);
  const isOpen = standards.length > 1 && (!points.length || points.some((point) => point.reference == null && !point.standard));
  const parseReference = (typed) => (isTyped && fixedPoints.includes(typed) ? typed : parseNumbers(typed));
  const heading = over(isTyped ? "Reference" : "Standard", units.reference);
  return [
    { key: "label", heading: "Point", preset: true, options: points.length ? points.map((point) => point.label) : undefined },
    upAndDown && { key: "direction", heading: "Direction", preset: true, required: true, options: ["up", "down"] },
    isOpen && { key: "standard", heading: "Measured by", preset: true, options: standards.map((each) => each.name) },
    isMeasured && { key: "reference", alias: "standard_reading", heading, parse: parseReference, names: isTyped ? fixedPoints : [], required: points.every((point) => point.reference == null) },
    isTyped && { key: "u_reference", heading: "u of the reference", parse: parseSpread },
    results ? { key: "cited", alias: "reading", heading: "Reading", options: results, required: true }
      : { key: "reading", heading: over("Reading", units.reading), parse: parseNumbers, required: true },
    plan.ownUncertainties && !results && { key: "u_reading", heading: "u of the reading", parse: parseSpread },
  ];
}

function plannedRows({ points = [] }, upAndDown) {
  if (!points.length) return Array.from({ length: EMPTY_ROWS }, () => ({}));
  const rows = (direction) => points.map(({ label }) => ({ label, direction }));
  return upAndDown ? [...rows("up"), ...rows("down").reverse()] : rows();
}

const rowOf = ({ label, direction, standard_reading: shown, reference = shown, u_reference: u, reading }) =>
  ({ label, direction, reference: reference?.toString(), u_reference: u?.toString(), reading: String(reading) });

function typedPoint({ reference, u_reference, reading, u_reading, cited, ...others }, plan) {
  const quantity = (values, spread) => {
    if (!values) return spread; // the service refuses an uncertainty that has no value
    if (typeof values === "string") return { fixed_point: values, ...spread };
    if (values.length === 1) return { value: values[0], ...spread };
    return { observations: values, components: spread && [{ name: "stated uncertainty", ...spread }] };
  };
  const side = hasStandard(plan) ? "standard_reading" : "reference";
  return { ...others, [side]: quantity(reference, u_reference), reading: cited ? citation(cited) : quantity(reading, u_reading) };
}

// A file's numbers are taken only in the units that are expected: nothing is converted, or relabelled, in silence.
function fromFile(dataset, plan) {
  const expected = unitsOf(plan);
  const areNamed = dataset.points.every((point) => point.reference.fixed_point);
  for (const side of areNamed ? ["reading"] : ["reference", "reading"]) {
    const [stated, wanted] = [symbol(dataset.units[side]), symbol(expected[side])];
    const what = side === "reference" && hasStandard(plan) ? "the standard’s readings" : `the ${side}s`;
    if (!wanted) throw new Error(`the unit of ${what} is not known, so the file cannot be checked against it`);
    if (stated !== wanted) throw new Error(`the file has ${what} in ${stated}, and ${wanted} is expected`);
  }
  const jobPoint = ({ reference, ...point }) => {
    const isThisPoint = (each) => each.label === point.label || (reference.fixed_point && each.reference.fixed_point === reference.fixed_point);
    const planned = plan.points?.find((each) => each.reference != null && isThisPoint(each));
    if (planned) return { ...point, label: planned.label };
    return { ...point, [hasStandard(plan) ? "standard_reading" : "reference"]: reference };
  };
  const asFound = dataset.as_found && { as_found: { points: dataset.as_found.points.map(jobPoint) } };
  return { points: dataset.points.map(jobPoint), ...asFound };
}
