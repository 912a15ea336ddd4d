// From readings to a stored calibration, under a procedure or without one.

import { everything } from "../../core/api.js";
import { actions, closing, faint, fill, h, heading, link, row, section } from "../../core/dom.js";
import { go } from "../../core/navigation.js";
import { may } from "../../core/session.js";
import { instrumentPicker } from "../../editors/instrument.js";
import { applyCorrelation } from "../../editors/series.js";
import { loadChoices } from "../../editors/settings.js";
import { readWithin, Unfilled } from "../../forms/binding.js";
import { choice } from "../../forms/controls.js";
import { button, confirmed, datesConfirmed, liveForm, submit } from "../../forms/form.js";
import { done, failure, notices } from "../../forms/messages.js";
import { curveView } from "../../results/curve.js";
import { plotsOf, runTrial } from "../../results/trial.js";
import { verdictsView } from "../../results/verdicts.js";
import { entriesOf } from "./repeating.js";
import { underProcedure } from "./under-procedure.js";
import { withoutProcedure } from "./without-procedure.js";

const NONE = "none";

// It may be given the id of a `procedure`, of an `instrument`, or of a calibration to enter `again`.
export async function newCalibrationView({ procedure, instrument, again }) {
  const [choices, procedures, instruments, earlier] = await Promise.all([
    loadChoices(),
    everything("/procedures"),
    everything("/instruments", { retired: false }),
    again && entriesOf(again),
  ]);
  const [procedureId, instrumentId] = earlier ? [earlier.procedure.id, earlier.instrument_id] : [procedure, instrument];
  if (earlier?.procedure.superseded) procedures.push(earlier.procedure);
  const named = procedures
    .map((each) => [each.id, each.superseded ? `${each.name}, version ${each.version}` : each.name])
    .sort(([, a], [, b]) => a.localeCompare(b));
  const chooser = choice(
    undefined,
    "Procedure",
    [procedures.length > 0 && ["", "choose …"], ...named, [NONE, "Without a procedure"]],
    { value: procedureId, size: "medium" },
  );
  const [picked, described] = may("technician") ? instrumentPicker(instruments, { value: instrumentId }) : [];
  const filing = h("div", {}, row(chooser, picked), described);
  const hint = faint("A procedure holds the equation, the standards and the budget. ", link("/procedures", "See them"));
  const work = h("div");
  const whole = h("div", {}, filing, work);
  let [shown, hasEntries] = [null, false];

  async function showWork() {
    const chosen = chooser.input.value;
    if (hasEntries && !(await confirmed("Another procedure starts with empty readings.", "Change the procedure"))) {
      chooser.input.value = shown;
      return;
    }
    [shown, hasEntries] = [chosen, false];
    if (!chosen) return void fill(work, hint);
    const followed = procedures.find((each) => each.id === chosen);
    const job = await (followed
      ? underProcedure(followed, choices, chosen === procedureId ? earlier : undefined)
      : withoutProcedure(choices));
    if (shown === chosen) fill(work, jobForm(job, filing, whole));
  }

  chooser.addEventListener("input", () => showWork().catch((error) => fill(work, failure(error))));
  work.addEventListener("input", () => (hasEntries = true));
  await showWork();
  return [
    heading(
      "New calibration",
      earlier && [
        "It starts from the entries of ",
        link(`/calibrations/${again}`, "an earlier one"),
        ", and cites the standards that are now in force for that day.",
      ],
    ),
    whole,
  ];
}

// A job has its `controls` and its `readings` among them. It can `split` the form's values into a definition and the
// day's readings, `store` a trial for an instrument, and perhaps `offer` to keep the definition.
function jobForm(job, filing, whole) {
  async function compute(values) {
    if (!values.points) throw new Unfilled(job.readings.control, "enter the readings");
    const [definition, readings] = job.split(values);
    applyCorrelation(readings, definition.reference_correlation);
    const trial = await runTrial(definition, readings);
    async function save() {
      const instrument = readWithin(filing);
      if (!(await datesConfirmed(view.form))) return;
      const stored = await job.store({ trial, readings, instrument });
      go(`/calibrations/${stored.id}`, done("The calibration is saved."));
    }
    return section(
      "Result",
      notices(trial.warnings, view.form),
      verdictsView(trial, trial),
      curveView(trial, { plot: plotsOf(trial) }),
      job.offer?.(definition),
      may("technician") &&
        closing(
          button("Save the calibration", save, { kind: "primary", form: whole }),
          "A saved calibration is never changed or deleted. It can be withdrawn.",
        ),
    );
  }
  const view = liveForm(compute, {}, job.controls, actions(submit("Compute")));
  return view;
}
