// The day's part of a calibration whose procedure is stored: the readings, the date and the conditions.

import { storing } from "../../core/api.js";
import { faint, fold, link, row, section } from "../../core/dom.js";
import { counted, over } from "../../core/numbers.js";
import { readingsEditor } from "../../editors/readings.js";
import { datesEditor } from "../../editors/settings.js";
import { unitShown } from "../../editors/standards.js";
import { group } from "../../forms/binding.js";
import { number } from "../../forms/controls.js";

const CONDITIONS = { surroundings: "Surroundings", detector: "Detector temperature", junction: "Reference junction" };

export async function underProcedure({ id, name, version, definition }, choices) {
  const { points, standards, units, valid_for_months: months } = definition;
  const readings = readingsEditor(choices);
  readings.follow({ points, standards, units, shown: await unitShown(definition, choices.standards) });
  const store = storing();
  return {
    readings,
    controls: [
      row(datesEditor({ validity: months && `If empty: ${counted(months, "month")} later.` })),
      section("Readings", definition.description && faint(definition.description), readings, fold("Conditions of the day", {}, conditionsOfTheDay(definition, link(`/procedures/${id}`, `version ${version} of the procedure`)))),
    ],
    split: (values) => [definition, values],
    store: ({ readings: day, instrument }) => store("/jobs", { ...day, ...instrument, procedure: name, version }),
  };
}

function conditionsOfTheDay({ radiation, model, units, resolution }, procedureLink) {
  const condition = ([key, label]) => {
    const usual = radiation?.[key] ?? model[key];
    return usual != null && number(key, over(label, units.reference), { size: "", placeholder: String(usual.value ?? usual) });
  };
  return [
    faint("What is left empty is as in ", procedureLink, ". A temperature keeps the procedure’s uncertainty."),
    row(number("resolution", over("Resolution", units.reading), { size: "", placeholder: resolution }),
      group("conditions", { class: "contents" }, Object.entries(CONDITIONS).map(condition))),
  ];
}
