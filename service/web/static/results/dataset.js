// A table as the service read it, with every digit, for the user to confirm.

import { faint, fold, h, pair, part } from "../core/dom.js";
import { counted, exact, over, shifted, symbol } from "../core/numbers.js";
import { table } from "../core/table.js";
import { labelOf } from "../core/words.js";

const MOST_LEFT_OUT = 20;

// `sides` are the names of its first and its last column.
export function datasetView(dataset, sides) {
  const { columns, points, rows, left_out: leftOut } = dataset;
  const roles = {
    reference: sides[0],
    reading: sides[1],
    u_reference: "u of the reference",
    u_reading: "u of the reading",
  };
  // Additions have two columns of readings, of which only the last is both fluxes.
  const second = dataset.content === "additions" && columns.find((each) => each.role === "reading");
  const roleOf = (column) => (column === second ? "Second flux" : (roles[column.role] ?? labelOf(column.role)));
  const columnTable = table(`Columns of the ${dataset.content}`, columns, [
    ["Column", (each) => `${each.number} ${each.heading ?? ""}`],
    [
      "Read as",
      (each) =>
        [roleOf(each), each.side && `of the ${each.side}`, each.state?.replace("_", " "), each.direction]
          .filter(Boolean)
          .join(", "),
    ],
    ["Unit", (each) => symbol(each.unit) + (each.k > 1 ? `, k = ${each.k}` : "")],
  ]);
  const lines = leftOut
    .slice(0, MOST_LEFT_OUT)
    .map((each) => h("li", {}, `Line ${each.row} (${each.reason}): ${each.text}`));
  const omitted =
    leftOut.length > 0 && fold(`${counted(leftOut.length, "line")} left out`, {}, h("ul", { class: "faint" }, lines));
  const found = dataset.as_found?.points;
  return pair(
    part(
      "Are these the right columns?",
      columnTable,
      !points.length && faint(`${counted(rows.length, "row")} were read.`),
      omitted,
    ),
    points.length > 0 &&
      h(
        "div",
        {},
        found &&
          part(
            `${counted(found.length, "point")} as found`,
            pointTable("Points as found", found, { ...dataset, rows: dataset.as_found_rows }),
          ),
        part(
          counted(points.length, "point") + (found ? " as left" : ""),
          pointTable("Points as read", points, dataset),
        ),
      ),
  );
}

function pointTable(label, points, { units, rows }) {
  const value = (each) => each.fixed_point ?? each.observations?.map(exact).join("; ") ?? exact(each.value);
  const spreads = (each) =>
    [each, ...(each.components ?? [])].map(spread).concat(scaling(each)).filter(Boolean).join("; ") || "–";
  const side = (name) => [
    [over(labelOf(name), units[name]), (point) => value(point[name]), true],
    points.some((point) => spreads(point[name]) !== "–") && [`u of the ${name}`, (point) => spreads(point[name]), true],
  ];
  return table(label, points, [
    ["Point", (point, i) => [point.label ?? `line ${rows[i]}`, point.direction].filter(Boolean).join(", ")],
    ...side("reference"),
    ...side("reading"),
  ]);
}

function spread({ u, u_rel: relative, expanded, k, half_width: halfWidth }) {
  if (relative != null) return `${shifted(relative, 2)} %`;
  if (expanded != null) return `${expanded} / ${k}`;
  return halfWidth != null ? `±${halfWidth}` : u?.toString();
}

const scaling = ({ resolution, factors = [] }) => [
  resolution && `step ${resolution}`,
  ...factors.map((each) => `÷ ${each.value}`),
];
