// How a radiation thermometer looked at its source. Lengths are typed in µm and mm, and sent in metres.

import { faint, fold, h, row, shownWhen } from "../core/dom.js";
import { group } from "../forms/binding.js";
import { check, choice, number } from "../forms/controls.js";
import { quantity } from "../forms/quantities.js";

const [MICRO, MILLI] = [-6, -3];

export function radiationEditor(stated) {
  const given = stated ?? {};
  const transfer = check(undefined, "The standard is a radiation thermometer too", { value: Boolean(given.standard) });
  return fold(
    "Radiation settings",
    { open: stated },
    group(
      "radiation",
      { label: "Radiation settings", base: given },
      faint(
        "For a thermometer that shows the temperature of a real source. Temperatures are in the unit of the reference.",
      ),
      row(
        band(given.band),
        number("setting", "Emissivity setting", { value: given.setting, placeholder: "1", size: "" }),
        quantity("detector", "Detector temperature", { value: given.detector }),
      ),
      row(
        quantity("emissivity", "Emissivity of the source", { value: given.emissivity, placeholder: "1" }),
        quantity("surroundings", "Surroundings", { value: given.surroundings }),
        number("distance", "Distance / mm", { value: given.distance, places: MILLI }),
        number("source_diameter", "Source diameter / mm", { value: given.source_diameter, places: MILLI, size: "" }),
      ),
      row(transfer),
      shownWhen(transfer, () => transfer.input.checked, transferStandard(given.standard ?? {})),
    ),
  );
}

const transferStandard = (stated) =>
  group(
    "standard",
    { label: "The standard", base: stated },
    faint("Without a band of its own, it has that of the thermometer under calibration."),
    row(
      band(stated.band, "Standard’s band"),
      number("setting", "Standard’s setting", { value: stated.setting ?? 1, required: true, size: "" }),
    ),
    row(
      quantity("detector", "Standard’s detector", { value: stated.detector }),
      quantity("emissivity", "Source’s emissivity in that band", { value: stated.emissivity }),
    ),
  );

function band(stated = {}, label = "Band") {
  const forms = [
    ["flat", "from … to …"],
    ["mean", "mean and σ"],
  ];
  const form = choice(undefined, label, forms, { value: stated.wavelength ? "mean" : "flat" });
  const shown = (name, ...controls) =>
    shownWhen(form, () => form.input.value === name, h("div", { class: "contents" }, controls));
  return group(
    "band",
    { label, class: "contents" },
    form,
    shown(
      "flat",
      number("from", "From / µm", { value: stated.from, places: MICRO }),
      number("to", "To / µm", { value: stated.to, places: MICRO }),
    ),
    shown(
      "mean",
      quantity("wavelength", "Mean wavelength / µm", { value: stated.wavelength, places: MICRO }),
      quantity("sigma", "σ / µm", { value: stated.sigma, places: MICRO }),
    ),
  );
}
