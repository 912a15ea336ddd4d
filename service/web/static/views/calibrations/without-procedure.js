// A calibration that states everything itself. The service expands it as it does a procedure, and keeps no procedure.

import { get, storing } from "../../core/api.js";
import { fold, h, row, section, shownWhen } from "../../core/dom.js";
import { symbol } from "../../core/numbers.js";
import { may } from "../../core/session.js";
import { budgetEditor } from "../../editors/budget.js";
import { modelEditor } from "../../editors/model.js";
import { radiationEditor } from "../../editors/radiation.js";
import { readingsEditor } from "../../editors/readings.js";
import { hasOwnUncertainty } from "../../editors/series.js";
import { correlationChoice, datesEditor, furtherSettings, unitsEditor } from "../../editors/settings.js";
import { showsChoice, standardOptions, unitShown, unitsOfStandard } from "../../editors/standards.js";
import { bind, changed, read, Unfilled } from "../../forms/binding.js";
import { choice, field, number } from "../../forms/controls.js";
import { form, submit } from "../../forms/form.js";
import { done } from "../../forms/messages.js";

export function withoutProcedure(choices) {
  const standard = standardChoice(choices.standards);
  const units = unitsEditor();
  const model = modelEditor(undefined, choices);
  const correlation = correlationChoice({ unchosen: "choose …" });
  const readings = readingsEditor(choices, { onRead: takeUnits });
  const typedUnits = new Set();
  let turn = 0;

  function suggestUnit(side, unit) {
    if (unit && !typedUnits.has(side)) units.sides[side].input.value = symbol(unit);
  }

  function takeUnits(dataset) {
    if (!read(standard)) suggestUnit("reference", dataset.units.reference);
    suggestUnit("reading", dataset.units.reading);
    follow();
  }

  async function follow() {
    const [mine, standards] = [++turn, read(standard)];
    const theirs = standards && (await unitsOfStandard(standards[0].instrument_id, choices.standards));
    if (mine !== turn) return;
    suggestUnit("reference", theirs?.reference);
    const plan = { standards, units: units.current(), ownUncertainties: true };
    const shown = await unitShown(plan, choices.standards);
    if (mine !== turn) return;
    readings.follow({ ...plan, shown });
    changed(readings);
    await model.propose(plan.units);
  }

  for (const [side, control] of Object.entries(units.sides)) {
    control.addEventListener("input", () => (control.input.value ? typedUnits.add(side) : typedUnits.delete(side)));
  }
  for (const control of [standard, units]) control.addEventListener("input", follow);
  readings.follow({ units: {}, ownUncertainties: true });

  function split({ performed_on, valid_until, points, as_found, adjusted, ...definition }) {
    const stating = points.filter(hasOwnUncertainty);
    if (stating.length > 1 && !definition.reference_correlation) {
      throw new Unfilled(correlation, "say which it is, since a fit averages only what is independent");
    }
    return [
      { name: "Without a procedure", ...definition },
      { performed_on, valid_until, points, as_found, adjusted },
    ];
  }

  const post = storing();
  const store = ({ trial: { request }, instrument: { instrument_id: id, instrument } }) =>
    id ? post(`/instruments/${id}/calibrations`, request) : post("/calibrations", { ...request, instrument });

  const controls = [
    row(datesEditor()),
    section(
      "Readings",
      row(standard, units, number("resolution", "Resolution", { placeholder: "none" })),
      readings,
      shownWhen(standard, () => !read(standard), row(correlation)),
    ),
    section(
      "Equation and budget",
      model,
      fold("Budget", {}, budgetEditor([], choices.results)),
      radiationEditor(),
      furtherSettings({}, choices),
    ),
  ];
  return { controls, readings, split, store, offer: offerAsProcedure };
}

function offerAsProcedure(definition) {
  const store = storing();
  async function save({ name }) {
    const { items } = await get("/procedures", { name });
    if (items.length > 0) throw new Error("A procedure has this name already. Choose another, or revise that one.");
    await store("/procedures", { ...definition, name });
    return done(`The procedure “${name}” is saved. The calibration itself is not saved by this.`);
  }
  const name = field("name", "Name of the procedure", { required: true, size: "wide" });
  return (
    may("signatory") &&
    fold(
      "Keep this equation and budget as a procedure",
      {},
      form(save, row(name, submit("Save as a procedure", { class: "" }))),
    )
  );
}

// It reads as a procedure's list of one standard, or of none.
function standardChoice(standards) {
  const instrument = choice(
    undefined,
    "Standard",
    [["", "none: references are given"], ...standardOptions(standards)],
    { size: "medium" },
  );
  const shows = shownWhen(instrument, () => instrument.input.value, showsChoice());
  const readStandard = () =>
    read(instrument) && [{ name: "Standard", instrument_id: read(instrument), shows: read(shows) }];
  return bind(h("div", { class: "contents" }, instrument, shows), {
    key: "standards",
    label: "Standard",
    read: readStandard,
  });
}
