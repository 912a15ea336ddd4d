// A tolerance or a class, with its decision rule.

import { h, row, shownWhen } from "../core/dom.js";
import { bind, Fault, group, locate, read } from "../forms/binding.js";
import { choice, field, number, unit } from "../forms/controls.js";

const KINDS = [
  ["", "none is stated"],
  ["tolerance", "a tolerance, ±"],
  ["limits", "a lower and an upper limit"],
  ["class", "a tolerance class"],
];
const CLASSES = [
  ["", "choose …"],
  { group: "Thermocouples, IEC 60584-1", options: ["1", "2", "3"] },
  { group: "Platinum sensors, IEC 60751", options: ["AA", "A", "B", "C"] },
];

export function conformityEditor(stated) {
  const rule = stated ?? {};
  const first = !stated ? "" : rule.class ? "class" : rule.tolerance ? "tolerance" : "limits";
  const kind = choice(undefined, "Conformity with", KINDS, { value: first, size: "medium" });
  const shown = (kinds, ...controls) =>
    shownWhen(kind, () => kinds.includes(kind.input.value), h("div", { class: "contents" }, controls));
  const guardBands = [
    ["0", "simple acceptance"],
    ["1", "a guard band of U"],
  ];
  const controls = group(
    undefined,
    {},
    row(
      kind,
      shown(["tolerance"], limit("tolerance", "Tolerance", rule.tolerance)),
      shown(
        ["class"],
        choice("class", "Class", CLASSES, { value: rule.class, required: true }),
        choice(
          "construction",
          "Platinum element",
          [
            ["", "not stated"],
            ["wire", "wire-wound"],
            ["film", "thin film"],
          ],
          { value: rule.construction },
        ),
      ),
    ),
    row(shown(["limits"], limit("lower", "Lower limit", rule.lower))),
    row(shown(["limits"], limit("upper", "Upper limit", rule.upper))),
    row(
      shown(
        ["tolerance", "limits", "class"],
        choice("guard_band", "Decision rule", guardBands, { value: rule.guard_band, parse: Number }),
        choice(
          "statement",
          "Verdicts",
          [
            ["binary", "pass or fail"],
            ["non-binary", "also conditional"],
          ],
          { value: rule.statement },
        ),
        field("specification", "The limits come from", {
          value: rule.specification,
          size: "medium",
          placeholder: "such as the data sheet",
        }),
      ),
      shown(
        ["tolerance", "limits"],
        unit("unit", "Unit of the limits", { value: rule.unit, placeholder: "the reference’s", size: "" }),
      ),
    ),
  );

  function readRule() {
    const found = read(controls);
    if (found && !(found.class ?? found.tolerance ?? found.lower ?? found.upper))
      throw new Fault(kind, "give the limit");
    return found;
  }

  return bind(h("div", {}, controls), {
    key: "conformity",
    label: "Conformity",
    read: readRule,
    child: (step) => locate(controls, [step]),
  });
}

function limit(key, label, stated) {
  const given = stated ?? {};
  const share = number("proportional", "and % of the value", {
    value: given.proportional || undefined,
    places: -2,
    size: "",
  });
  const hasShare = () => share.input.value.trim();
  return group(
    key,
    { label, class: "contents" },
    number("constant", label, { value: given.constant }),
    share,
    shownWhen(
      share,
      hasShare,
      choice(
        "of",
        "That value is",
        [
          ["reference", "the reference"],
          ["reading", "the reading"],
        ],
        { value: given.of },
      ),
    ),
    shownWhen(
      share,
      hasShare,
      choice(
        "combine",
        "The limit is",
        [
          ["sum", "their sum"],
          ["greater", "the greater"],
        ],
        { value: given.combine },
      ),
    ),
  );
}
