// Lists of instruments, records, certificates and drafts, as several views show them.

import { download, get, send } from "../core/api.js";
import { actions, badge, faint, fill, h, link } from "../core/dom.js";
import { recordPath } from "../core/navigation.js";
import { day } from "../core/numbers.js";
import { listing } from "../core/table.js";
import { titleOf } from "../core/words.js";
import { button } from "../forms/form.js";

const PAGE = 50;
const STATUSES = { in_force: ["in force", "good"], replaced: ["replaced", ""], recalled: ["recalled", "bad"] };

// The first page of a list, with a button for the next. `empty` is said where there is nothing.
export async function paged(path, query, show, empty) {
  const [element, items] = [h("div"), []];
  async function load(cursor) {
    const page = await get(path, { ...query, cursor, limit: PAGE });
    items.push(...page.items);
    fill(
      element,
      items.length ? show(items) : faint(empty),
      page.next && actions(button("Show more", () => load(page.next))),
    );
  }
  await load();
  return Object.assign(element, { isEmpty: !items.length });
}

export const instrumentLink = (each) => link(`/instruments/${each.id}`, each.serial);

export const instrumentBadges = (each) => [
  each.retired_at && badge("retired"),
  each.out_of_tolerance && badge("found out of tolerance", "bad"),
];

export const instrumentListing = (instruments) =>
  listing("Instruments", instruments, [
    ["Serial number", (each) => [instrumentLink(each), " ", instrumentBadges(each)]],
    ["Name", (each) => each.name],
    ["Make", (each) => [each.manufacturer, each.model].filter(Boolean).join(" ")],
    ["Owner", (each) => each.owner],
  ]);

export function recordBadges(record) {
  const badges = [
    record.withdrawn && badge("withdrawn", "bad"),
    !record.withdrawn && record.upstream_withdrawn && badge("rests on a withdrawn record", "bad"),
    record.doubts.length > 0 && badge("in doubt", "wary"),
    record.imported && badge("imported"),
  ].filter(Boolean);
  return badges.length > 0 && badges;
}

export const recordListing = (label, records) =>
  listing(label, records, [
    ["Record", (each) => link(recordPath(each), titleOf(each))],
    records.some((each) => each.instrument_serial) && ["Serial number", (each) => each.instrument_serial],
    ["Performed on", (each) => each.performed_on],
    records.some(certificateOf) && ["Certificate", certificateOf],
    records.some(recordBadges) && ["State", recordBadges],
  ]);

export const certificateOf = ({ certificate_id: id, certificate_number: number, imported_number: imported }) =>
  id ? link(`/certificates/${id}`, number) : (number ?? imported);
export const certificateBadge = (certificate) => badge(...STATUSES[certificate.status]);

export const downloads = ({ id, number }, kind = "small") =>
  ["PDF", "DCC"].map((file) =>
    button(file, async () => download(await send("GET", `/certificates/${id}/${file.toLowerCase()}`)), {
      kind,
      "aria-label": `${file} of ${number}`,
    }),
  );

export const certificateListing = (certificates) =>
  listing("Certificates", certificates, [
    ["Number", (each) => link(`/certificates/${each.id}`, each.number)],
    ["Issued", (each) => day(each.issued_at)],
    ["Customer", (each) => each.customer],
    certificates.some((each) => each.order_number) && ["Order", (each) => each.order_number],
    ["Status", (each) => [certificateBadge(each), each.replaced_by && ` by ${each.replaced_by.number}`]],
    ["Download", (each) => actions(downloads(each))],
  ]);

export const draftListing = (drafts, label = "Drafts") =>
  listing(label, drafts, [
    [
      "Draft",
      (each) =>
        link(
          `/drafts/${each.id}`,
          `${each.request.replaces ? "Amendment" : "Certificate"} for ${each.instrument_serial}`,
        ),
    ],
    ["Customer", (each) => each.request.customer.name],
    ["Submitted", (each) => `${day(each.submitted_at)} by ${each.submitted_by}`],
    drafts.some((each) => each.reason) && ["Returned because", (each) => each.reason],
  ]);
