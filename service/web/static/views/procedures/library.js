// The stored procedures, and one of them in summary.

import { everything, get } from "../../core/api.js";
import { badge, dotted, facts, faint, h, heading, link, linkButton, section } from "../../core/dom.js";
import { counted, day, shifted, symbol } from "../../core/numbers.js";
import { may } from "../../core/session.js";
import { listing } from "../../core/table.js";
import { paged } from "../../results/lists.js";

export async function proceduresView() {
  const [stored, examples] = await Promise.all([
    paged("/procedures", {}, procedureListing, "There are none yet. Write one, or start from an example."),
    get("/procedures/examples"),
  ]);
  const card = ({ definition: { name, description } }) =>
    h("li", {}, link(`/procedures/new?${new URLSearchParams({ example: name })}`, name), h("p", {}, description));
  return [
    heading(
      "Procedures",
      "A procedure holds all that stays the same from one calibration of a kind to the next.",
      linkButton("/procedures/new", "New procedure", "primary"),
    ),
    stored,
    section(
      "Start from an example",
      faint("Their figures are illustrations, and their readings are simulated."),
      h("ul", { class: "cards" }, examples.items.map(card)),
    ),
  ];
}

const procedureListing = (procedures) =>
  listing("Procedures", procedures, [
    [
      "Name",
      (each) => [link(`/procedures/${each.id}`, each.name), each.definition.example && [" ", badge("example", "wary")]],
    ],
    ["Version", (each) => String(each.version)],
    ["Stored", (each) => `${day(each.stored_at)} by ${each.stored_by}`],
    ["Use", (each) => linkButton(`/new?procedure=${each.id}`, "Calibrate", "small")],
  ]);

export async function procedureView({ id }) {
  const {
    name,
    version,
    superseded,
    stored_at: storedAt,
    stored_by: storedBy,
    definition,
  } = await get(`/procedures/${id}`);
  const [versions, models] = await Promise.all([everything("/procedures", { name }), get("/models")]);
  const { units, standards = [], points = [], budget = [], valid_for_months: months } = definition;
  const others = versions
    .filter((each) => each.id !== id)
    .map((each) => link(`/procedures/${each.id}`, `version ${each.version}`));
  return [
    heading(
      name,
      [
        `Version ${version}, stored on ${day(storedAt)} by ${storedBy} `,
        superseded && badge("superseded", "wary"),
        definition.example && badge("example", "wary"),
      ],
      linkButton(`/procedures/${id}/edit`, may("signatory") ? "Revise" : "See all settings"),
      !superseded && linkButton(`/new?procedure=${id}`, "Calibrate", "primary"),
    ),
    definition.description && h("p", {}, definition.description),
    facts(
      ["Equation", models.items.find((each) => each.type === definition.model.type).title],
      ["Units", `references in ${symbol(units.reference)}, readings in ${symbol(units.reading)}`],
      [
        "Standards",
        standards.length > 0 &&
          dotted(...standards.map((each) => link(`/instruments/${each.instrument_id}`, each.name))),
      ],
      ["Points", points.map((each) => each.label).join(", ")],
      ["Resolution", definition.resolution && `${definition.resolution} ${symbol(units.reading)}`],
      ["Accredited service", definition.scope],
      ["Valid for", months && counted(months, "month")],
      ["Method", definition.certificate?.method],
      ["Other versions", others.length > 0 && dotted(...others)],
    ),
    budget.length > 0 &&
      section(
        "Budget",
        listing("Budget", budget, [
          ["Name", (line) => line.name],
          [
            "Applies to",
            (line) => `the ${line.of ?? "reference"}${line.factor ? `, as a factor ${line.value ?? ""}` : ""}`,
          ],
          ["Value", (line) => sizeInWords(line, line.factor ? "" : symbol(units[line.of ?? "reference"]))],
          ["Shared", (line) => (line.shared || line.measurement ? "by all points" : "no")],
        ]),
      ),
  ];
}

function sizeInWords(line, unit) {
  if (line.measurement) return link(`/measurements/${line.measurement}`, `the stored ${line.output}`);
  if (line.expression) return ["u = ", h("code", {}, line.expression)];
  if (line.half_width != null) return `±${line.half_width} ${unit}, ${line.distribution ?? "rectangular"}`;
  if (line.expanded != null) return `U = ${line.expanded} ${unit}, k = ${line.k}`;
  if (line.u_rel != null) return `u = ${shifted(line.u_rel, 2)} %`;
  return line.u == null ? "exact" : `u = ${line.u} ${unit}`;
}
