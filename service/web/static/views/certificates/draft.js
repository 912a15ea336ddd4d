// A draft certificate, for a signatory to approve or return.

import { get, post, storing } from "../../core/api.js";
import { actions, badge, facts, fold, heading, link, linkButton, row, section } from "../../core/dom.js";
import { go, reload } from "../../core/navigation.js";
import { day } from "../../core/numbers.js";
import { caller, may } from "../../core/session.js";
import { acknowledgementsEditor } from "../../editors/certificate.js";
import { field } from "../../forms/controls.js";
import { confirmed, form, submit } from "../../forms/form.js";
import { done, failure, note, notices } from "../../forms/messages.js";
import { previewButton, reviewView, withRemedies } from "../../results/review.js";

const STATUSES = {
  submitted: ["awaiting approval", "wary"],
  approved: ["approved", "good"],
  returned: ["returned", "bad"],
};

export async function draftView({ id }) {
  const draft = await get(`/drafts/${id}`);
  const { request, status } = draft;
  const path = `/calibrations/${draft.calibration_id}`;
  const [calibration, policies] = await Promise.all([get(path), get("/laboratory/policies")]);
  const isOpen = status === "submitted";
  const needsAnother = policies.second_person && draft.submitted_by === caller.name;
  const mayApprove = isOpen && may("signatory") && !needsAnother;
  const { warnings, findings } =
    isOpen && may("technician")
      ? await reviewed(draft, calibration, mayApprove)
      : { findings: notices(draft.warnings) };
  const decided = draft.decided_at && `${day(draft.decided_at)} by ${draft.decided_by}`;
  return [
    heading(
      `Draft ${request.replaces ? "amendment" : "certificate"} for ${draft.instrument_serial}`,
      badge(...STATUSES[status]),
      isOpen && may("technician") && previewButton(calibration.id, request),
      status === "returned" &&
        may("technician") &&
        linkButton(`${path}/certificate?draft=${id}`, "Correct and submit again", "primary"),
      draft.certificate_id && linkButton(`/certificates/${draft.certificate_id}`, "Open the certificate", "primary"),
    ),
    facts(
      ["Calibration", link(path, calibration.performed_on)],
      ["Customer", request.customer.name],
      ["Order", request.order_number],
      ["Method", request.method],
      [
        "Amendment",
        request.replaces && [
          link(`/certificates/${request.replaces.certificate_id}`, "The certificate"),
          ` is replaced: ${request.replaces.reason}`,
        ],
      ],
      ["Submitted", `${day(draft.submitted_at)} by ${draft.submitted_by}`],
      [status === "returned" ? "Returned" : "Approved", decided],
      ["Because", draft.reason],
    ),
    findings,
    isOpen &&
      may("signatory") &&
      section(
        "Decision",
        needsAnother
          ? note("You submitted this draft, and the laboratory’s policy needs a second person to approve it.")
          : approval(draft, warnings, policies),
        fold("Return it", {}, returning(draft)),
      ),
  ];
}

// How the draft stands today. One whose calibration has been recalled since can only be returned.
async function reviewed(draft, calibration, mayApprove) {
  try {
    const review = await post(`/calibrations/${calibration.id}/certificates/review`, draft.request);
    return {
      warnings: withRemedies(review.warnings, calibration),
      findings: reviewView(review, calibration, { withDoubts: !mayApprove }),
    };
  } catch (error) {
    return { warnings: [], findings: failure(error) };
  }
}

function approval({ id, request }, warnings, policies) {
  const store = storing();
  async function approve(body) {
    const question = "Approval issues the certificate. It takes the next number, and can only be replaced.";
    if (!(await confirmed(question, "Issue the certificate"))) return;
    const certificate = await store(`/drafts/${id}/approve`, body);
    go(`/certificates/${certificate.id}`, done(`Certificate ${certificate.number} has been issued.`));
  }
  const signatory = policies.bind_signatory ? caller.name : request.signatory;
  return form(
    approve,
    acknowledgementsEditor(warnings, request.acknowledgements),
    row(
      field("signatory", "Signatory", {
        value: signatory,
        required: true,
        readonly: policies.bind_signatory,
        size: "medium",
      }),
    ),
    actions(submit("Approve and issue")),
  );
}

function returning({ id }) {
  async function sendBack(body) {
    await post(`/drafts/${id}/return`, body);
    reload(done("The draft is returned."));
  }
  return form(
    sendBack,
    row(field("reason", "What must be corrected", { required: true, size: "wide" })),
    actions(submit("Return the draft", { class: "" })),
  );
}
