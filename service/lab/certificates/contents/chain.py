"""The traceability chain, as one customer may be shown it."""

from service.certificates.view import Reference
from service.lab.certificates import standing
from service.lab.context import Lab
from service.lab.records import archive, documents, results
from service.lab.records.archive import Record
from service.lab.records.instruments import require_instrument
from service.schemas.calibrations import Calibration
from service.schemas.certificates import CertificateRequest
from service.schemas.instruments import Instrument
from service.schemas.laboratory import Laboratory


def references(
    lab: Lab, answer: Calibration, request: CertificateRequest, laboratory: Laboratory, item: Instrument
) -> list[Reference]:
    """Every record that the calibration rests on, nearest first. Of another owner's, only the certificate is named."""
    found, latest_first = [], archive.chain(lab, answer.id)[::-1]
    for record in sorted(latest_first, key=lambda record: record.id not in answer.cites):
        instrument = require_instrument(lab, record.instrument_id) if record.instrument_id else None
        is_foreign = instrument is not None and instrument.owner not in (None, item.owner, laboratory.name)
        is_withheld = is_foreign and not request.name_other_owners
        found.append(
            Reference(
                record.id,
                None if is_withheld else record.name,
                None if is_withheld else instrument,
                record.performed_on,
                record.id in answer.cites,
                *_certificate(lab, record, laboratory),
                is_withheld=is_withheld,
            )
        )
    return found


def foreign_origins(lab: Lab, chain: list[Reference]) -> frozenset[str]:
    """The withheld records, and the origins of the sources that one of them brought with it from an import."""
    withheld = [each.id for each in chain if each.is_withheld]
    origins = set(withheld)
    for id in withheld:
        if archive.find(lab, id).imported:
            curve = results.calibration(lab, id).curve
            sources = [*curve.parameters.sources, *(allowance.source for allowance in curve.allowances)]
            origins.update(source.origin for source in sources if source.origin)
    return frozenset(origins)


def _certificate(lab: Lab, record: Record, laboratory: Laboratory) -> tuple[str | None, str | None, str | None]:
    """The issuer, the number and the hash of the record's certificate, as far as they are known."""
    if record.imported:
        answer, file = documents.calibration_answer(lab, record.id), documents.received_dcc(lab, record.id)
        return answer.issuer, answer.certificate_number, file.sha256 if file else None
    if issued := standing.unreplaced(lab, record.id):
        return laboratory.name, issued[-1].number, issued[-1].dcc_sha256
    return None, None, None
