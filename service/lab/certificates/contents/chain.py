"""The traceability chain, as one customer may be shown it."""

from collections.abc import Sequence

from service.certificates.view import Reference, Withheld
from service.lab.certificates import standing
from service.lab.context import Lab
from service.lab.records import archive, documents, results
from service.lab.records.archive import Record
from service.lab.records.instruments import require_instrument
from service.schemas.certifying.certificates import CertificateRequest
from service.schemas.certifying.laboratory import Laboratory
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.fits import Point
from service.schemas.register.instruments import Instrument
from service.schemas.values.quantities import QuantityObject


def references(
    lab: Lab, answer: Calibration, request: CertificateRequest, laboratory: Laboratory, item: Instrument
) -> list[Reference]:
    """Every record that the calibration rests on, nearest first. Of another owner's, only the certificate is named."""
    found, latest_first = [], archive.chain(lab, answer.id)[::-1]
    for record in sorted(latest_first, key=lambda record: record.id not in answer.cites):
        instrument = require_instrument(lab, record.instrument_id) if record.instrument_id else None
        is_foreign = instrument is not None and instrument.owner not in (None, item.owner, laboratory.name)
        is_withheld = is_foreign and not request.name_other_owners
        is_described = instrument is not None and not (is_withheld or record.imported or request.withhold_upstream)
        found.append(
            Reference(
                record.id,
                None if is_withheld else record.name,
                None if is_withheld else instrument,
                record.performed_on,
                record.id in answer.cites,
                *_certificate(lab, record, laboratory),
                is_withheld=is_withheld,
                fixed_points=fixed_points(documents.fit_request(lab, record.id).points) if is_described else [],
            )
        )
    return found


def fixed_point(point: Point) -> str | None:
    """The name of the fixed point that gave its reference, if one did."""
    return point.reference.fixed_point if isinstance(point.reference, QuantityObject) else None


def fixed_points(points: Sequence[Point]) -> list[str]:
    """Each name once, in the order of the points."""
    return list(dict.fromkeys(filter(None, map(fixed_point, points))))


def withheld(lab: Lab, chain: list[Reference], request: CertificateRequest) -> Withheld:
    """Of other owners' records, or of every record with `withhold_upstream`."""
    hidden = [each for each in chain if each.is_withheld or request.withhold_upstream]
    origins = {each.id for each in hidden}
    names: set[str] = set()
    for each in hidden:
        record = archive.find(lab, each.id)
        if record.instrument_id is None:
            continue
        kept = results.calibration(lab, each.id)
        names.update(allowance.source.name for allowance in kept.curve.allowances if allowance.per_use)
        if record.imported:  # it brought the sources of other laboratories' records
            sources = [*kept.curve.parameters.sources, *(allowance.source for allowance in kept.curve.allowances)]
            sources += kept.band.sources if kept.band else ()
            origins.update(source.origin for source in sources if source.origin)
    return Withheld(frozenset(origins), frozenset(names))


def _certificate(lab: Lab, record: Record, laboratory: Laboratory) -> tuple[str | None, str | None, str | None]:
    """The issuer, the number and the hash of the record's certificate, as far as they are known."""
    if record.imported:
        answer, file = documents.calibration_answer(lab, record.id), documents.received_dcc(lab, record.id)
        return answer.issuer, answer.certificate_number, file.sha256 if file else None
    if issued := standing.unreplaced(lab, record.id):
        return laboratory.name, issued[-1].number, issued[-1].dcc_sha256
    return None, None, None
