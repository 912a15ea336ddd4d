// A fit or a stored calibration, shown.

import { get } from "./api.js";
import { failure, field, fill, h, table, warnings } from "./dom.js";
import { matching, over, symbol, uncertainty } from "./numbers.js";

const MOST_CORRELATIONS = 14;

export const titleOf = (record) => record.name ?? record.instrument_name ?? record.instrument_serial ?? "Measurement";

export function uncertaintyTable(rows, units) {
  return table("Uncertainty table", rows, [
    [over("Reference", units.reference), (row) => matching(row.reference, row.u), true],
    [over("Reading", units.reading), (row) => matching(row.reading, row.u / Math.abs(row.slope)), true],
    [over("u", units.reference), (row) => uncertainty(row.u), true],
    ["k", (row) => row.k.toFixed(2), true],
    [over("U", units.reference), (row) => uncertainty(row.expanded), true],
    rows.some((row) => row.extrapolated) && ["Range", (row) => row.extrapolated && h("span", { class: "alarm" }, "extrapolated")],
  ]);
}

// `plot` fetches one by its name. `budgetRows` are rows that have budgets.
export function resultView(answer, plot, budgetRows) {
  const { fit, units, points } = answer;
  const test = fit?.p_value == null ? "" : `, χ² = ${fit.chi_squared.toPrecision(3)} (p = ${fit.p_value.toPrecision(2)})`;
  const section = (title, ...content) => h("div", {}, h("h3", {}, title), content);
  return [
    warnings(answer.warnings),
    h("p", {}, `${answer.model.title}: `, answer.model.equations.map((each) => [h("code", {}, each.text), each.note && h("small", {}, ` (${each.note}) `)]), h("br"),
      h("small", {}, fit ? `${points.length} points, ${fit.method}, uncertainty from ${fit.uncertainty_from}${test}` : "Imported")),
    h("div", { class: "pair" },
      section("Standard uncertainty", picture(plot, "uncertainty", "u across the range"), uncertaintyTable(answer.table.rows, units)),
      points.length > 0 && section("Residuals", fit?.dof > 0 ? picture(plot, "residuals", "Residuals of the points")
        : h("p", { class: "faint" }, fit ? "The curve passes through every point." : "The parameters are the certificate’s."), pointTable(answer)),
      section("Parameters", parameterTable(answer.parameters), h("h3", {}, "Correlation"), correlationTable(answer)),
      section("Budget", budgetView(budgetRows, units.reference))),
  ];
}

function picture(plot, name, alt) {
  const place = h("div");
  plot(name).then((response) => response.blob()).then((blob) => {
    const src = URL.createObjectURL(blob);
    fill(place, h("img", { src, alt, onload: () => URL.revokeObjectURL(src) }));
  }).catch((error) => fill(place, failure(error)));
  return place;
}

function pointTable({ points, units, fit, table: { rows } }) {
  const typical = Math.min(...rows.map((row) => row.u).filter(Boolean));
  return table("Points", points, [
    ["Point", (point, i) => point.label ?? String(i + 1)],
    [over("Reference", units.reference), (point) => matching(point.reference, point.u_reference), true],
    [over("Reading", units.reading), (point) => matching(point.reading, point.u_reading), true],
    points[0].error != null && [over("Error", units.reference), (point) => matching(point.error, point.u_error), true],
    fit?.dof > 0 && [over("Residual", units.reference), (point) => matching(point.residual, typical), true],
  ]);
}

function parameterTable(parameters) {
  return table("Parameters", parameters, [
    ["Name", (each) => each.name],
    ["Value", (each) => matching(each.value, each.u / 100), true],
    ["u", (each) => uncertainty(each.u), true],
    ["Unit", (each) => symbol(each.unit)],
  ]);
}

function correlationTable({ parameters, correlation }) {
  if (parameters.length > MOST_CORRELATIONS) return h("p", { class: "faint" }, "The matrix is too large to show.");
  const columns = parameters.map((each, j) => [each.name, (row) => matching(row[j], 1e-4), true]);
  return [table("Correlation", correlation, [["Name", (_, i) => parameters[i].name], ...columns]),
    h("small", {}, "Rounded. To compute with, take the covariance from the certificate or the API.")];
}

function budgetView(rows, unit) {
  const output = h("div");
  const names = new Map();
  const nameOf = (id) => {
    if (!names.has(id)) names.set(id, get(`/records/${id}`).then(titleOf, () => "another laboratory"));
    const place = h("span", { class: "faint" });
    names.get(id).then((name) => fill(place, name));
    return place;
  };
  const show = (row) => fill(output, table("Budget", row.budget, [
    ["Source", (line) => [line.name, line.origin && [h("br"), h("small", {}, nameOf(line.origin))]]],
    [over("u", unit), (line) => matching(line.contribution, row.u / 10), true],
    ["Share", (line) => {
      const share = (line.contribution / row.u) ** 2;
      return [`${(100 * share).toFixed(1)} % `, h("progress", { value: share, "aria-hidden": "true" })];
    }, true],
  ]));
  const options = rows.map((row, i) => [i, matching(row.reference, 0)]);
  const choice = field(over("At the reference", unit), "row", { options, onchange: (event) => show(rows[event.target.value]) });
  const middle = Math.floor(rows.length / 2);
  choice.lastChild.value = middle;
  show(rows[middle]);
  return [choice, output];
}
