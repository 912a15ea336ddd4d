// Choosing an equation and the standard, and making the request.

import { get, post } from "./api.js";
import { field, fields, h, submit } from "./dom.js";
import { number, numbers, symbol } from "./numbers.js";
import { titleOf } from "./result.js";

export async function modelFields() {
  const [models, fixedPoints, calibrations] = await Promise.all([get("/models"), get("/fixed-points"), get("/calibrations", { limit: 1000 })]);
  const subranges = [...new Set(fixedPoints.items.flatMap((point) => point.subranges))].sort();
  const standards = calibrations.items.filter((each) => !each.withdrawn && !each.upstream_withdrawn)
    .map((each) => [each.id, `${each.instrument_serial} · ${each.performed_on} · ${titleOf(each)}`]);
  const settings = [
    [["sakuma-hattori"], field("Variant", "variant", { options: ["standard", "inverse-t", "schreiber", "inverse-t-cubed"] })],
    [["polynomial"], field("Degree", "degree", { type: "number", min: 0, value: 1 })],
    [["expression"], field("Expression in x", "expression", { size: "wide", placeholder: "a*exp(b*x)" })],
    [["expression"], field("Parameters and starts", "parameters", { placeholder: "a=1 b=0.01" })],
    [["polynomial", "expression"], field("It gives the", "predicts", { options: ["reference", "reading", "correction"] })],
    [["its90-sprt"], field("Sub-range", "subrange", { options: subranges })],
    [["its90-sprt"], field("Second sub-range", "second", { options: [["", "none"], ...subranges] })],
    [["planck-integral"], field("Responsivity file", "responsivity", { type: "file", size: "wide" })],
  ];
  const reveal = (type) => settings.forEach(([types, setting]) => { setting.hidden = !types.includes(type); });
  reveal(models.items[0].type);
  const options = models.items.map((each) => [each.type, each.title]);
  return [
    fields(field("Equation", "type", { options, size: "wide", onchange: (event) => reveal(event.target.value) }), settings.map(([, each]) => each)),
    fields(field("Standard that was used", "standard", { size: "wide", options: [["", "none: the references are given"], ...standards] }),
      h("small", {}, "With a standard, the reference column holds that standard’s readings.")),
    fields(
      field("u of each reference", "u_reference", { placeholder: "0.1, or 0.02 %" }),
      field("u of each reading", "u_reading", { placeholder: "0.1, or 0.02 %" }),
      field("Estimator", "method", { options: [["ols", "ordinary"], ["wls", "weighted"], ["gls", "generalised"]] }),
      field("Uncertainty from", "uncertainty_from", { options: [["", "inputs, if stated"], "residuals", "both"] }),
      field("Table at these references", "references", { placeholder: "round values" })),
    submit("Fit"),
  ];
}

export async function fitRequest(dataset, chosen, responsivityFile) {
  const units = { ...dataset.units };
  let points = structuredClone(dataset.points);
  for (const side of ["reference", "reading"]) {
    const text = chosen[`u_${side}`];
    if (text === undefined) continue;
    if (points.some((point) => Object.keys(point[side]).length > 1)) throw new Error(`The file already gives the uncertainty of each ${side}.`);
    const stated = text.endsWith("%") ? { u_rel: number(text.slice(0, -1).trim() || text) / 100 } : { u: number(text) };
    points.forEach((point) => Object.assign(point[side], stated));
  }
  if (chosen.standard) {
    const standard = (await get(`/calibrations/${chosen.standard}`)).units;
    if (symbol(standard.reading) !== symbol(units.reference)) {
      throw new Error(`The standard reads in ${standard.reading}, and the reference column is in ${units.reference}.`);
    }
    units.reference = standard.reference;
    points = points.map((point) => ({ ...point, reference: { calibration: chosen.standard, reading: point.reference } }));
  }
  const table = { references: numbers(chosen.references), include: ["budget"] };
  return { model: await model(chosen, responsivityFile), units, points, method: chosen.method, uncertainty_from: chosen.uncertainty_from, table };
}

async function model({ type, variant, degree, expression, parameters, predicts, subrange, second }, file) {
  const starts = parameters?.replace(/\s*=\s*/g, "=").split(/[;\s]+|,\s+/).map((each) => each.split("="));
  const measured = type === "planck-integral" && file && await post("/datasets/parse", file, { query: { content: "responsivity" } });
  return {
    type, variant, expression, predicts,
    degree: number(degree),
    parameters: starts?.map(([name, start]) => ({ name, start: number(start) })),
    subranges: subrange && [subrange, second].filter(Boolean),
    responsivity: measured?.responsivity,
  };
}
