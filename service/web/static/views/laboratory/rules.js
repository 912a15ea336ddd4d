// The accredited scope, and the policies under which certificates are issued.

import { get, put } from "../../core/api.js";
import { faint, h } from "../../core/dom.js";
import { reload } from "../../core/navigation.js";
import { check, field, number, unit } from "../../forms/controls.js";
import { list } from "../../forms/list.js";
import { done } from "../../forms/messages.js";
import { settingsForm } from "./settings-form.js";

const POLICIES = [
  ["refuse_incomplete", "Refuse an incomplete certificate", "It must state all that ISO/IEC 17025, 7.8 asks for."],
  ["acknowledge_doubts", "Require a reason for each doubt", "The reason is stored, and printed beside the doubt."],
  [
    "second_person",
    "Require a second person",
    "One person submits a draft, and another approves it. Each needs a key.",
  ],
  ["bind_signatory", "Bind the signatory’s name to the key", "Nobody can sign under another’s name."],
];

export const policyChecks = (policies) =>
  h(
    "div",
    { class: "checks" },
    POLICIES.map(([key, label, hint]) => check(key, label, { value: policies[key], usual: null, hint })),
  );

export async function policiesTab() {
  async function save(policies) {
    await put("/laboratory/policies", policies);
    reload(done("Saved. These policies hold from now on."));
  }
  return settingsForm(save, policyChecks(await get("/laboratory/policies")));
}

export async function scopeTab() {
  const scope = await get("/laboratory/scope");
  async function save({ services = [] }) {
    await put("/laboratory/scope", { services });
    reload(done("Saved. Stored calibrations and issued certificates stay as they are."));
  }
  return settingsForm(
    save,
    faint(
      "The CMC is the least expanded uncertainty (k = 2) that the laboratory may state. " +
        "Certificates mark results outside these ranges.",
    ),
    list("services", {
      label: "Services",
      noun: "service",
      items: scope.services,
      fresh: { ranges: [{}] },
      controls: serviceControls,
    }),
  );
}

const serviceControls = (service) => [
  field("name", "Service", {
    value: service.name,
    required: true,
    size: "wide",
    placeholder: "such as Digital thermometers",
  }),
  unit("unit", "Unit", { value: service.unit, required: true }),
  list("ranges", { label: "Ranges", noun: "range", items: service.ranges, controls: rangeControls }),
];

const rangeControls = (range) => [
  number("low", "From", { value: range.low, required: true }),
  number("high", "To", { value: range.high, required: true }),
  number("constant", "CMC", { value: range.constant || undefined }),
  number("proportional", "plus % of the reference", { value: range.proportional || undefined, places: -2, size: "" }),
];
