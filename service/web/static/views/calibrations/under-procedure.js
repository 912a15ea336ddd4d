// The day's part of a calibration whose procedure is stored: the readings, the date and the conditions.

import { storing } from "../../core/api.js";
import { faint, fold, link, row, section } from "../../core/dom.js";
import { counted, over } from "../../core/numbers.js";
import { readingsEditor } from "../../editors/readings.js";
import { datesEditor } from "../../editors/settings.js";
import { unitShown } from "../../editors/standards.js";
import { group } from "../../forms/binding.js";
import { number } from "../../forms/controls.js";
import { kept } from "../../forms/quantities.js";

const CONDITIONS = { surroundings: "Surroundings", detector: "Detector temperature", junction: "Reference junction" };

// `earlier` has the entries of a calibration to start from.
export async function underProcedure({ id, name, version, definition }, choices, earlier) {
  const { points, standards, units, valid_for_months: months } = definition;
  const readings = readingsEditor(choices, { example: earlier });
  readings.follow({ points, standards, units, shown: await unitShown(definition, choices.standards) });
  const store = storing();
  return {
    readings,
    controls: [
      row(
        datesEditor({
          performedOn: earlier?.performed_on,
          validUntil: earlier?.valid_until,
          validity: months && `If empty: ${counted(months, "month")} later.`,
        }),
      ),
      section(
        "Readings",
        definition.description && faint(definition.description),
        readings,
        fold(
          "Conditions of the day",
          { open: earlier },
          conditionsOfTheDay(definition, earlier, link(`/procedures/${id}`, `version ${version} of the procedure`)),
        ),
      ),
    ],
    split: (values) => [definition, values],
    store: ({ readings: day, instrument }) => store("/jobs", { ...day, ...instrument, procedure: name, version }),
  };
}

function conditionsOfTheDay({ radiation, model, units, resolution }, earlier, procedureLink) {
  const condition = ([key, label]) => {
    const usual = radiation?.[key] ?? model[key];
    if (usual == null) return null;
    const then = earlier?.radiation?.[key] ?? earlier?.model[key];
    const control = (value) =>
      number(key, over(label, units.reference), { value, size: "", placeholder: valueOf(usual) });
    if (then == null) return control();
    return valueOf(then) != null && spreadOf(then) === spreadOf(usual)
      ? control(valueOf(then))
      : kept(key, label, then, control);
  };
  return [
    faint("What is left empty is as in ", procedureLink, ". A temperature keeps the procedure’s uncertainty."),
    row(
      number("resolution", over("Resolution", units.reading), {
        value: earlier?.resolution,
        size: "",
        placeholder: resolution,
      }),
      group("conditions", { class: "contents" }, Object.entries(CONDITIONS).map(condition)),
    ),
  ];
}

const valueOf = (quantity) => (typeof quantity === "number" ? quantity : quantity.value);
const spreadOf = ({ value, ...uncertainty }) => JSON.stringify(Object.entries(uncertainty).sort());
