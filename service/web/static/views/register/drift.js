// An instrument's calibrations against each other.

import { get } from "../../core/api.js";
import { actions, faint, h, row } from "../../core/dom.js";
import { matching, over, uncertainty } from "../../core/numbers.js";
import { table } from "../../core/table.js";
import { choice, number } from "../../forms/controls.js";
import { form, submit } from "../../forms/form.js";
import { notices } from "../../forms/messages.js";

const LEGEND = "Each change has its expanded uncertainty, in which shared sources cancel. A * marks a significant one.";

function change(difference) {
  if (!difference) return null;
  const text = `${matching(difference.value, difference.expanded)} ± ${uncertainty(difference.expanded)}`;
  return difference.significant ? h("strong", {}, `* ${text}`) : text;
}

export function driftForm(path) {
  async function forecast({ tolerance }) {
    const { rows, unit, warnings } = await get(`${path}/drift`, { tolerance });
    const steps = rows[0].steps.map((step, i) => [
      over(`To ${step.performed_on}`, unit),
      (each) => change(each.steps[i].since_previous),
      true,
    ]);
    const columns = [
      [over("Reference", unit), (each) => matching(each.reference, 0), true],
      ...steps,
      [over("Per year", unit), (each) => change(each.trend?.rate), true],
      tolerance && ["Tolerance reached", (each) => each.trend?.tolerance_reached_on ?? "not foreseen", true],
      tolerance && ["At the earliest", (each) => each.trend?.earliest_on ?? "not foreseen", true],
    ];
    return [
      notices(warnings, view.form),
      table("Drift", rows, columns),
      faint(`The error’s change from each calibration to the next. ${LEGEND}`),
    ];
  }
  const view = form(
    forecast,
    row(number("tolerance", "Tolerance of the drift", { size: "" }), submit("Forecast", { class: "" })),
  );
  view.form.dispatchEvent(new Event("submit", { cancelable: true }));
  return view;
}

export function comparisonForm(history) {
  const options = history.map((each) => [
    each.id,
    [each.performed_on, each.certificate_number ?? each.imported_number].filter(Boolean).join(" · "),
  ]);
  async function compare({ first, other }) {
    const { rows, unit, warnings } = await get(`/calibrations/${first}/comparison`, { other });
    const columns = [
      [over("First", unit), (each) => matching(each.reference, each.u), true],
      [over("Second", unit), (each) => matching(each.other_reference, each.other_u), true],
      [over("Second − first", unit), (each) => change(each.difference), true],
      ["Eₙ", (each) => each.difference.en?.toFixed(2).replace("-", "−") ?? "–", true],
    ];
    return [
      notices(warnings),
      table("Comparison", rows, columns),
      faint(`What the two make of the same readings. ${LEGEND}`),
    ];
  }
  return form(
    compare,
    row(
      choice("first", "First", options, { value: history[1].id, size: "medium" }),
      choice("other", "Second", options, { size: "medium" }),
    ),
    actions(submit("Compare", { class: "" })),
  );
}
