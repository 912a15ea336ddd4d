// Withdrawing a record: first what that touches, then the step itself, and last whom to notify.

import { everything, get, post } from "../../core/api.js";
import { actions, faint, fill, h, heading, link, row, section } from "../../core/dom.js";
import { go, recordPath } from "../../core/navigation.js";
import { day } from "../../core/numbers.js";
import { listing } from "../../core/table.js";
import { titleOf } from "../../core/words.js";
import { choice, field } from "../../forms/controls.js";
import { confirmed, form, submit } from "../../forms/form.js";
import { done, failure } from "../../forms/messages.js";
import { impactView } from "../../results/impact.js";
import { recordListing } from "../../results/lists.js";

const nameOf = (record) =>
  [`${titleOf(record)}: ${record.kind}`, record.performed_on].filter(Boolean).join(" of ") +
  (record.imported_number ? ` (${record.imported_number})` : "");

export async function withdrawalView({ id }) {
  const record = await get(`/records/${id}`);
  if (record.withdrawn) return recallView({ id });
  const path = recordPath(record);
  const [dependents, siblings] = await Promise.all([
    everything(`${path}/dependents`),
    everything(record.instrument_id ? `/instruments/${record.instrument_id}/calibrations` : "/measurements"),
  ]);
  const isCandidate = (each) =>
    each.id !== id && !each.withdrawn && !each.upstream_withdrawn && !dependents.some((one) => one.id === each.id);
  const offered = siblings
    .filter(isCandidate)
    .map((each) => [
      each.id,
      [each.name, each.performed_on, each.certificate_number ?? each.imported_number, `stored ${day(each.stored_at)}`]
        .filter(Boolean)
        .join(" · "),
    ]);
  const replacement = choice("replaced_by", "Replacement", [["", "none"], ...offered], {
    size: "wide",
    hint: `A corrected ${record.kind} must be stored first. Choosing it shows how far each result would move.`,
  });
  const shifts = h("div");
  replacement.addEventListener("input", async () => {
    const corrected = replacement.input.value;
    fill(shifts, corrected && faint("Computing …"));
    const found = corrected && dependents.length > 0 && (await impactView(path, dependents, corrected).catch(failure));
    if (corrected === replacement.input.value) fill(shifts, found);
  });

  async function withdraw(body) {
    if (!(await confirmed(`Withdraw “${nameOf(record)}”? This cannot be undone.`, "Withdraw for good"))) return;
    await post(`${path}/withdraw`, body);
    go(`/records/${id}/recall`, done(`The ${record.kind} is withdrawn.`));
  }

  return [
    heading(`Withdraw a ${record.kind}`, link(path, nameOf(record))),
    h(
      "p",
      {},
      "Lookups stop using it, new work cannot cite it, and all that rests on it is flagged. The record itself stays.",
    ),
    section("What this touches", touched(record, dependents)),
    section(
      "Replacement and reason",
      form(
        withdraw,
        row(replacement),
        shifts,
        row(field("reason", "Reason", { required: true, size: "wide" })),
        actions(submit("Withdraw", { class: "danger" })),
      ),
    ),
  ];
}

function touched(record, dependents) {
  return [
    record.certificate_id &&
      h(
        "p",
        {},
        "Its own certificate ",
        link(`/certificates/${record.certificate_id}`, record.certificate_number),
        " will be recalled.",
      ),
    dependents.length === 0
      ? faint("No other record rests on it.")
      : [
          h(
            "p",
            {},
            "These records rest on it, and will be flagged.",
            dependents.some((each) => each.certificate_id) && " Their certificates will be recalled.",
          ),
          recordListing("What rests on it", dependents),
        ],
  ];
}

export async function recallView({ id }) {
  const [record, recall] = await Promise.all([get(`/records/${id}`), get(`/records/${id}/recall`)]);
  const path = recordPath(record);
  const dependents = recall.replaced_by ? await everything(`${path}/dependents`) : [];
  const replacement =
    recall.replaced_by && link(recordPath({ id: recall.replaced_by, kind: record.kind }), "its replacement");
  return [
    heading("Recall", link(path, nameOf(record))),
    h(
      "p",
      {},
      `Withdrawn on ${day(recall.withdrawn_at)} by ${recall.withdrawn_by}: “${recall.reason}”`,
      replacement && [" See ", replacement, "."],
    ),
    section(
      "Whom to notify",
      recall.customers.length
        ? customerListing(recall.customers)
        : faint("No customer holds a result that rests on it."),
    ),
    recall.certificates.length > 0 && section("Certificates to replace", recalledListing(recall.certificates)),
    dependents.length > 0 && section("How far the results move", await impactView(path, dependents).catch(failure)),
  ];
}

const customerListing = (customers) =>
  listing("Whom to notify", customers, [
    ["Customer", (each) => h("b", {}, each.name)],
    [
      "Email",
      (each) =>
        each.email && h("a", { href: `mailto:${encodeURIComponent(each.email).replace("%40", "@")}` }, each.email),
    ],
    ["Phone", (each) => each.phone],
    ["Certificates", (each) => each.certificate_numbers.join(", ") || "none was issued"],
  ]);

const recalledListing = (certificates) =>
  listing("Certificates to replace", certificates, [
    ["Number", (each) => link(`/certificates/${each.id}`, each.number)],
    ["Customer", (each) => each.customer],
    ["Instrument", (each) => link(`/instruments/${each.instrument_id}`, each.instrument_serial)],
  ]);
