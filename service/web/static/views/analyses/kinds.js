// The analyses. Each `editor` gives its `controls`, and may want to hear of each result.

import { faint, fold, row, section } from "../../core/dom.js";
import { symbol } from "../../core/numbers.js";
import { fileReader } from "../../editors/file.js";
import { limitsEditor } from "../../editors/limits.js";
import { Fault, group } from "../../forms/binding.js";
import { check, choice, field, longText, number, unit } from "../../forms/controls.js";
import { list } from "../../forms/list.js";
import { quantity, uncertaintyControls } from "../../forms/quantities.js";

export const ANALYSES = {
  plateau: { title: "Plateau", about: "The melts or the freezes in a fixed-point cell’s log.", editor: plateau },
  "size-of-source": {
    title: "Size of source",
    about: "The factor by which a furnace’s glow scales the signal.",
    editor: sizeOfSource,
  },
  "non-linearity": {
    title: "Non-linearity",
    about: "A detector’s departure from linearity, from flux additions.",
    editor: nonLinearity,
  },
  "temperature-drop": {
    title: "Temperature drop",
    about: "How much colder a cavity is than the metal around it.",
    editor: temperatureDrop,
  },
  equations: {
    title: "Other measurement",
    about: "Values with their uncertainties, and any equations between them.",
    editor: equations,
    path: "/measurements",
    hasPlot: false,
  },
};

const PERCENT = { places: -2, size: "" };
const takeRaw = (dataset) => dataset.raw;

function plateau() {
  const limits = limitsEditor();
  const log = fileReader("Log", {
    content: "log",
    keys: ["times", "values", "unit"],
    take: takeRaw,
    onRead: ({ raw }) => limits.showLog(raw),
  });
  const kind = choice("kind", "Look for", [
    ["melt", "melts"],
    ["freeze", "freezes"],
  ]);
  kind.addEventListener("input", limits.forget);
  return { controls: section("The log", row(kind), log, limits), onResult: ({ cycles }) => limits.showFound(cycles) };
}

function sizeOfSource() {
  const effect = fileReader("File of the effect", { content: "effect", keys: ["diameters", "values"], take: takeRaw });
  const takeProfile = ({ raw, units }) => {
    const [diameters, positions] = [effect.current()?.units.reference, units.reference].map(symbol);
    if (diameters !== positions)
      throw new Fault(
        profile,
        `its positions are in ${positions}, and the effect’s diameters in ${diameters}; they need one unit`,
      );
    return raw;
  };
  const profile = fileReader("File of the profile", {
    content: "profile",
    keys: ["positions", "values"],
    take: takeProfile,
  });
  return {
    controls: [
      section(
        "The instrument’s effect",
        group(
          "effect",
          { label: "Effect" },
          effect,
          row(number("u_rel", "u of the whole effect / %", PERCENT), number("u", "Noise of each value", { size: "" })),
        ),
      ),
      section(
        "The furnace’s profile",
        group(
          "profile",
          { label: "Profile" },
          profile,
          row(
            number("centre", "Position of the target", { placeholder: "0", size: "" }),
            number("u_rel", "u of the profile / %", PERCENT),
          ),
        ),
        row(
          number("target_diameter", "Diameter of the target", {
            required: true,
            size: "",
            hint: "In the files’ unit of length.",
          }),
        ),
      ),
    ],
  };
}

function nonLinearity() {
  return {
    controls: section(
      "The additions",
      faint("Each row has the signal of one flux, of the other, and of both, less the dark signal."),
      fileReader("File of the additions", {
        content: "additions",
        keys: ["first", "second", "both", "unit"],
        take: takeRaw,
      }),
      fold(
        "Noise and terms",
        {},
        row(
          number("u_rel", "Noise of each signal / %", { ...PERCENT, placeholder: "from the scatter" }),
          number("u", "Constant noise", { size: "" }),
          number("degree", "Highest power", { placeholder: "automatic", size: "" }),
          check("logarithmic", "Fit the logarithmic term", { usual: true }),
        ),
      ),
    ),
  };
}

function temperatureDrop() {
  const needed = (key, label) => quantity(key, label, { required: true });
  return {
    controls: section(
      "The cavity",
      row(needed("temperature", "Temperature of the metal"), unit("unit", "Its unit", { value: "K", required: true })),
      row(needed("emissivity", "Emissivity of the wall"), needed("conductivity", "Conductivity / W/(m·K)")),
      row(
        needed("thickness", "Thickness of the back wall"),
        needed("aperture_radius", "Radius of the aperture"),
        needed("length", "Length of the cavity"),
        unit("length_unit", "Unit of length", { value: "mm", required: true }),
      ),
      row(quantity("angle", "Angle of the back wall / °", { placeholder: "0", hint: "30 for a cone of 120°." })),
    ),
  };
}

function equations() {
  const named = () => [field("name", "Name", { required: true, size: "narrow", class: "code" }), unit("unit", "Unit")];
  const difference = () =>
    check("difference", "A difference", { title: "It converts between K, °C and °F without the offset" });
  const input = () => [
    named(),
    number("value", "Value", { required: true, size: "" }),
    uncertaintyControls({}, { without: ["expression", "measurement", "from_residuals"], label: "Uncertainty" }),
    difference(),
  ];
  const output = () => [
    named(),
    number("start", "Starting value", { size: "", placeholder: "if it is implicit" }),
    difference(),
  ];
  const lines = (typed) => typed.split("\n").filter((line) => line.trim());
  return {
    controls: [
      section(
        "Inputs",
        list("inputs", { label: "Inputs", noun: "input", adding: "Add an input", items: [{}], controls: input }),
      ),
      section(
        "Equations",
        faint("Without equations, the inputs themselves are the results."),
        row(
          longText("equations", "One equation on each line", {
            parse: lines,
            rows: 3,
            class: "code",
            placeholder: "P = m*g/A",
          }),
        ),
        list("outputs", { label: "Outputs", noun: "output", adding: "Add an output", controls: output }),
      ),
    ],
  };
}
