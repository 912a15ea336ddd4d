// A measurement's outputs with their budgets, and an analysis's plot.

import { fill, h, pair, part, row } from "../core/dom.js";
import { matching, over, symbol, uncertainty } from "../core/numbers.js";
import { table } from "../core/table.js";
import { choice } from "../forms/controls.js";
import { budgetTable } from "./budget.js";
import { picture } from "./curve.js";

// `plot` is the promise of an image, where there is one.
export function measurementResult({ id, outputs, cycles }, plot) {
  const budget = h("div");
  const chosen = choice(
    undefined,
    "Of the output",
    outputs.map((each, i) => [i, each.name]),
  );
  const showBudget = () => {
    const output = outputs[chosen.input.value];
    fill(budget, budgetTable(output, output.unit, id));
  };
  chosen.addEventListener("input", showBudget);
  showBudget();
  return [
    pair(
      h(
        "div",
        {},
        part("Outputs", outputTable(outputs)),
        cycles && part("Cycles", cycleTable(cycles, outputs[0].unit)),
      ),
      part("Budget", outputs.length > 1 && row(chosen), budget),
    ),
    picture(plot, "Plot of the analysis"),
  ];
}

const outputTable = (outputs) =>
  table("Outputs", outputs, [
    ["Name", (each) => each.name],
    ["Value", (each) => matching(each.value, each.u), true],
    ["u", (each) => uncertainty(each.u), true],
    ["k", (each) => each.k.toFixed(2), true],
    ["U", (each) => uncertainty(each.expanded), true],
    ["Unit", (each) => symbol(each.unit)],
  ]);

const cycleTable = (cycles, unit) =>
  table("Cycles", cycles, [
    ["Cycle", (_, i) => String(i + 1)],
    ["At / s", (each) => each.time.toFixed(0), true],
    [over("Value", unit), (each) => matching(each.value, each.u), true],
    [over("u", unit), (each) => uncertainty(each.u), true],
  ]);
