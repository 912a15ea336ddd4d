// Choosing a calibration equation. Its own controls are made from the API's description of its fields.

import { get } from "../core/api.js";
import { faint, fill, fold, h, row } from "../core/dom.js";
import { labelOf } from "../core/words.js";
import { bind, changed, group, read } from "../forms/binding.js";
import { check, choice, field, number, numbers } from "../forms/controls.js";
import { list } from "../forms/list.js";
import { prose } from "../forms/messages.js";
import { kept, quantity } from "../forms/quantities.js";
import { fileReader } from "./file.js";

const FEW_FIELDS = 3; // a model with no more than this also shows those that have a default

// `propose(units)` puts the models that suit those units first, and takes the likeliest until the user has chosen.
// With `unchosen`, the text of a first option, the choice may be left to the service.
export function modelEditor(stated, { models, measurements }, { unchosen } = {}) {
  const options = (entries) => entries.map((entry) => [entry.type, entry.title]);
  const none = ["", unchosen ?? "choose …"];
  const type = choice("type", "Equation", [none, ...options(models)], {
    value: stated?.type,
    required: !unchosen,
    size: "wide",
  });
  const own = h("div");
  let [isChosen, shown, turn] = [Boolean(stated || unchosen), null, 0];

  function showFields() {
    if (shown === type.input.value) return;
    shown = type.input.value;
    const model = models.find((entry) => entry.type === shown);
    if (!model) return void fill(own);
    const values = stated?.type === shown ? stated : {};
    const control = (each) => controlFor(each, values[each.name], measurements);
    const isPlain = (each) => each.required || (model.fields.length <= FEW_FIELDS && each.default != null);
    const others = model.fields.filter((each) => !isPlain(each));
    fill(
      own,
      faint(prose(model.description)),
      row(model.fields.filter(isPlain).map(control)),
      others.length > 0 &&
        fold(
          "More about this equation",
          { open: others.some((each) => each.name in values) },
          row(others.map(control)),
        ),
    );
  }

  async function propose({ reference, reading }) {
    const mine = ++turn;
    if (!reference || !reading) return;
    // A unit that is not known is reported when the form is sent.
    const { items: suited } = await get("/models", { reference, reading }).catch(() => ({ items: [] }));
    if (mine !== turn || !suited.length) return;
    const others = models.filter((entry) => !suited.some((each) => each.type === entry.type));
    type.offer(
      [none, { group: "For these units", options: options(suited) }, { group: "Others", options: options(others) }],
      isChosen ? type.input.value : suited[0].type,
    );
    if (shown === type.input.value) return;
    showFields();
    changed(own);
  }

  type.addEventListener("input", () => {
    isChosen = true;
    showFields();
  });
  showFields();
  return Object.assign(group("model", { label: "Equation" }, row(type), own), { propose });
}

function controlFor(described, value, measurements) {
  const { name, kind, required, items, choices, fields } = described;
  const label = labelOf(name);
  const usual = described.default == null ? undefined : [described.default].flat().join("; ");
  const options = { value, required, hint: prose(described.description), placeholder: usual, size: "medium" };
  const members = (values = {}) => fields.map((each) => controlFor(each, values[each.name], measurements));

  if (name === "responsivity") return responsivity(value);
  if (name === "measurement")
    return choice(name, "Stored analysis", [["", "none"], ...measurements], { ...options, required: false });
  if (kind === "object" && items)
    return list(name, { label, noun: label.toLowerCase().replace(/s$/, ""), items: value ?? [{}], controls: members });
  if (kind === "object") return group(name, { label, class: "contents" }, members(value));
  if (kind === "choice" && items) return severalChoices(described, options);
  if (kind === "choice")
    return choice(
      name,
      label,
      [
        ["", usual ?? (required ? "choose …" : "automatic")],
        ...choices.filter((each) => each !== usual || each === value),
      ],
      options,
    );
  if (kind === "flag")
    return check(name, label, {
      value: value ?? described.default,
      usual: described.default ?? false,
      hint: options.hint,
    });
  if (kind === "quantity") return quantity(name, label, options);
  if (kind === "text") return field(name, label, options);
  return (items ? numbers : number)(name, label, options);
}

// A list of choices has a select for each of its places.
function severalChoices({ name, choices, items: [least, most] }, { value = [], hint }) {
  const label = labelOf(name);
  const selects = Array.from({ length: Math.min(most, choices.length) }, (_, i) =>
    choice(undefined, `${label}: ${i + 1}`, [["", i < least ? "choose …" : "none"], ...choices], {
      value: value[i],
      required: i < least,
      hint: i === 0 && hint,
    }),
  );
  const readChosen = () => selects.map(read).filter(Boolean);
  return bind(h("div", { class: "contents" }, selects), { key: name, label, read: readChosen });
}

function responsivity(value) {
  const take = (dataset) => ({ responsivity: dataset.responsivity });
  const reader = () =>
    h(
      "div",
      { class: "field full" },
      fileReader("Responsivity file", { content: "responsivity", keys: ["responsivity"], take }),
    );
  return value ? kept("responsivity", "Responsivity", value, reader) : reader();
}
