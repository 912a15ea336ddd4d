// A value and its uncertainty, from the calibration that is in force on a day.

import { get } from "../../core/api.js";
import { actions, faint, fold, link, row } from "../../core/dom.js";
import { over } from "../../core/numbers.js";
import { choice, date, number, numbers } from "../../forms/controls.js";
import { form, submit } from "../../forms/form.js";
import { notices } from "../../forms/messages.js";
import { uncertaintyTable } from "../../results/curve.js";

// `latest` is the calibration whose units and conditions of use are offered.
export function lookupForm(path, latest) {
  const lookUp = async ({ given, values, ...conditions }) => {
    const found = await get(`${path}/uncertainty`, { [given]: values, ...conditions });
    return [
      notices(found.warnings, view.form),
      uncertaintyTable(found.rows, { ...latest, units: found.units }),
      faint("From ", link(`/calibrations/${found.calibration_id}`, "the calibration in force"), " on that day."),
    ];
  };
  const sides = [
    ["reading", over("readings", latest.units.reading)],
    ["reference", over("references", latest.units.reference)],
  ];
  const view = form(
    lookUp,
    row(
      choice("given", "Given", sides),
      numbers("values", "Values", { size: "medium" }),
      date("on", "On", { hint: "Today, if it is empty." }),
    ),
    conditionsOfUse(latest),
    actions(submit("Look up")),
  );
  return view;
}

function conditionsOfUse({ model, radiation, units }) {
  const withU = (key, label) => [
    number(key, label, { size: "" }),
    number(`u_${key}`, "± u", { size: "tiny", "aria-label": `u of ${label}` }),
  ];
  const temperature = (key, label) => withU(key, over(label, units.reference));
  const takes = (name) => model.takes?.includes(name);
  const conditions = [
    takes("junction") && row(temperature("junction", "Reference junction")),
    takes("detector") && row(temperature("detector", "Detector")),
    radiation && [
      faint("With the emissivity of a real surface, the table also gives its true temperature."),
      row(
        withU("target_emissivity", "Emissivity of the surface"),
        temperature("target_surroundings", "Its surroundings"),
      ),
      row(
        number("target_setting", "Emissivity setting", { size: "", placeholder: radiation.setting }),
        temperature("target_detector", "Detector"),
      ),
    ],
  ];
  return conditions.some(Boolean) && fold("Conditions of use", {}, conditions);
}
