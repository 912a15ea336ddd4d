// Entering an instrument in the register, correcting it, and retiring it.

import { everything, get, post, storing } from "../../core/api.js";
import { actions, faint, heading, link, row, section } from "../../core/dom.js";
import { go } from "../../core/navigation.js";
import { day } from "../../core/numbers.js";
import { listing } from "../../core/table.js";
import { labelOf } from "../../core/words.js";
import { particulars } from "../../editors/instrument.js";
import { field } from "../../forms/controls.js";
import { form, submit } from "../../forms/form.js";
import { done, notices } from "../../forms/messages.js";

const FIELDS = ["serial", "name", "manufacturer", "model", "owner"];

const showSaved = (instrument, text) => go(`/instruments/${instrument.id}`, [done(text), notices(instrument.warnings)]);

export function registrationView() {
  const store = storing();
  const register = async (values) => showSaved(await store("/instruments", values), "The instrument is registered.");
  return [heading("Register an instrument"), form(register, row(particulars()), actions(submit("Register")))];
}

export async function correctionView({ id }) {
  const path = `/instruments/${id}`;
  const [instrument, changes] = await Promise.all([get(path), everything(`${path}/changes`)]);
  async function correct({ reason, ...values }) {
    const altered = FIELDS.map((name) => [name, values[name] ?? null]).filter(
      ([name, value]) => value !== instrument[name],
    );
    showSaved(await post(`${path}/correct`, { ...Object.fromEntries(altered), reason }), "The register is corrected.");
  }
  return [
    heading(`Edit ${instrument.serial}`, [
      "Issued certificates stay as they are. ",
      link(path, "Back to the instrument"),
    ]),
    form(
      correct,
      row(particulars(instrument)),
      row(field("reason", "Reason for the change", { required: true, size: "wide" })),
      actions(submit("Save")),
    ),
    retirement(instrument),
    changes.length > 0 && section("Earlier changes", changeListing(changes)),
  ];
}

function retirement({ id, retired_at: retiredAt }) {
  const [step, outcome] = retiredAt
    ? ["reinstate", "The instrument is in use again."]
    : ["retire", "The instrument is retired."];
  const act = async (body) => showSaved(await post(`/instruments/${id}/${step}`, body), outcome);
  return section(
    retiredAt ? `Retired on ${day(retiredAt)}` : "Take it out of use",
    faint("A retired instrument is neither due nor offered as a standard. Its records and certificates stay."),
    form(
      act,
      row(field("reason", `Reason to ${step} it`, { required: true, size: "wide" })),
      actions(submit(labelOf(step), { class: "" })),
    ),
  );
}

function changeListing(changes) {
  const inWords = ({ before, after }) => {
    if (before.retired_at !== after.retired_at) return after.retired_at ? "Retired" : "Reinstated";
    const altered = FIELDS.filter((name) => before[name] !== after[name]);
    return altered.map((name) => `${labelOf(name)}: ${before[name] ?? "none"} → ${after[name] ?? "none"}`).join("; ");
  };
  return listing("Changes", changes, [
    ["When", (each) => `${day(each.changed_at)} by ${each.changed_by}`],
    ["What", inWords],
    ["Why", (each) => each.reason],
  ]);
}
