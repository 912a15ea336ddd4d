// Every field of a certificate or an amendment, with what is still missing, up to its submission or its issue.

import { everything, get, getIfAny, post, storing, withoutNulls } from "../../core/api.js";
import { closing, dotted, faint, h, heading, link, row, section } from "../../core/dom.js";
import { go } from "../../core/navigation.js";
import { caller, may } from "../../core/session.js";
import { titleOf } from "../../core/words.js";
import {
  acknowledgementsEditor,
  ambientEditor,
  methodControls,
  partyControls,
  presentationControls,
} from "../../editors/certificate.js";
import { group } from "../../forms/binding.js";
import { date, field, longText } from "../../forms/controls.js";
import { button, confirmed, datesConfirmed, liveForm } from "../../forms/form.js";
import { done, note } from "../../forms/messages.js";
import { previewButton, reviewView, withRemedies } from "../../results/review.js";

// The service fills in what a request leaves out, so a field that was emptied on the page is sent as empty.
const EMPTIED = { annex: false, units: {}, conditions: [], acknowledgements: [] };
const STAND_IN = "to be stated";
const NO_AMBIENT = { temperature: null, humidity: null, pressure: null };

// `amend` is the id of a certificate to replace, and `draft` that of a returned draft to start from.
export async function preparationView({ id, amend, draft }) {
  const path = `/calibrations/${id}`;
  const [calibration, record, laboratory, policies] = await Promise.all([
    get(path),
    get(`/records/${id}`),
    getIfAny("/laboratory"),
    get("/laboratory/policies"),
  ]);
  if (!laboratory) {
    const describe = link("/laboratory", "Describe the laboratory");
    return [
      heading("New certificate"),
      note(["A certificate states the laboratory’s particulars. ", describe, " first."]),
    ];
  }
  const certificates = await everything("/certificates", { instrument_id: calibration.instrument_id });
  const earlier = certificates.filter((each) => !each.replaced_by);
  const returned = draft && (await get(`/drafts/${draft}`));
  const replacedId = amend ?? returned?.request.replaces?.certificate_id;
  const replaced = replacedId && (await get(`/certificates/${replacedId}`));
  const { inherited, warnings } = await groundwork(calibration, replaced);
  const parties = replaced ? { signatory: replaced.signatory } : await lastParties(calibration);
  const start = withoutNulls(returned?.request ?? { ...inherited, ...parties });
  if (policies.bind_signatory && may("signatory")) start.signatory = caller.name;
  const emptied = Object.fromEntries(Object.keys(inherited).map((name) => [name, EMPTIED[name] ?? null]));

  async function review(values) {
    const body = { ...emptied, ...values, ambient: { ...NO_AMBIENT, ...values.ambient } };
    const found = await post(`${path}/certificates/review`, body);
    return [
      reviewView(found, calibration, { form: view.form, withDoubts: false }),
      decisions(id, body, policies, view.form),
    ];
  }

  const view = liveForm(
    review,
    { eager: true },
    controls(start, warnings, replaced),
    h("h2", {}, "Before it is issued"),
  );
  return [
    heading(
      replaced ? `Amend certificate ${replaced.number}` : "New certificate",
      link(path, `${titleOf(record)}: calibration of ${calibration.performed_on}`),
    ),
    returned?.reason && note(`${returned.decided_by} returned the draft: “${returned.reason}”`),
    !replaced &&
      earlier.length > 0 &&
      faint(
        "To replace an earlier certificate of this instrument, amend it instead: ",
        dotted(...earlier.map((each) => link(`${path}/certificate?amend=${each.id}`, each.number))),
      ),
    view,
  ];
}

// What the certificate inherits from its procedure and from the one that it replaces, and the doubts that it would
// print. The review of a request that states nothing of its own gives both.
async function groundwork(calibration, replaced) {
  const standIns = replaced
    ? { replaces: { certificate_id: replaced.id, reason: STAND_IN } }
    : { customer: { name: STAND_IN, address: { city: STAND_IN } } };
  const blank = { ...standIns, signatory: STAND_IN };
  const { request, warnings } = await post(`/calibrations/${calibration.id}/certificates/review`, blank).catch(
    async (error) => {
      // Something that is inherited does not suit this calibration. The form shows what, and lets the user mend it.
      if (error.status !== 422 || !replaced) throw error;
      return { request: await get(`/certificates/${replaced.id}/request`), warnings: calibration.warnings };
    },
  );
  const inherited = Object.entries(withoutNulls(request)).filter(([name]) => !(name in blank));
  return { inherited: Object.fromEntries(inherited), warnings: withRemedies(warnings, calibration) };
}

// The address of the owner's last certificate is offered again.
async function lastParties({ instrument_id: instrumentId }) {
  const { owner } = await get(`/instruments/${instrumentId}`);
  const { items } = await get("/certificates", owner ? { customer: owner } : { instrument_id: instrumentId });
  const last = items.find((each) => !owner || each.customer === owner);
  return {
    customer: last ? (await get(`/certificates/${last.id}/request`)).customer : { name: owner },
    signatory: caller.key_id && may("signatory") ? caller.name : last?.signatory,
  };
}

const controls = (start, warnings, replaced) => [
  replaced &&
    group(
      "replaces",
      { base: { certificate_id: replaced.id } },
      row(
        longText("reason", "Reason for the amendment", {
          value: start.replaces?.reason,
          required: true,
          hint: "The new certificate prints this, with what was changed.",
        }),
      ),
    ),
  section(
    "Customer and item",
    group("customer", { label: "Customer" }, partyControls(start.customer, "Customer")),
    row(
      field("order_number", "Order number", { value: start.order_number }),
      date("received_on", "Received on", { value: start.received_on, past: true }),
      date("started_on", "Work began on", { value: start.started_on, past: true }),
      field("item_condition", "Condition of the item", {
        value: start.item_condition,
        size: "wide",
        placeholder: "as it came, and any repair",
      }),
    ),
  ),
  section("Method and conditions", methodControls(start, ambientEditor(start.ambient))),
  section(
    "Statements",
    presentationControls(start),
    acknowledgementsEditor(warnings, start.acknowledgements),
    row(field("signatory", "Signatory", { value: start.signatory, required: true, size: "medium" })),
  ),
];

function decisions(calibrationId, body, policies, form) {
  const store = storing();
  async function submitDraft() {
    if (!(await datesConfirmed(form))) return;
    const draft = await store(`/calibrations/${calibrationId}/drafts`, body);
    go(`/drafts/${draft.id}`, done("The draft is submitted for approval."));
  }
  async function issue() {
    if (!(await datesConfirmed(form))) return;
    if (
      !(await confirmed(
        "An issued certificate takes the next number, and can only be replaced.",
        "Issue the certificate",
      ))
    )
      return;
    const certificate = await store(`/calibrations/${calibrationId}/certificates`, body);
    go(`/certificates/${certificate.id}`, done(`Certificate ${certificate.number} has been issued.`));
  }
  const mayIssue = may("signatory") && !policies.second_person;
  return closing(
    [
      previewButton(calibrationId, body, form),
      button("Submit for approval", submitDraft, { kind: mayIssue ? "" : "primary", form }),
      mayIssue && button("Issue", issue, { kind: "primary", form }),
    ],
    "A preview and a draft use no number.",
  );
}
