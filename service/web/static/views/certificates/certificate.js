// An issued certificate: its files, its standing and its verdicts.

import { everything, get } from "../../core/api.js";
import { facts, faint, h, heading, link, linkButton, section } from "../../core/dom.js";
import { day } from "../../core/numbers.js";
import { may } from "../../core/session.js";
import { instrumentName } from "../../editors/standards.js";
import { notices } from "../../forms/messages.js";
import { certificateBadge, downloads } from "../../results/lists.js";
import { changeList } from "../../results/review.js";
import { verdictsView } from "../../results/verdicts.js";

export async function certificateView({ id }) {
  const certificate = await get(`/certificates/${id}`);
  const [calibration, instrument] = await Promise.all([
    get(`/calibrations/${certificate.calibration_id}`),
    get(`/instruments/${certificate.instrument_id}`),
  ]);
  const mayAmend = may("technician") && !certificate.replaced_by;
  const basis = mayAmend && (await basisOfAmendment(certificate));
  const other = (each) => each && [link(`/certificates/${each.id}`, each.number), `: ${each.reason}`];
  const verdicts = verdictsView(certificate, calibration);
  return [
    heading(
      `Certificate ${certificate.number}`,
      certificateBadge(certificate),
      basis && linkButton(`/calibrations/${basis}/certificate?amend=${id}`, "Amend"),
      downloads(certificate, "primary"),
    ),
    notices(certificate.warnings),
    mayAmend &&
      !basis &&
      faint(
        "To replace it, first ",
        link(
          calibration.procedure ? `/new?again=${calibration.id}` : `/new?instrument=${instrument.id}`,
          "store a sound calibration",
        ),
        " of the instrument.",
      ),
    facts(
      ["Instrument", link(`/instruments/${instrument.id}`, instrumentName(instrument))],
      ["Calibration", link(`/calibrations/${calibration.id}`, calibration.performed_on)],
      ["Customer", certificate.customer],
      ["Order", certificate.order_number],
      ["Issued", `${day(certificate.issued_at)}, authorised by ${certificate.signatory}`],
      ["Replaces", other(certificate.replaces)],
      ["Replaced by", other(certificate.replaced_by)],
      ["Electronic signature", certificate.signature ?? "none"],
      ["SHA-256 of the DCC", h("code", {}, certificate.dcc_sha256)],
    ),
    changeList(certificate.changes),
    verdicts && section("Verdicts", verdicts),
  ];
}

// The certificate's own calibration, or for a recalled one the latest sound calibration that was stored after it.
async function basisOfAmendment({ status, calibration_id: own, instrument_id: instrumentId }) {
  if (status !== "recalled") return own;
  const history = await everything(`/instruments/${instrumentId}/calibrations`);
  const storedAt = new Date(history.find((each) => each.id === own).stored_at);
  return history.find(
    (each) => new Date(each.stored_at) > storedAt && !each.withdrawn && !each.upstream_withdrawn && !each.imported,
  )?.id;
}
