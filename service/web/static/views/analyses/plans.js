// Questions to settle before anything is measured. Nothing here is stored.

import { post } from "../../core/api.js";
import { actions, facts, faint, fold, heading, part, row, section } from "../../core/dom.js";
import { counted, matching, over, parseNumber, shifted, uncertainty } from "../../core/numbers.js";
import { table } from "../../core/table.js";
import { fileReader } from "../../editors/file.js";
import { modelEditor } from "../../editors/model.js";
import { loadChoices, unitsEditor } from "../../editors/settings.js";
import { group } from "../../forms/binding.js";
import { field, number, numbers, unit } from "../../forms/controls.js";
import { liveForm, submit } from "../../forms/form.js";
import { grid } from "../../forms/grid.js";
import { list } from "../../forms/list.js";
import { notices } from "../../forms/messages.js";

const [NANO, PERCENT] = [-9, -2];
const SHOWN_ROWS = 11;

export const PLANS = {
  schemes: {
    title: "Compare equations",
    about: "The uncertainty that each would give on the same points.",
    controls: schemeControls,
    result: schemeResult,
  },
  "fixed-points": {
    title: "Choose the points",
    about: "Which of the points that you own give the least uncertainty.",
    controls: subsetControls,
    result: subsetResult,
  },
  responsivity: {
    title: "Responsivity",
    about: "A pyrometer’s effective wavelengths, and the error of its equation.",
    controls: responsivityControls,
    result: responsivityResult,
  },
};

export async function planView({ kind }) {
  if (!Object.hasOwn(PLANS, kind)) return heading("There is no such plan");
  const { title, about, controls, result } = PLANS[kind];
  async function compute(body) {
    const answer = await post(`/plans/${kind}`, body);
    return section("Result", notices(answer.warnings, view.form), result(answer, body));
  }
  const view = liveForm(compute, { isGuarded: false }, controls(await loadChoices()), actions(submit("Compute")));
  return [heading(title, about), view];
}

function plannedPoints({ fixedPoints }, units) {
  const parse = (typed) => (fixedPoints.includes(typed) ? { fixed_point: typed } : { value: parseNumber(typed) });
  const toItem = ({ reference, u }) => ({
    label: reference.fixed_point ?? String(reference.value),
    reference: { ...reference, u },
  });
  const points = grid("points", { label: "Points", toItem });
  points.follow([
    { key: "reference", heading: "Value or fixed point", parse, names: fixedPoints, required: true },
    { key: "u", heading: "Expected u", parse: parseNumber },
  ]);
  return section(
    "The points",
    row(
      units,
      numbers("range", "Range that matters", { placeholder: "that of the points" }),
      number("wavelength", "Pyrometer’s wavelength / nm", { places: NANO, size: "" }),
    ),
    points,
    group(
      "reading_uncertainty",
      { label: "Readings", class: "fields" },
      number("u", "u of each reading", { size: "" }),
      number("u_rel", "Or in % of the reading", { places: PERCENT, size: "" }),
    ),
  );
}

function schemeControls(choices) {
  const scheme = () => [field("name", "Called", { placeholder: "by its equation" }), modelEditor(undefined, choices)];
  return [
    plannedPoints(choices, unitsEditor()),
    section(
      "The equations",
      list("schemes", {
        label: "Equations",
        noun: "equation",
        adding: "Add an equation",
        items: [{}],
        controls: scheme,
      }),
    ),
  ];
}

function subsetControls(choices) {
  const [units, model] = [unitsEditor(), modelEditor(undefined, choices)];
  units.addEventListener("input", () => model.propose(units.current()));
  const labels = (typed) => typed.split(";").map((label) => label.trim());
  return [
    plannedPoints(choices, units),
    section(
      "The choice",
      model,
      row(
        number("size", "Number of points to use", { required: true, size: "" }),
        field("required", "Points that must be used", { parse: labels, placeholder: "such as Cu; Re-C" }),
      ),
    ),
  ];
}

function responsivityControls() {
  return [
    fileReader("Responsivity file", {
      content: "responsivity",
      keys: ["responsivity"],
      take: ({ responsivity }) => ({ responsivity }),
    }),
    row(
      numbers("range", "Range of temperatures", { required: true, placeholder: "lowest; highest" }),
      unit("unit", "Their unit", { value: "K", required: true }),
      numbers("fixed_points", "Temperatures of the fixed points", {
        size: "medium",
        placeholder: "to find the equation’s error",
      }),
      number("refractive_index", "Refractive index", { placeholder: "1", size: "" }),
    ),
  ];
}

const thinned = (items) => items.filter((_, i) => i % Math.ceil((items.length - 1) / (SHOWN_ROWS - 1)) === 0);
const plain = (value) => matching(Number(value.toPrecision(6)), 0);

const worstColumns = ({ reference }) => [
  [over("Worst u", reference), (each) => uncertainty(each.worst_u), true],
  [over("At", reference), (each) => plain(each.worst_at), true],
];

function schemeResult({ references, schemes }, { units }) {
  const rows = thinned(references.map((reference, i) => ({ reference, i })));
  return [
    table("Equations compared", schemes, [
      ["Equation", (each) => each.name],
      ...worstColumns(units),
      ["Amplification", (each) => each.amplification?.toFixed(2) ?? "–", true],
    ]),
    faint(
      "The amplification is the worst u between the points, over that of the least certain point. " +
        "The error of the equation itself is not in u.",
    ),
    part(
      over("u across the range", units.reference),
      table("u across the range", rows, [
        [over("Reference", units.reference), (each) => plain(each.reference), true],
        ...schemes.map((scheme) => [scheme.name, ({ i }) => uncertainty(scheme.u[i]), true]),
      ]),
    ),
  ];
}

function subsetResult({ subsets, searched, unusable }, { units }) {
  return [
    table("Best subsets", subsets, [["Points", (each) => each.labels.join(", ")], ...worstColumns(units)]),
    faint(
      `These are the best of ${counted(searched, "subset")}.`,
      unusable > 0 && ` The equation cannot be used on ${unusable} of them.`,
    ),
  ];
}

function responsivityResult({ mean_wavelength: mean, sigma, rows, variants }, { unit: temperatures }) {
  const nanometres = (metres) => shifted(metres, -NANO).toFixed(3);
  return [
    facts(["Mean wavelength", `${nanometres(mean)} nm`], ["Standard deviation", `${nanometres(sigma)} nm`]),
    variants.length > 0 &&
      part(
        "Error of each Sakuma–Hattori variant",
        table("Variants", variants, [
          ["Variant", (each) => each.variant],
          [over("Worst error", temperatures), (each) => uncertainty(each.worst_error), true],
        ]),
      ),
    fold(
      "Effective wavelengths",
      { open: true },
      table("Effective wavelengths", thinned(rows), [
        [over("Temperature", temperatures), (each) => plain(each.reference), true],
        ...["Limiting", "Mean", "Extended"].map((name) => [
          `${name} / nm`,
          (each) => nanometres(each[name.toLowerCase()]),
          true,
        ]),
      ]),
    ),
  ];
}
