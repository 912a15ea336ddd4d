// A calibration's result, stored or not: its points, its table of uncertainty, its budget and its equation.

import { badge, faint, fill, fold, h, pair, part } from "../core/dom.js";
import { asDisplayed, counted, exact, matching, over, symbol, uncertainty } from "../core/numbers.js";
import { table } from "../core/table.js";
import { labelOf, referenceTitle } from "../core/words.js";
import { failure } from "../forms/messages.js";
import { budgetView } from "./budget.js";

const MOST_CORRELATIONS = 14;

export function uncertaintyTable(rows, { units, radiation }) {
  const unit = units.reference;
  return table("Uncertainty table", rows, [
    [over(referenceTitle({ radiation }), unit), (row) => matching(row.reference, row.u), true],
    [over("Reading", units.reading), (row) => matching(row.reading, row.u / Math.abs(row.slope)), true],
    [over("u", unit), (row) => uncertainty(row.u), true],
    ["k", (row) => row.k.toFixed(2), true],
    [over("U", unit), (row) => uncertainty(row.expanded), true],
    rows[0].target && [over("Surface", unit), ({ target }) => matching(target.value, target.u), true],
    rows[0].target && [over("Its U", unit), ({ target }) => uncertainty(target.expanded), true],
    rows[0].monte_carlo && ["Monte Carlo u", (row) => uncertainty(row.monte_carlo.u), true],
    rows.some((row) => row.extrapolated) && ["Range", (row) => row.extrapolated && badge("extrapolated", "bad")],
  ]);
}

// `plot(name)` fetches the uncertainty or the residuals, or gives null. `budgets` are rows that have budgets.
export function curveView(answer, { plot = () => null, budgets = answer.table.rows } = {}) {
  const { fit, units, points, as_found: found } = answer;
  const residuals = fit?.dof > 0 && picture(plot("residuals"), "Residuals of the points");
  return [
    found && part("Points as found", pointTable("Points as found", found.points, answer)),
    points.length > 0 && part(found ? "Points as left" : "Points", pointTable("Points", points, answer, fit?.dof > 0)),
    pair(
      part(
        "Uncertainty in use",
        picture(plot("uncertainty"), "u across the range"),
        uncertaintyTable(answer.table.rows, answer),
      ),
      budgets[0].budget && part("Budget", budgetView(budgets, units.reference, { own: answer.id })),
    ),
    faint("Figures are rounded here to two digits of their uncertainty. The stored record keeps every digit."),
    fold(
      `Equation: ${answer.model.title}`,
      { open: fit?.dof > 0 || points[0]?.error == null },
      equationView(answer, residuals),
    ),
  ];
}

// `response` is the promise of an image.
export function picture(response, alt) {
  const place = h("div", { class: "picture" });
  const show = (blob) => {
    const src = URL.createObjectURL(blob);
    fill(place, h("img", { src, alt, onload: () => URL.revokeObjectURL(src) }));
  };
  if (response) response.then((answer) => answer.blob()).then(show, (error) => fill(place, failure(error)));
  return response && place;
}

function pointTable(label, points, { units, table: { rows } }, withResiduals) {
  const unit = units.reference;
  const typical = Math.min(...rows.map((row) => row.u).filter(Boolean));
  const ownDigits = asDisplayed(points.map((point) => point.reading));
  const column = (name, heading, u) =>
    points.some((point) => point[name] != null) && [
      over(heading, unit),
      (point) => matching(point[name], point[u] ?? typical),
      true,
    ];
  return table(label, points, [
    ["Point", (point, i) => [point.label ?? String(i + 1), point.direction && `, ${point.direction}`]],
    column("source", "Source", "u_reference"),
    column("reference", points[0].source == null ? "Reference" : "Expected", "u_reference"),
    [
      over("Reading", units.reading),
      (point) => ownDigits(point.reading) ?? matching(point.reading, point.u_reading),
      true,
    ],
    column("error", "Error", "u_error"),
    column("u_error", "u of the error", "u_error"),
    column("deviation", "Deviation", "u_deviation"),
    column("u_deviation", "u of the deviation", "u_deviation"),
    column("hysteresis", "Hysteresis", "u_error"),
    withResiduals && column("residual", "Residual"),
  ]);
}

function equationView({ model, fit, points, parameters, readout, correlation }, residuals) {
  const test =
    fit?.p_value == null ? "" : ` χ² = ${fit.chi_squared.toPrecision(3)}, with p = ${fit.p_value.toPrecision(2)}.`;
  const method =
    fit &&
    `${labelOf(fit.method)} least squares on ${counted(points.length, "point")}, with the uncertainty from ${fit.uncertainty_from}.`;
  return [
    model.equations.map((each) =>
      h("p", {}, h("code", {}, each.text), each.note && h("small", { class: "below" }, each.note)),
    ),
    fit && faint(method, test),
    pair(
      h(
        "div",
        {},
        part(
          "Parameters",
          parameterTable("Parameters", parameters, (each) => matching(each.value, each.u / 100)),
        ),
        readout &&
          part(
            "For a readout, with every digit",
            parameterTable("Readout", readout, (each) => exact(each.value)),
          ),
      ),
      h(
        "div",
        {},
        residuals && part("Residuals", residuals),
        part("Correlation", correlationTable(parameters, correlation)),
      ),
    ),
  ];
}

const parameterTable = (label, parameters, value) =>
  table(label, parameters, [
    ["Name", (each) => each.name],
    ["Value", value, true],
    ["u", (each) => uncertainty(each.u), true],
    ["Unit", (each) => symbol(each.unit)],
  ]);

function correlationTable(parameters, correlation) {
  if (parameters.length > MOST_CORRELATIONS) return faint("The matrix is too large to show.");
  const columns = parameters.map((each, j) => [each.name, (row) => matching(row[j], 1e-4), true]);
  return [
    table("Correlation", correlation, [["Name", (_, i) => parameters[i].name], ...columns]),
    faint("To compute with, take the covariance from the certificate or the API."),
  ];
}
