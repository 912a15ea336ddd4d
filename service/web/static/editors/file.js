// A file or a pasted table, read by the service, with the means to correct how it is read.

import { post } from "../core/api.js";
import { faint, fill, fold, h, row } from "../core/dom.js";
import { symbol } from "../core/numbers.js";
import { bind, changed, Fault, readWithin, Unfilled } from "../forms/binding.js";
import {
  check,
  choice,
  choose,
  dropZone,
  field,
  fileField,
  longText,
  number,
  numbers,
  unit,
} from "../forms/controls.js";
import { failure, note, notices, unmark } from "../forms/messages.js";
import { datasetView } from "../results/dataset.js";

const PAUSE_MS = 400;
const DONE_BY_THE_PAGE = "as_found_apart"; // it tells a program to pass on the series as found
const SIDES = {
  points: ["Reference", "Reading"],
  responsivity: ["Wavelength", "Responsivity"],
  log: ["Time", "Signal"],
  effect: ["Diameter", "Effect"],
  profile: ["Position", "Radiance"],
  additions: ["First flux", "Both fluxes"],
};

// `take(dataset)` gives the fields `keys` of the request. `usualUnits()` are taken where the file states none, and
// `onRead` gets each dataset before the form hears of it. A dataset's `source` is the body and the query that gave it.
export function fileReader(label, { content, keys, take, usualUnits = () => ({}), onRead = () => {} }) {
  const chooser = fileField(undefined, label, { hint: "CSV, text or a workbook. It can be dropped here." });
  const pasted = longText(undefined, "Or paste the table", {
    rows: 3,
    size: "wide",
    spellcheck: "false",
    class: "code",
  });
  const options = readingOptions(content);
  const output = h("div", { "aria-live": "polite" });
  const element = h("div", {}, dropZone(chooser, row(chooser, pasted)), output, options);
  let [dataset, turn, timer] = [null, 0, null];

  const parseWith = async (body, query) => ({
    ...(await post("/datasets/parse", body, query)),
    source: { body, query },
  });

  async function parse(body) {
    const query = { content: content === "points" ? undefined : content, ...readWithin(options) };
    try {
      return await parseWith(body, query);
    } catch (error) {
      const side = error.code === "missing_unit" && /`(reference|reading)_unit`/.exec(error.message)?.[1];
      if (!side || !usualUnits()[side]) throw error;
      return parseAssuming(body, query);
    }
  }

  async function parseAssuming(body, query) {
    const { reference, reading } = usualUnits();
    const found = await parseWith(body, { reference_unit: reference, reading_unit: reading, ...query });
    const [first, last] = Object.values(found.units).map(symbol);
    return { ...found, assumed: `The table does not state both units. It is read in ${first} and ${last}.` };
  }

  async function readSource() {
    const [mine, body] = [turn, chooser.input.files[0] ?? new Blob([pasted.input.value])];
    unmark(element);
    if (!body.size && !chooser.input.files.length) return void fill(output);
    try {
      const found = await parse(body);
      if (mine !== turn) return;
      if (found.content !== content)
        throw new Error(
          `This table was read as a ${found.content}, and not as ${content}. If that is wrong, set \`content=points\``,
        );
      dataset = found;
      fill(
        output,
        found.assumed && note(found.assumed),
        notices(
          found.warnings.filter(({ code }) => code !== DONE_BY_THE_PAGE),
          options,
        ),
        datasetView(found, SIDES[content]),
      );
      onRead(found);
      changed(element);
    } catch (error) {
      if (mine === turn) fill(output, failure(error, options));
    }
  }

  element.addEventListener("input", ({ target }) => {
    if (target === element) return;
    if (target === chooser.input) pasted.input.value = "";
    if (target === pasted.input) chooser.input.value = "";
    if (target === chooser.input) options.reset(); // what corrected one file must not be applied to the next
    [dataset, turn] = [null, turn + 1];
    fill(output, faint("Reading …"));
    clearTimeout(timer);
    timer = setTimeout(readSource, target === chooser.input ? 0 : PAUSE_MS);
  });

  function read() {
    if (!dataset) throw new Unfilled(element, "no table has been read yet");
    try {
      return take(dataset);
    } catch (error) {
      throw new Fault(element, error.message);
    }
  }

  return Object.assign(bind(element, { keys, label, read }), {
    current: () => dataset,
    drop: (files) => choose(chooser, files),
    paste(text) {
      pasted.input.value = text;
      changed(pasted.input);
    },
  });
}

function readingOptions(content) {
  const [first, last] = SIDES[content];
  const automatic = ["", "automatic"];
  const column = (role, name) => field(`${role}_column`, `${name}: column`, { placeholder: "automatic" });
  const optional = [
    column("u_reference", "u of the reference"),
    column("u_reading", "u of the reading"),
    column("label", "Label"),
    column("factor", "Factor"),
  ];
  const element = fold(
    "Correct how it is read",
    {},
    row(
      unit("reference_unit", `${first}: unit`, { size: "" }),
      unit("reading_unit", `${last}: unit`, { size: "" }),
      check("override_units", "Override the file’s units"),
    ),
    row(column("reference", first), column("reading", last), content === "points" && optional),
    faint("Name a column by its number or its heading, several as 2,3,4, and none as 0."),
    content === "points" &&
      row(
        ["reference", "reading"].map((side) => [
          unit(`u_${side}_unit`, `u of the ${side}: unit`, { size: "" }),
          number(`u_${side}_k`, `u of the ${side}: k`, { size: "" }),
        ]),
      ),
    row(
      choice("decimal", "Decimal mark", [automatic, "point", "comma"]),
      choice("separator", "Separator", [automatic, "comma", "semicolon", "tab", "pipe", "space"]),
      numbers("skip", "Skip these lines", { placeholder: "such as 1; 14" }),
      numbers("keep", "Keep these lines", { placeholder: "" }),
      number("heading_row", "Line of the headings", { size: "", placeholder: "0 for none" }),
    ),
    row(
      field("sheet", "Sheet"),
      choice("hidden", "Hidden rows and columns", [automatic, ["use", "use them"], ["skip", "leave them out"]]),
      field("encoding", "Encoding"),
      content === "points" && choice("content", "It holds", [automatic, "points"]),
      content === "points" &&
        numbers("shared", "Columns shared by all points", { placeholder: "such as 4; 5", size: "medium" }),
    ),
  );

  element.reset = () => {
    for (const input of element.querySelectorAll("input, select")) Object.assign(input, { value: "", checked: false });
  };
  return element;
}
