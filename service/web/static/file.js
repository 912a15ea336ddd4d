// Choosing a file of points, and confirming how it was read.

import { post } from "./api.js";
import { field, fields, fill, form, h, submit, table, warnings } from "./dom.js";
import { numbers, over, symbol } from "./numbers.js";

const COLUMNS = { reference: "Reference", reading: "Reading", u_reference: "u of the reference", u_reading: "u of the reading", label: "Label" };

// `onRead` gets the dataset, or null as soon as the one shown no longer matches the form.
export function fileStep(onRead) {
  let file = null;
  const chooser = field("File: CSV, text or a workbook", "file", { type: "file", size: "wide", onchange: (event) => take(event.target.files[0]) });
  const pasted = field("Or paste the table", "pasted", { tag: "textarea", rows: 4, size: "full", spellcheck: "false", oninput: () => take(null) });
  const drop = h("div", { class: "drop" }, h("p", { class: "faint" }, "Drop a file here."), fields(chooser, pasted));
  const choices = Object.entries(COLUMNS).map(([role, label]) => field(`${label}: column`, `${role}_column`, { options: [] }));
  const view = form(read, drop,
    fields(
      field("Reference unit, if not stated", "reference_unit", { placeholder: "K, degC, Pa …" }),
      field("Reading unit, if not stated", "reading_unit", { placeholder: "nA, ohm, degC, 1 …" }),
      submit("Read")),
    h("details", {}, h("summary", {}, "Correct how it is read"), fields(choices), fields(
      field("u of the reference: unit", "u_reference_unit"), field("u of the reference: k", "u_reference_k"),
      field("u of the reading: unit", "u_reading_unit"), field("u of the reading: k", "u_reading_k"),
      field("The file’s own units", "override_units", { options: [["", "are right"], ["true", "are overridden"]] }),
      field("Decimal mark", "decimal", { options: [["", "automatic"], "point", "comma"] }),
      field("Separator", "separator", { options: [["", "automatic"], "comma", "semicolon", "tab", "pipe", "space"] }),
      field("Skip these lines", "skip"), field("Sheet", "sheet"), field("Encoding", "encoding"))));

  function offer(columns) {
    for (const [i, { lastChild: select }] of choices.entries()) {
      const chosen = select.value;
      const options = [["", "automatic"], ...(i > 1 ? [["0", "none"]] : []), ...columns.map((each) => [each.number, `${each.number} ${each.heading ?? ""}`])];
      fill(select, options.map(([value, text]) => h("option", { value, selected: String(value) === chosen }, text)));
    }
  }

  function take(chosen) {
    file = chosen;
    offer(Array.from({ length: 20 }, (_, i) => ({ number: i + 1 })));
    if (!file) return void (chooser.lastChild.value = "");
    pasted.lastChild.value = "";
    view.form.requestSubmit();
  }

  async function read({ pasted: _, skip, ...options }) {
    onRead(null);
    const body = file ?? new Blob([pasted.lastChild.value]);
    const dataset = await post("/datasets/parse", body, { query: { ...options, skip: numbers(skip), content: "points" } });
    offer(dataset.columns);
    onRead(dataset);
    return datasetView(dataset);
  }

  view.form.addEventListener("input", () => { fill(view.output); onRead(null); });
  drop.addEventListener("dragover", (event) => { event.preventDefault(); drop.classList.add("over"); });
  drop.addEventListener("dragleave", () => drop.classList.remove("over"));
  drop.addEventListener("drop", (event) => {
    drop.classList.remove("over");
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    chooser.lastChild.files = event.dataTransfer.files;
    take(event.dataTransfer.files[0]);
  });
  take(null);
  return view;
}

function datasetView({ columns, points, rows, units, left_out: leftOut, warnings: notices }) {
  const spread = ({ u, u_rel: relative, expanded, k }) =>
    (relative != null ? `${Number((100 * relative).toPrecision(6))} %` : expanded != null ? `${expanded} / ${k}` : String(u ?? "–"));
  const side = (name) => [
    [over(COLUMNS[name], units[name]), (point) => String(point[name].fixed_point ?? point[name].value), true],
    ["u", (point) => spread(point[name]), true],
  ];
  return [warnings(notices), h("div", { class: "pair" },
    h("div", {}, h("h3", {}, "Are these the right columns?"), table("Columns", columns, [
      ["Column", (each) => `${each.number} ${each.heading ?? ""}`],
      ["Read as", (each) => COLUMNS[each.role] ?? each.role],
      ["Unit", (each) => symbol(each.unit) + (each.k > 1 ? `, k = ${each.k}` : "")],
    ]), leftOut.slice(0, 20).map((each) => [h("small", {}, `Line ${each.row} (${each.reason}): ${each.text}`), h("br")])),
    h("div", {}, h("h3", {}, `${points.length} points`), table("Points as read", points, [
      ["Point", (point, i) => point.label ?? `line ${rows[i]}`], ...side("reference"), ...side("reading")])))];
}
