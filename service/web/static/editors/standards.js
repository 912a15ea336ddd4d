// The reference standards of a procedure, and its points.

import { get } from "../core/api.js";
import { faint, h, shownWhen } from "../core/dom.js";
import { symbol } from "../core/numbers.js";
import { bind, changed, read } from "../forms/binding.js";
import { choice, field, number } from "../forms/controls.js";
import { list } from "../forms/list.js";
import { kept } from "../forms/quantities.js";

const SHOWS = [
  ["reading", "its own reading, to be corrected"],
  ["indicated", "a readout that holds its coefficients"],
  ["ratio", "an SPRT’s ratio W"],
];
const DEGREES = ["°C", "K", "°F"];

const areDegrees = (...units) => units.every((unit) => DEGREES.includes(symbol(unit)));

export const instrumentName = (each) => [each.serial, each.name].filter(Boolean).join(" · ");
export const standardOptions = (standards) => standards.map((each) => [each.id, instrumentName(each)]);
export const showsChoice = (value) => choice("shows", "It is read as", SHOWS, { value, size: "medium" });

// The units of the standard's calibration in force, or null where it has none today.
export async function unitsOfStandard(id, standards) {
  const standard = standards.find((each) => each.id === id);
  return standard ? (await get(`/calibrations/${standard.calibration_id}`)).units : null;
}

// The unit of what a procedure's standards show, where they agree on one.
export async function unitShown({ standards: used = [], units }, standards) {
  const shown = await Promise.all(
    used.map(async ({ shows, instrument_id: id }) => {
      if (shows === "indicated") return units.reference;
      return shows === "ratio" ? "1" : (await unitsOfStandard(id, standards))?.reading;
    }),
  );
  return new Set(shown).size === 1 ? shown[0] : undefined;
}

export function standardsEditor(stated = [], standards) {
  const controls = (standard) => {
    const id = standard.instrument_id;
    const lapsed = id && !standards.some((each) => each.id === id) && [id, `${standard.name} (not in force)`];
    const options = [["", "choose …"], ...standardOptions(standards), lapsed];
    const instrument = choice("instrument_id", "Standard", options, { value: id, required: true, size: "medium" });
    const name = field("name", "Called", { value: standard.name, required: true });
    const shows = showsChoice(standard.shows);
    instrument.addEventListener("input", async () => {
      const chosen = standards.find((each) => each.id === instrument.input.value);
      name.input.value ||= chosen?.name ?? chosen?.serial ?? "";
      // One that shows degrees by itself still needs its corrections, which a readout's degrees would not get.
      const units = await unitsOfStandard(instrument.input.value, standards);
      if (!units || !areDegrees(units.reading, units.reference) || shows.input.value === "reading") return;
      shows.input.value = "reading";
      changed(shows);
    });
    return [instrument, name, shows, number("resolution", "Its resolution", { value: standard.resolution })];
  };
  const items = stated.map(({ serial, manufacturer, ...standard }) => standard); // an example's serial is no real one
  return [
    faint("The laboratory’s own instruments that are in force. Each calibration cites the one in force on its day."),
    list("standards", { label: "Standards", noun: "standard", items, controls }),
  ];
}

export function pointsEditor(points, { fixedPoints }) {
  const controls = (point) => [
    field("label", "Label", { value: point.label, required: true }),
    referenceOfPoint(point.reference, fixedPoints),
    field("standard", "Measured by", { value: point.standard, placeholder: "any standard" }),
  ];
  return [
    faint("Without points, each calibration chooses its own. “Measured by” is needed only with several standards."),
    list("points", { label: "Points", noun: "point", items: points, controls }),
  ];
}

function referenceOfPoint(reference, fixedPoints) {
  const stated = typeof reference === "number" ? { value: reference } : (reference ?? {});
  if (Object.keys(stated).some((name) => !["fixed_point", "value", "u"].includes(name))) {
    return kept("reference", "Reference", reference, () => referenceOfPoint(undefined, fixedPoints));
  }
  const options = [["", "measured"], ["value", "a fixed value"], { group: "Fixed points", options: fixedPoints }];
  const source = choice(undefined, "Reference", options, { value: "value" in stated ? "value" : stated.fixed_point });
  const value = number(undefined, "Value", { value: stated.value, required: true });
  const u = number(undefined, "u", { value: stated.u });
  const readReference = () => {
    const chosen = read(source);
    return chosen && { ...(chosen === "value" ? { value: read(value) } : { fixed_point: chosen }), u: read(u) };
  };
  const element = h(
    "div",
    { class: "contents" },
    source,
    shownWhen(source, () => source.input.value === "value", value),
    shownWhen(source, () => source.input.value, u),
  );
  return bind(element, { key: "reference", label: "Reference", read: readReference });
}
