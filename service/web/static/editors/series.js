// One series of readings: the columns of its table, and the points that its rows or a file give.

import { over, parseNumbers, parseSpread, symbol } from "../core/numbers.js";
import { citation } from "../forms/quantities.js";

const EMPTY_ROWS = 3;
const OWN_UNCERTAINTY = ["u", "u_rel", "expanded", "half_width"];
const TYPED_U = "stated uncertainty"; // beside repeated observations, a typed u has to be a component

export const hasStandard = (plan) => plan.standards?.length > 0;
export const unitsOf = (plan) => ({
  reference: hasStandard(plan) ? plan.shown : plan.units?.reference,
  reading: plan.units?.reading,
});

export function columnsOf(plan, { upAndDown, fixedPoints, results }) {
  const { points = [], standards = [] } = plan;
  const units = unitsOf(plan);
  const isMeasured = !points.length || points.some((point) => point.reference == null);
  const isTyped = isMeasured && !hasStandard(plan);
  const isOpen =
    standards.length > 1 && (!points.length || points.some((point) => point.reference == null && !point.standard));
  const parseReference = (typed) => (isTyped && fixedPoints.includes(typed) ? typed : parseNumbers(typed));
  const heading = over(isTyped ? "Reference" : "Standard", units.reference);
  return [
    {
      key: "label",
      heading: "Point",
      preset: true,
      options: points.length ? points.map((point) => point.label) : undefined,
    },
    upAndDown && { key: "direction", heading: "Direction", preset: true, required: true, options: ["up", "down"] },
    isOpen && { key: "standard", heading: "Measured by", preset: true, options: standards.map((each) => each.name) },
    isMeasured && {
      key: "reference",
      alias: "standard_reading",
      heading,
      parse: parseReference,
      names: isTyped ? fixedPoints : [],
      required: points.every((point) => point.reference == null),
    },
    isTyped && { key: "u_reference", heading: "u of the reference", parse: parseSpread },
    results
      ? { key: "cited", alias: "reading", heading: "Reading", options: results, required: true }
      : { key: "reading", heading: over("Reading", units.reading), parse: parseNumbers, required: true },
    plan.ownUncertainties && !results && { key: "u_reading", heading: "u of the reading", parse: parseSpread },
  ];
}

export function plannedRows({ points = [] }, upAndDown) {
  if (!points.length) return Array.from({ length: EMPTY_ROWS }, () => ({}));
  const rows = (direction) => points.map(({ label }) => ({ label, direction }));
  return upAndDown ? [...rows("up"), ...rows("down").reverse()] : rows();
}

export const rowOf = ({ label, direction, standard_reading: shown, reference = shown, u_reference: u, reading }) => ({
  label,
  direction,
  reference: reference?.toString(),
  u_reference: u?.toString(),
  reading: String(reading),
});

export function typedPoint({ reference, u_reference, reading, u_reading, cited, ...others }, plan) {
  const quantity = (values, spread) => {
    if (!values) return spread; // the service refuses an uncertainty that has no value
    if (typeof values === "string") return { fixed_point: values, ...spread };
    if (values.length === 1) return { value: values[0], ...spread };
    return { observations: values, components: spread && [{ name: TYPED_U, ...spread }] };
  };
  const side = hasStandard(plan) ? "standard_reading" : "reference";
  return {
    ...others,
    [side]: quantity(reference, u_reference),
    reading: cited ? citation(cited) : quantity(reading, u_reading),
  };
}

// A file's numbers are taken only in the units that are expected: nothing is converted, or relabelled, in silence.
export function fromFile(dataset, plan) {
  const expected = unitsOf(plan);
  const areNamed = dataset.points.every((point) => point.reference.fixed_point);
  for (const side of areNamed ? ["reading"] : ["reference", "reading"]) {
    const [stated, wanted] = [symbol(dataset.units[side]), symbol(expected[side])];
    const what = side === "reference" && hasStandard(plan) ? "the standard’s readings" : `the ${side}s`;
    if (!wanted) throw new Error(`the unit of ${what} is not known, so the file cannot be checked against it`);
    if (stated !== wanted) throw new Error(`the file has ${what} in ${stated}, and ${wanted} is expected`);
  }
  const jobPoint = ({ reference, ...point }) => {
    const isThisPoint = (each) =>
      each.label === point.label || (reference.fixed_point && each.reference.fixed_point === reference.fixed_point);
    const planned = plan.points?.find((each) => each.reference != null && isThisPoint(each));
    if (planned) return { ...point, label: planned.label };
    return { ...point, [hasStandard(plan) ? "standard_reading" : "reference"]: reference };
  };
  const asFound = dataset.as_found && { as_found: { points: dataset.as_found.points.map(jobPoint) } };
  return { points: dataset.points.map(jobPoint), ...asFound };
}

const isTypedU = (component) => component.name === TYPED_U;

// Whether it matters to this point if the references' uncertainty is common to all points.
export const hasOwnUncertainty = ({ reference = {} }) =>
  !reference.fixed_point && (OWN_UNCERTAINTY.some((name) => reference[name]) || reference.components?.some(isTypedU));

// The service applies `reference_correlation` to no component, so a typed u that became one is marked here.
export function applyCorrelation({ points, as_found: found }, correlation) {
  const components = [...points, ...(found?.points ?? [])].flatMap((point) => point.reference?.components ?? []);
  for (const component of components.filter(isTypedU)) component.shared = correlation === "full";
}
