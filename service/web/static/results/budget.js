// A budget: each source's contribution, and its share of the variance.

import { get } from "../core/api.js";
import { faint, fill, fold, h, row } from "../core/dom.js";
import { matching, over, symbol, uncertainty } from "../core/numbers.js";
import { table } from "../core/table.js";
import { titleOf } from "../core/words.js";
import { choice } from "../forms/controls.js";

const NEGLIGIBLE_SHARE = 1e-6; // a contribution below a thousandth of u rounds to nothing
const LARGEST_SOURCES = 10; // the others unfold

const percent = (share) => `${(100 * share).toFixed(1)} %`;

// `own` is the id of the record that is shown, whose sources need no origin.
export function budgetTable({ budget, u, k, expanded }, unit, own) {
  const titles = new Map();
  const origin = (id) => {
    if (!titles.has(id))
      titles.set(
        id,
        get(`/records/${id}`).then(titleOf, () => "from outside this laboratory"),
      );
    const place = h("small", { class: "below" });
    titles.get(id).then((title) => fill(place, title));
    return place;
  };
  const share = (line) => (line.contribution / u) ** 2;
  const withUnit = (figure) => `${uncertainty(figure)} ${unit === "1" ? "" : symbol(unit)}`.trim();
  const bar = (line) => h("progress", { value: share(line), "aria-hidden": "true" });
  const columns = [
    ["Source", (line) => [line.name, line.origin && line.origin !== own && origin(line.origin)]],
    [over("u", unit), (line) => matching(line.contribution, u / 10), true],
    ["Share", (line) => [`${percent(share(line))} `, bar(line)], true],
  ];
  const lines = budget.filter((line) => share(line) > NEGLIGIBLE_SHARE).sort((a, b) => share(b) - share(a));
  const smaller = lines.length > LARGEST_SOURCES + 1 ? lines.splice(LARGEST_SOURCES) : [];
  const theirShare = percent(smaller.reduce((sum, line) => sum + share(line), 0));
  return [
    table("Budget", lines, columns),
    smaller.length > 0 &&
      fold(`${smaller.length} smaller sources, with ${theirShare}`, {}, table("Smaller sources", smaller, columns)),
    faint(`Together u = ${withUnit(u)}, and U = ${withUnit(expanded)} with k = ${k.toFixed(2)}.`),
  ];
}

// The budget of one of these rows, at the user's choice. `chosenRow` remembers that from one result to the next.
export function budgetView(rows, unit, { own, chosenRow = {} }) {
  const output = h("div");
  const options = rows.map((each, i) => [i, matching(each.reference, each.u)]);
  const at = choice(undefined, over("At the reference", unit), options, {
    value: chosenRow.index < rows.length ? chosenRow.index : Math.floor(rows.length / 2),
  });
  const show = () => fill(output, budgetTable(rows[at.input.value], unit, own));
  at.addEventListener("input", () => {
    chosenRow.index = Number(at.input.value);
    show();
  });
  show();
  return [row(at), output];
}
