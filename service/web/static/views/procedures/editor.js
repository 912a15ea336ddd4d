// Writing a procedure, with the effect of its budget shown as it is typed.

import { everything, get, storing, withoutNulls } from "../../core/api.js";
import { closing, faint, fold, h, heading, pair, part, row, section } from "../../core/dom.js";
import { go } from "../../core/navigation.js";
import { day, matching, over, symbol, uncertainty } from "../../core/numbers.js";
import { may } from "../../core/session.js";
import { table } from "../../core/table.js";
import { referenceTitle } from "../../core/words.js";
import { budgetEditor } from "../../editors/budget.js";
import { methodControls, presentationControls } from "../../editors/certificate.js";
import { modelEditor } from "../../editors/model.js";
import { radiationEditor } from "../../editors/radiation.js";
import { readingsEditor } from "../../editors/readings.js";
import { correlationChoice, furtherSettings, loadChoices, unitsEditor } from "../../editors/settings.js";
import { pointsEditor, standardsEditor, unitShown } from "../../editors/standards.js";
import { group, read, readWithin, Unfilled } from "../../forms/binding.js";
import { check, field, longText, number } from "../../forms/controls.js";
import { button, confirmed, liveForm } from "../../forms/form.js";
import { done, notices } from "../../forms/messages.js";
import { budgetView } from "../../results/budget.js";
import { runTrial } from "../../results/trial.js";

// With an `id` it revises that version, and with the name of an `example` it starts from that.
export async function procedureEditorView({ id, example: exampleName }) {
  const [choices, revised, examples] = await Promise.all([
    loadChoices(),
    id && get(`/procedures/${id}`),
    exampleName && get("/procedures/examples"),
  ]);
  const example = examples?.items.find((each) => each.definition.name === exampleName);
  const definition = definitionEditor(withoutNulls((revised ?? example)?.definition ?? {}), choices);
  const readings = readingsEditor(choices, { example: example?.readings });
  const store = storing();
  const chosenRow = {};

  // The trial's table follows the points and the standards, so it is read only after it has heard of them.
  async function showEffect() {
    const stated = read(definition);
    const { points, standards, units } = stated;
    const shown = await unitShown(stated, choices.standards);
    readings.follow({ points, standards, units, shown });
    const typed = readWithin(readings);
    const tried = typed?.points ? typed : idealReadings(stated, shown);
    if (!tried) throw new Unfilled(readings.control, "enter some readings to try the budget on");
    const atPoints = tried !== typed && { table: { readings: tried.points.map((point) => point.reading) } };
    const trial = await runTrial({ ...stated, ...atPoints }, { ...tried, performed_on: day() });
    return [
      faint(
        typed?.points
          ? "This is for the trial readings, taken today."
          : "This is for an instrument that reads each point without error, today.",
      ),
      notices(
        trial.warnings.filter((each) => each.code !== "example_procedure"),
        view.form,
      ),
      effectView(trial, chosenRow),
    ];
  }

  async function save() {
    const body = read(definition);
    const [latest] = await everything("/procedures", { name: body.name });
    const question = `There is a version ${latest?.version} of “${body.name}”, which this did not start from. This one will supersede it.`;
    if (latest && latest.id !== id && !(await confirmed(question, "Save as the next version"))) return;
    const stored = await store("/procedures", body);
    go(`/procedures/${stored.id}`, done(`Version ${stored.version} of the procedure is saved.`));
  }

  const view = liveForm(
    showEffect,
    { eager: true },
    definition,
    h("h2", {}, "Its effect"),
    fold("Trial readings", {}, readings),
  );
  return [
    heading(
      revised ? `Revise “${revised.name}”` : "New procedure",
      revised && "Saving makes the next version. Calibrations that were made keep the version that they followed.",
    ),
    view,
    may("signatory")
      ? closing(button("Save the procedure", save, { kind: "primary", form: definition }))
      : closing([], "Only a signatory can save a procedure."),
  ];
}

function definitionEditor(stated, choices) {
  const units = unitsEditor(stated.units);
  const model = modelEditor(stated.model, choices);
  units.addEventListener("input", () => model.propose(units.current()));
  model.propose(units.current());
  const text = stated.certificate ?? {};
  return group(
    "definition",
    { base: stated },
    row(
      field("name", "Name of the procedure", { value: stated.name, required: true, size: "wide" }),
      units,
      number("resolution", "Resolution", { value: stated.resolution, placeholder: "none" }),
      number("valid_for_months", "Valid for / months", { value: stated.valid_for_months, size: "" }),
    ),
    stated.example &&
      row(
        check("example", "The figures are still those of the example", {
          value: true,
          hint: "While this is ticked, its calibrations and certificates say so.",
        }),
      ),
    model,
    section("Standards", standardsEditor(stated.standards, choices.standards)),
    section("Points", pointsEditor(stated.points, choices)),
    section(
      "Further settings",
      fold("Description", {}, row(longText("description", "For whoever follows it", { value: stated.description }))),
      radiationEditor(stated.radiation),
      furtherSettings(stated, choices, correlationChoice({ value: stated.reference_correlation })),
      fold(
        "Tolerance, and the certificate’s text",
        {},
        group("certificate", { label: "Certificate", base: text }, methodControls(text), presentationControls(text)),
      ),
    ),
    section("Budget", budgetEditor(stated.budget, choices.results)),
  );
}

// Where the instrument and its standard show the unit of the reference, a label such as “50 °C” is a reading to try.
function idealReadings({ points = [], standards = [], units }, shown) {
  const isDirect = [units.reading, standards.length ? shown : units.reference].every(
    (unit) => symbol(unit) === symbol(units.reference),
  );
  const ideal = points.map(({ label, reference, standard }) => {
    const value = reference == null ? parseFloat(label.replace("−", "-").replace(",", ".")) : reference.value;
    const measured = standards.length
      ? { standard_reading: value, standard: standard ?? standards[0].name }
      : { reference: value };
    return { label, reading: value, ...(reference == null && measured) };
  });
  return isDirect && ideal.length > 0 && ideal.every((point) => Number.isFinite(point.reading)) && { points: ideal };
}

function effectView({ table: { rows }, units, radiation }, chosenRow) {
  const unit = units.reference;
  return pair(
    part(
      "Uncertainty",
      table("Effect of the budget", rows, [
        [over(referenceTitle({ radiation }), unit), (each) => matching(each.reference, each.u), true],
        [over("u", unit), (each) => uncertainty(each.u), true],
        ["k", (each) => each.k.toFixed(2), true],
        [over("U", unit), (each) => uncertainty(each.expanded), true],
      ]),
    ),
    part("Contributions", budgetView(rows, unit, { chosenRow })),
  );
}
