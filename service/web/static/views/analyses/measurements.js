// The analyses that can be made, the measurements that are stored, and one of those.

import { get, send } from "../../core/api.js";
import { actions, dotted, h, heading, link, section } from "../../core/dom.js";
import { titleOf } from "../../core/words.js";
import { notices } from "../../forms/messages.js";
import { chainView } from "../../results/chain.js";
import { paged, recordListing } from "../../results/lists.js";
import { measurementResult } from "../../results/measurement.js";
import { recomputeButton, standingButtons, storageLine, usesSection } from "../../results/record.js";
import { ANALYSES } from "./kinds.js";
import { PLANS } from "./plans.js";

export async function analysesView() {
  const cards = (path, kinds) =>
    h(
      "ul",
      { class: "cards" },
      Object.entries(kinds).map(([kind, { title, about }]) =>
        h("li", {}, link(`${path}/${kind}`, title), h("p", {}, about)),
      ),
    );
  return [
    heading(
      "Analyses",
      "A stored result can be a reading or a line of a budget. " +
        "It is then one source in every calibration that uses it.",
    ),
    cards("/analyses", ANALYSES),
    section("Before you measure", cards("/plans", PLANS)),
    section(
      "Stored results",
      await paged("/measurements", {}, (records) => recordListing("Stored results", records), "There are none yet."),
    ),
  ];
}

export async function measurementView({ id }) {
  const path = `/measurements/${id}`;
  const [answer, record, { analysis }, uses] = await Promise.all([
    get(path),
    get(`/records/${id}`),
    get(`${path}/request`),
    usesSection(path),
  ]);
  return [
    heading(
      titleOf(record),
      dotted(answer.performed_on, answer.valid_until && `valid until ${answer.valid_until}`, answer.scale),
      standingButtons(record),
    ),
    notices(answer.warnings),
    section(
      "Result",
      measurementResult(answer, analysis && send("GET", `${path}/plot`)),
      actions(recomputeButton(path)),
    ),
    answer.cites.length > 0 && section("Traceability", await chainView(id, "measurement")),
    uses,
    storageLine(record),
  ];
}
