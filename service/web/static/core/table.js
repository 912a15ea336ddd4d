// Tables. Each column is [heading, function of an item, whether it holds numbers]; a false column is left out.

import { faint, h } from "./dom.js";

const MOST_ROWS = 500;

// A table of figures, which scrolls sideways where it does not fit.
export function table(label, items, columns) {
  const region = { class: "scroll", tabindex: 0, role: "region", "aria-label": label };
  return h(
    "div",
    region,
    build(items.slice(0, MOST_ROWS), columns),
    items.length > MOST_ROWS && faint(`The first ${MOST_ROWS} of ${items.length} rows are shown.`),
  );
}

// A table of things to open. On a narrow screen each row becomes a card, so that its buttons stay in reach.
export const listing = (label, items, columns) =>
  h("div", { class: "listing", role: "region", "aria-label": label }, build(items, columns));

function build(items, columns) {
  const shown = columns.filter(Boolean);
  const head = ([heading, , numeric]) => h("th", { class: numeric && "number", scope: "col" }, heading);
  const cells = (item, i) =>
    shown.map(([heading, content, numeric]) => {
      const value = content(item, i);
      return h("td", { class: numeric && "number", "data-heading": heading }, value && h("div", {}, value));
    });
  return h(
    "table",
    {},
    h("thead", {}, h("tr", {}, shown.map(head))),
    h(
      "tbody",
      {},
      items.map((item, i) => h("tr", {}, cells(item, i))),
    ),
  );
}
