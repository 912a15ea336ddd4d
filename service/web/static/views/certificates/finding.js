// Finding a certificate in the register, and checking a certificate's file.

import { certificateBody, post } from "../../core/api.js";
import { actions, facts, h, heading, link, linkButton, row } from "../../core/dom.js";
import { choice, date, dropZone, field, fileField } from "../../forms/controls.js";
import { form, liveForm, submit } from "../../forms/form.js";
import { certificateListing, paged } from "../../results/lists.js";
import { verificationNote } from "../../results/verification.js";

const STATUSES = [["", "any"], ["in_force", "in force"], "replaced", "recalled"];

export function certificatesView() {
  const find = (query) =>
    paged(
      "/certificates",
      query,
      certificateListing,
      Object.keys(query).length ? "No certificate matches." : "None has been issued yet.",
    );
  const view = liveForm(
    find,
    { eager: true, isGuarded: false },
    row(
      field("search", "Number, customer or order", { type: "search", size: "medium" }),
      choice("status", "Status", STATUSES),
      date("issued_from", "Issued from"),
      date("issued_to", "Issued to"),
    ),
  );
  return [heading("Certificates", null, linkButton("/certificates/verify", "Verify a file")), view];
}

export function verificationView() {
  const file = fileField("file", "DCC or PDF", { required: true, hint: "It can be dropped here. It is not kept." });
  async function verify({ file: chosen }) {
    const found = await post("/certificates/verify", await certificateBody(chosen));
    const { signer, signed_at: signedAt, time_stamp: stamp } = found.signature;
    return [
      h("h2", {}, found.valid ? "The certificate is valid" : "The certificate cannot be vouched for"),
      verificationNote(found),
      facts(
        ["In this register", found.certificate_id && link(`/certificates/${found.certificate_id}`, found.number)],
        ["Signed by", signer],
        ["Signed at", signedAt],
        ["Time stamp", stamp && `${stamp.at}, by ${stamp.authority}${stamp.trusted ? "" : ", which is not trusted"}`],
        ["SHA-256 of the DCC", found.dcc_sha256 && h("code", {}, found.dcc_sha256)],
      ),
    ];
  }
  const view = form(verify, dropZone(file, row(file)), actions(submit("Verify")));
  file.addEventListener("input", () => view.output.replaceChildren());
  return [
    heading(
      "Verify a certificate",
      "This checks its signature, whether it was issued here, and whether it still stands.",
    ),
    view,
  ];
}
