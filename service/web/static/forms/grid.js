// A table to type into. Enter moves down, and cells from a spreadsheet are pasted as they are, each into its own cell.

import { fill, h } from "../core/dom.js";
import { bind, changed, read, readWithin } from "./binding.js";
import { optionElements, readInput } from "./controls.js";
import { note } from "./messages.js";

// `follow(columns)` sets the columns: each has a `key`, a `heading`, and `options` or a `parse`, which may take
// `names` as well as numbers. A row counts only if it has an entry outside the `preset` columns. `onTable` gets a
// pasted table that has headings.
export function grid(key, { label, toItem = (cells) => cells, onTable }) {
  const element = h("div", { class: "grid scroll", role: "group", "aria-label": label });
  const body = h("tbody");
  let [columns, rows, sent] = [[], [], []]; // a row holds the text of each of its cells

  const isFilled = (texts) => columns.some((column) => !column.preset && texts[column.key]?.trim());
  const inputAt = (i, j) => body.children[i]?.querySelectorAll("input, select")[j];

  function cell(texts, i, column, j) {
    const attributes = { "aria-label": `${label}, row ${i + 1}, ${column.heading}`, class: column.parse && "number" };
    const input = column.options
      ? h("select", attributes, optionElements(["", ...column.options]))
      : h("input", { ...attributes, autocomplete: "off", onpaste: (event) => paste(event, i, j) });
    input.value = texts[column.key] ?? "";
    input.addEventListener("input", () => {
      texts[column.key] = input.value;
      keepSpareRow();
    });
    input.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      inputAt(i + 1, j)?.focus();
    });
    const binding = { key: column.key, alias: column.alias, label: column.heading };
    return h("td", {}, bind(input, { ...binding, read: () => readInput(input, input, column) }));
  }

  function line(texts, i) {
    const tr = h(
      "tr",
      {},
      columns.map((column, j) => cell(texts, i, column, j)),
    );
    return bind(tr, { label: `row ${i + 1}`, read: () => readWithin(tr) });
  }

  function keepSpareRow() {
    if (rows.length && !isFilled(rows.at(-1))) return;
    rows.push({});
    body.append(line(rows.at(-1), rows.length - 1));
  }

  function draw() {
    const headings = columns.map((column) =>
      h("th", { scope: "col", class: column.parse && "number" }, column.heading),
    );
    fill(element, h("table", {}, h("thead", {}, h("tr", {}, headings)), fill(body, rows.map(line))));
    keepSpareRow();
  }

  function paste(event, top, left) {
    const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    const block = text.split(/\r?\n/).map((each) => each.split("\t"));
    const fits = block.every((texts) => texts.every((each, j) => suits(columns[left + j], each.trim())));
    if (!fits && onTable) return onTable(text);
    if (block.some((texts) => left + texts.length > columns.length)) {
      return void element.append(
        note("What was pasted has more columns than fit here, so nothing was taken.", "error"),
      );
    }
    block.forEach((texts, i) => {
      rows[top + i] ??= {};
      texts.forEach((each, j) => (rows[top + i][columns[left + j].key] = each.trim()));
    });
    draw();
    inputAt(top, left).focus();
    changed(element);
  }

  function readRows() {
    sent = [...body.children].filter((_, i) => isFilled(rows[i]));
    return sent.length ? sent.map((tr) => toItem(read(tr))) : undefined;
  }

  return Object.assign(bind(element, { key, label, read: readRows, child: (index) => sent[index] }), {
    isEmpty: () => !rows.some(isFilled),
    follow(newColumns, newRows = rows) {
      [columns, rows] = [newColumns.filter(Boolean), newRows.map((texts) => ({ ...texts }))];
      draw();
    },
  });
}

// Whether a pasted text belongs in this column. If one does not, the block is a table for the service to read.
function suits(column, text) {
  if (!column) return false;
  if (column.options) return !text || column.options.includes(text);
  if (column.names?.includes(text)) return true;
  return !column.parse || (/^$|^[-+−]?[\d.,]+(e[-+]?\d+)?( ?%)?$/i.test(text) && !/,.*[.,]|\..*,/.test(text));
}
