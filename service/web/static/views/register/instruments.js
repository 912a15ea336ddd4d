// The register of instruments, and one instrument with its history.

import { everything, get } from "../../core/api.js";
import { dotted, faint, fill, fold, h, heading, link, linkButton, row, section } from "../../core/dom.js";
import { may } from "../../core/session.js";
import { listing } from "../../core/table.js";
import { choice } from "../../forms/controls.js";
import { failure } from "../../forms/messages.js";
import { chainView } from "../../results/chain.js";
import {
  certificateListing,
  certificateOf,
  instrumentBadges,
  instrumentListing,
  paged,
  recordBadges,
} from "../../results/lists.js";
import { comparisonForm, driftForm } from "./drift.js";
import { lookupForm } from "./lookup.js";

const SELECTIONS = {
  used: ["/instruments", { retired: false }],
  standards: ["/instruments/standards", {}],
  retired: ["/instruments", { retired: true }],
};

export async function instrumentsView() {
  const shown = choice(
    undefined,
    "Show",
    [
      ["used", "all that are in use"],
      may("reader") && ["standards", "our standards in force"],
      ["retired", "the retired ones"],
    ],
    { size: "medium" },
  );
  const output = h("div");
  const update = async () =>
    fill(output, await paged(...SELECTIONS[shown.input.value], instrumentListing, "There are none.").catch(failure));
  shown.addEventListener("input", update);
  await update();
  return [
    heading(
      "Instruments",
      null,
      may("technician") && [
        linkButton("/instruments/new", "Register an instrument"),
        linkButton("/import", "Import a standard"),
      ],
    ),
    row(shown),
    output,
  ];
}

export async function instrumentView({ id }) {
  const path = `/instruments/${id}`;
  const [instrument, history, certificates] = await Promise.all([
    get(path),
    everything(`${path}/calibrations`),
    paged("/certificates", { instrument_id: id }, certificateListing, "None has been issued."),
  ]);
  const kept = history.filter((each) => !each.withdrawn);
  const latest = kept[0] ?? history[0];
  const about = [
    dotted(instrument.serial, instrument.manufacturer, instrument.model, instrument.owner ?? "the laboratory’s own"),
    " ",
    instrumentBadges(instrument),
  ];
  return [
    heading(
      instrument.name ?? instrument.serial,
      about,
      may("technician") && [
        linkButton(`${path}/edit`, "Edit"),
        linkButton(`/import?instrument=${id}`, "Import a certificate"),
        !instrument.retired_at && linkButton(`/new?instrument=${id}`, "Calibrate", "primary"),
      ],
    ),
    section("Calibrations", history.length ? historyListing(history) : faint("It has none yet.")),
    section("Certificates", certificates),
    kept.length > 0 && section("Look up a value", lookupForm(path, await get(`/calibrations/${latest.id}`))),
    kept.length > 1 && section("Drift", driftForm(path), fold("Compare two calibrations", {}, comparisonForm(kept))),
    latest && section(`Traceability of the calibration of ${latest.performed_on}`, await chainView(latest.id)),
  ];
}

const historyListing = (history) =>
  listing("History", history, [
    ["Performed on", (each) => link(`/calibrations/${each.id}`, each.performed_on)],
    ["Valid until", (each) => each.valid_until],
    ["Equation", (each) => each.model],
    ["Certificate", certificateOf],
    history.some(recordBadges) && ["State", recordBadges],
  ]);
