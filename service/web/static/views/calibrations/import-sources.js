// The forms that a certificate can come in. Each has `controls`, and makes a `request` of their values.

import { certificateBody, post } from "../../core/api.js";
import { faint, fill, fold, h, part, row } from "../../core/dom.js";
import { over, parseNumber } from "../../core/numbers.js";
import { allowanceEditor } from "../../editors/budget.js";
import { fileReader } from "../../editors/file.js";
import { modelEditor } from "../../editors/model.js";
import { datesEditor, scaleChoice, unitsEditor } from "../../editors/settings.js";
import { bind, Fault, group, read } from "../../forms/binding.js";
import { check, choice, dropZone, field, fileField, number, numbers } from "../../forms/controls.js";
import { grid } from "../../forms/grid.js";
import { verificationNote } from "../../results/verification.js";

const EQUATIONS = [
  ["", "the usual one"],
  ["linear", "straight lines"],
  ["natural-spline", "a natural spline"],
  ["callendar-van-dusen", "Callendar–Van Dusen"],
  ["steinhart-hart", "Steinhart–Hart"],
  ["sakuma-hattori", "Sakuma–Hattori"],
];
const COLUMN_PAIRS = [
  "reference reading",
  "reference error",
  "reference correction",
  "reading correction",
  "reading error",
];
const COLUMN_TITLES = { reference: "Reference", reading: "Reading", error: "Error", correction: "Correction" };
const MICRO = -6;

const correlation = () =>
  choice(
    "correlation",
    "The points’ uncertainties are",
    [
      ["", "common to all points"],
      ["none", "independent"],
    ],
    { size: "medium" },
  );
const probability = () =>
  number("probability", "Coverage probability / %", { places: -2, placeholder: "95", size: "" });
const curveOptions = () => [
  choice("model", "Equation", EQUATIONS),
  number("degree", "Or a polynomial of degree", { size: "" }),
  correlation(),
];
const numeric = (key, heading, more) => ({ key, heading, parse: parseNumber, required: true, ...more });
const provenance = () =>
  row(
    field("issuer", "Issued by", { required: true, size: "medium" }),
    field("certificate_number", "Certificate number", { required: true }),
    datesEditor({ performedOn: null }),
  );

export function digitalFile() {
  const file = fileField("file", "DCC or PDF", { required: true, hint: "It can be dropped here." });
  const finding = h("div", { "aria-live": "polite" });
  file.addEventListener("input", async () => {
    const [chosen] = file.input.files;
    fill(finding);
    // A file that cannot be read is refused, with the reason, when it is checked.
    const verified = chosen && (await post("/certificates/verify", await certificateBody(chosen)).catch(() => null));
    if (verified && chosen === file.input.files[0]) fill(finding, verificationNote(verified));
  });
  return {
    controls: [
      dropZone(file, row(file)),
      finding,
      fold(
        "If it gives only points",
        {},
        row(curveOptions(), number("table", "Its table number", { size: "", placeholder: "the only one" })),
      ),
    ],
    request: async ({ file: chosen, ...query }) => ({ route: "import", body: await certificateBody(chosen), query }),
  };
}

export function tableFile() {
  const reader = fileReader("File with the table", {
    content: "points",
    keys: ["source"],
    take: ({ source }) => ({ source }),
  });
  return {
    controls: [provenance(), reader, fold("Equation and coverage", {}, row(curveOptions(), probability()))],
    request: ({ source, ...query }) => ({
      route: "import/table",
      body: source.body,
      query: { ...source.query, ...query },
    }),
  };
}

export function typedTable(choices) {
  const units = unitsEditor();
  const pairs = choice(
    undefined,
    "Its columns are",
    COLUMN_PAIRS.map((each) => [each, each.replace(" ", " and ")]),
    { size: "medium" },
  );
  const side = sideOfU(undefined);
  const columns = () => pairs.input.value.split(" ");
  const unitOf = (name) => units.current()[name === "reading" ? "reading" : "reference"];
  const carrier = () => columns().findLast((name) => (name === "reading") === (side.input.value === "reading"));
  const toItem = ({ expanded, k, ...cells }) => ({ ...cells, [carrier()]: { value: cells[carrier()], expanded, k } });
  const points = grid("points", { label: "Points", toItem });
  const follow = () =>
    points.follow([
      ...columns().map((name) => numeric(name, over(COLUMN_TITLES[name], unitOf(name)))),
      numeric("expanded", over("U", unitOf(side.input.value))),
      numeric("k", "k"),
    ]);
  const top = row(units, pairs, side);
  top.addEventListener("input", follow);
  follow();

  function request(body) {
    if (!carrier()) throw new Fault(side, "the table has no column in that unit");
    return { route: "import/points", body };
  }

  const model = modelEditor(undefined, choices, { unchosen: "the usual one for these units" });
  return {
    controls: [
      provenance(),
      top,
      points,
      faint(
        "An error is the reading less the reference, and a correction is the reverse. " +
          "Columns can be pasted from a spreadsheet.",
      ),
      fold("Equation", {}, model, row(correlation())),
      particularsOfUse(),
    ],
    request,
  };
}

export function coefficients(choices) {
  const units = unitsEditor();
  const model = modelEditor(undefined, choices);
  const side = sideOfU("uncertainties_of");
  const parameters = grid("parameters", { label: "Coefficients" });
  const uncertainties = grid("uncertainties", { label: "Table of U" });
  parameters.follow([{ key: "name", heading: "Name", required: true }, numeric("value", "Value")]);
  const follow = () => {
    const stated = units.current();
    uncertainties.follow([
      numeric("reference", over("Reference", stated.reference)),
      numeric("expanded", over("U", stated[side.input.value])),
      numeric("k", "k"),
    ]);
    model.propose(stated);
  };
  const top = row(
    units,
    numbers("range", "Calibrated range", { required: true, placeholder: "lowest; highest" }),
    side,
  );
  top.addEventListener("input", follow);
  follow();
  return {
    controls: [
      provenance(),
      top,
      model,
      h("div", { class: "series" }, part("Coefficients", parameters), part("Table of U", uncertainties)),
      faint(
        "Give every digit, under the equation’s own names or a readout’s, such as R0, alpha and delta. " +
          "One row of U holds throughout the range.",
      ),
      particularsOfUse(),
    ],
    request: (body) => ({ route: "import", body }),
  };
}

const sideOfU = (key) =>
  choice(key, "U is in the unit of", [
    ["reference", "the reference"],
    ["reading", "the reading"],
  ]);

const particularsOfUse = () =>
  fold(
    "Drift, scale and band",
    {},
    allowanceEditor(),
    row(probability(), scaleChoice(), check("adjusted", "It was adjusted before these results")),
    radiationBand(),
  );

// The service takes a band by its mean and its standard deviation, which is the width over √12 where it is flat.
function radiationBand() {
  const limits = [
    number("shortest", "Band from / µm", { places: MICRO, size: "" }),
    number("longest", "Band to / µm", { places: MICRO, size: "" }),
  ];
  const controls = group(
    undefined,
    { class: "fields" },
    limits,
    number("setting", "Emissivity setting", { placeholder: "1", size: "" }),
  );
  function readBand() {
    const band = read(controls);
    if (!band) return undefined;
    const { shortest, longest } = band;
    if (!(longest > shortest)) throw new Fault(limits[1], "give both ends of the band, the shorter first");
    return { ...band, wavelength: (shortest + longest) / 2, sigma: (longest - shortest) / Math.sqrt(12) };
  }
  return bind(h("div", {}, controls), { key: "radiation", label: "Radiation thermometer", read: readBand });
}
