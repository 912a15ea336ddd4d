// A day's readings: typed, pasted or from a file; as found and as left; up and down.

import { faint, h, part, row, shownWhen } from "../core/dom.js";
import { bind, changed, Fault, group, locate, read, Unfilled } from "../forms/binding.js";
import { check, choice, takesFiles } from "../forms/controls.js";
import { grid } from "../forms/grid.js";
import { fileReader } from "./file.js";
import { columnsOf, fromFile, hasStandard, plannedRows, rowOf, typedPoint, unitsOf } from "./series.js";

const ADJUSTMENTS = [
  ["", "not stated"],
  ["none", "not adjusted"],
  ["both", "adjusted: as found and as left"],
  ["left", "adjusted: as left only"],
];

// `follow(plan)` tells it what is measured. A plan has a procedure's `points`, `standards` and `units`, the unit
// `shown` by its standards, and `ownUncertainties` where a point may state its reading's u.
// `example` has readings to start from.
export function readingsEditor({ results, fixedPoints }, { example, onRead = () => {} } = {}) {
  let plan = {};
  const adjusted = example?.as_found ? "both" : { false: "none", true: "left" }[example?.adjusted];
  const adjustment = choice(undefined, "Adjustment", ADJUSTMENTS, { value: adjusted, size: "medium" });
  const source = choice(
    undefined,
    "The readings are",
    [
      ["typed", "typed here"],
      ["file", "in a file or a table"],
      results.length > 0 && ["stored", "stored results, such as plateaus"],
    ],
    { size: "medium" },
  );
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
    const reader = fileReader(file, {
      content: "points",
      keys: ["points", "as_found"],
      usualUnits: () => unitsOf(plan),
      onRead: heard,
      take: (dataset) => fromFile(dataset, plan),
    });
    const typed = grid("points", {
      label: name,
      toItem: (cells) => typedPoint(cells, plan),
      onTable: asFile(reader.paste),
    });
    takesFiles(typed, asFile(reader.drop));
    typed.follow([], first?.map(rowOf) ?? []);
    let isExample = Boolean(first);
    const follow = () => {
      const columns = columnsOf(plan, {
        upAndDown: upAndDown.input.checked,
        fixedPoints,
        results: source.input.value === "stored" && results,
      });
      typed.follow(columns, typed.isEmpty() && !isExample ? plannedRows(plan, upAndDown.input.checked) : undefined);
      isExample = false;
    };
    return {
      reader,
      typed,
      follow,
      view: [shownWhen(source, isTyped, typed), shownWhen(source, () => !isTyped(), reader)],
    };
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

  const element = h(
    "div",
    {},
    row(
      source,
      bind(h("div", { class: "contents" }, adjustment), { key: "adjusted", label: "Adjustment", read: readAdjusted }),
      shownWhen(source, isTyped, upAndDown),
    ),
  );
  const needsFound = () => hasBoth() && (isTyped() || !left.reader.current()?.as_found);
  const foundGroup = group(undefined, {}, found.view);
  const readFound = () => {
    const stated = read(foundGroup);
    if (!stated) throw new Unfilled(foundPart, "enter these readings, or choose another adjustment");
    if (stated.as_found) throw new Fault(foundPart, "this file holds both series; give it as the readings as left");
    return stated;
  };
  const foundPart = bind(part("As found", foundGroup), {
    key: "as_found",
    label: "As found",
    read: readFound,
    child: (step) => locate(foundGroup, [step]),
  });
  element.append(
    h(
      "div",
      { class: "series" },
      shownWhen(element, needsFound, foundPart),
      h("div", {}, shownWhen(element, needsFound, h("h3", {}, "As left")), left.view),
    ),
    shownWhen(
      source,
      isTyped,
      faint(
        "Cells can be pasted from a spreadsheet, and a file can be dropped on the table. " +
          "Repeated readings go into one cell, with semicolons between them.",
        shownWhen(element, () => !hasStandard(plan), h("span", {}, " A reference can be a fixed point, such as Zn.")),
      ),
    ),
    shownWhen(
      element,
      () => !isTyped() && plan.points?.some((point) => point.reference != null),
      faint("Where the procedure gives a point’s reference, that of the file is not used."),
    ),
  );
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
