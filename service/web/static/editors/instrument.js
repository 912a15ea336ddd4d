// Picking an instrument from the register, or describing a new one.

import { get } from "../core/api.js";
import { fill, h, row, shownWhen } from "../core/dom.js";
import { bind, group, read } from "../forms/binding.js";
import { choice, field } from "../forms/controls.js";
import { note } from "../forms/messages.js";
import { instrumentName } from "./standards.js";

const NEW = "new";

export const particulars = (stated = {}) => [
  field("serial", "Serial number", { value: stated.serial, required: true }),
  field("name", "Name", { value: stated.name, placeholder: "what it is" }),
  field("manufacturer", "Manufacturer", { value: stated.manufacturer }),
  field("model", "Model", { value: stated.model }),
  field("owner", "Owner", { value: stated.owner, hint: "Empty if it is our own." }),
];

// Gives two elements: the list, which reads `instrument_id`, and the fields that read a new `instrument`.
export function instrumentPicker(instruments, { value }) {
  const label = "Instrument";
  const byOwner = Map.groupBy(instruments, (each) => each.owner ?? "The laboratory’s own");
  const groups = [...byOwner]
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([owner, each]) => ({ group: owner, options: each.map((one) => [one.id, instrumentName(one)]) }));
  const select = choice(undefined, label, [["", "choose …"], [NEW, "A new instrument"], ...groups], {
    value: value ?? (instruments.length ? "" : NEW),
    required: true,
    size: "medium",
  });
  const isNew = () => select.input.value === NEW;
  const picked = bind(h("div", { class: "contents" }, select), {
    key: "instrument_id",
    label,
    read: () => (isNew() ? undefined : read(select)),
  });
  const [serial, ...others] = particulars();
  const known = h("div", { "aria-live": "polite" });
  serial.addEventListener("change", async () => fill(known, await namesakes(serial.input.value.trim())));
  const described = shownWhen(
    select,
    isNew,
    group("instrument", { label: "New instrument" }, row(serial, others), known),
  );
  picked.take = (instrument) => {
    select.input.append(h("option", { value: instrument.id, selected: true }, instrumentName(instrument)));
    described.hidden = true;
  };
  return [picked, described];
}

async function namesakes(serial) {
  const { items } = serial ? await get("/instruments", { search: serial }) : { items: [] };
  const same = items.filter((each) => each.serial.toLowerCase() === serial.toLowerCase());
  const described = (each) => `${instrumentName(each)}, of ${each.owner ?? "the laboratory"}`;
  return same.map((each) =>
    note(
      `The register already has ${described(each)}. If this is that one, pick it from the list. If not, give its manufacturer.`,
    ),
  );
}
