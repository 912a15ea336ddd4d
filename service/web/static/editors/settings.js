// What a procedure and a single calibration both state, beside the equation and the budget.

import { everything, get } from "../core/api.js";
import { fold, h, row } from "../core/dom.js";
import { day } from "../core/numbers.js";
import { titleOf } from "../core/words.js";
import { group } from "../forms/binding.js";
import { choice, date, number, numbers, unit } from "../forms/controls.js";
import { kept } from "../forms/quantities.js";
import { allowanceEditor } from "./budget.js";

const RECENT_MEASUREMENTS = 100;

// The lists that the editors choose from.
export async function loadChoices() {
  const [models, fixedPoints, standards, scope, recent] = await Promise.all([
    get("/models"),
    get("/fixed-points"),
    everything("/instruments/standards"),
    get("/laboratory/scope"),
    get("/measurements", { recalled: false, limit: RECENT_MEASUREMENTS }),
  ]);
  const named = (each) => [titleOf(each), each.performed_on].filter(Boolean).join(" · ");
  const stored = await Promise.all(recent.items.map((each) => get(`/measurements/${each.id}`)));
  return {
    models: models.items,
    fixedPoints: fixedPoints.items.map((point) => point.name),
    standards,
    services: scope.services.map((service) => service.name),
    measurements: recent.items.map((each) => [each.id, named(each)]),
    results: stored.map((each) => ({
      group: named(each),
      options: each.outputs.map((output) => [`${each.id} ${output.name}`, `${output.name}: ${titleOf(each)}`]),
    })),
  };
}

export function unitsEditor(stated = {}) {
  const sides = {
    reference: unit("reference", "Reference unit", { value: stated.reference, required: true }),
    reading: unit("reading", "Reading unit", { value: stated.reading, required: true }),
  };
  return Object.assign(group("units", { class: "contents" }, sides.reference, sides.reading), {
    sides,
    current: () => ({ reference: sides.reference.input.value.trim(), reading: sides.reading.input.value.trim() }),
  });
}

export const correlationChoice = ({ value, unchosen = "not stated" }) =>
  choice(
    "reference_correlation",
    "The references’ uncertainty is",
    [
      ["", unchosen],
      ["full", "common to all points"],
      ["none", "independent at each point"],
    ],
    { size: "medium", hint: "It is common where one standard gave all the references.", value },
  );

export const scaleChoice = (value) =>
  choice("scale", "Temperature scale", [["", "automatic"], "ITS-90", "thermodynamic"], { value });

export function coverageEditor(stated) {
  const given = stated ?? {};
  return group(
    "coverage",
    { label: "Coverage", class: "contents" },
    number("probability", "Coverage probability / %", {
      value: given.probability,
      places: -2,
      placeholder: "95.45",
      size: "",
    }),
    number("k", "Or a fixed k", { value: given.k }),
  );
}

export function tableEditor(stated) {
  const references = (value) =>
    numbers("references", "Table at these references", { value, size: "medium", placeholder: "round values" });
  const editor = (given = {}) => group("table", { base: given, class: "contents" }, references(given.references));
  return stated?.readings || stated?.step ? kept("table", "Table", stated, editor) : editor(stated ?? {});
}

export function furtherSettings(stated, { services }, ...more) {
  const cmc = stated.cmc ?? {};
  const trials = stated.monte_carlo ?? {};
  return [
    fold(
      "Allowances and CMC",
      { open: stated.allowances?.length || stated.cmc || stated.scope },
      allowanceEditor(stated.allowances),
      row(
        choice("scope", "Accredited service", [["", "none"], ...services], {
          value: stated.scope,
          size: "medium",
          hint: "It gives the CMC.",
        }),
        group(
          "cmc",
          { label: "CMC", base: cmc, class: "contents" },
          number("constant", "Or a CMC (k = 2) of", { value: cmc.constant, size: "" }),
          number("proportional", "plus % of the reference", { value: cmc.proportional, places: -2, size: "" }),
        ),
      ),
    ),
    fold(
      "Estimator, table and coverage",
      {},
      row(
        choice(
          "method",
          "Estimator",
          [
            ["", "ordinary"],
            ["wls", "weighted"],
            ["gls", "generalised"],
          ],
          { value: stated.method === "ols" ? "" : stated.method },
        ),
        choice("uncertainty_from", "Uncertainty from", [["", "automatic"], "inputs", "residuals", "both"], {
          value: stated.uncertainty_from,
        }),
        scaleChoice(stated.scale),
        h("div", { class: "contents" }, more),
      ),
      row(
        tableEditor(stated.table),
        coverageEditor(stated.coverage),
        group(
          "monte_carlo",
          { base: trials, class: "contents" },
          number("trials", "Monte Carlo trials", { value: trials.trials, placeholder: "none", size: "" }),
        ),
      ),
    ),
  ];
}

export const datesEditor = ({ performedOn = day(), validUntil, validity } = {}) => [
  date("performed_on", "Performed on", { value: performedOn, past: true, required: true }),
  date("valid_until", "Valid until", { value: validUntil, hint: validity }),
];
