"""Gets a certificate ready: its whole request, what it lacks, and what its signatory is warned of."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from service.certificates.view import View
from service.errors import Conflict, InvalidInput, NotFound
from service.lab.administration import laboratory
from service.lab.administration.scope import AccreditedRanges
from service.lab.approval import amendments, cautions, completeness, old_records, policies
from service.lab.certificates import contents
from service.lab.context import Lab
from service.lab.records import archive, documents, instruments, out_of_tolerance
from service.schemas.base import Notice
from service.schemas.certifying.certificates import CertificateRequest, CertificateText, WholeRequest
from service.schemas.certifying.conformity import Conformity
from service.schemas.certifying.drafts import Omission, Review
from service.schemas.certifying.laboratory import Laboratory
from service.schemas.computing.fits import FittedPoint
from service.schemas.register.instruments import InstrumentEntry
from service.schemas.values.tables import Refusal
from service.schemas.workflow.rules import Policies, Scope


class Circumstances(NamedTuple):
    """All that a certificate depends on, and that others can change while it is being made."""

    laboratory: Laboratory
    scope: Scope
    policies: Policies
    instrument: InstrumentEntry
    later_doubts: list[Notice]  # those that have arisen since the calibration was stored


@dataclass(frozen=True)
class Prepared:
    """A certificate that lacks only its number."""

    view: View
    circumstances: Circumstances
    missing: list[Omission]
    warnings: list[Notice]
    out_of_tolerance: Conformity | None  # the statement that finds the instrument so, as it arrived


def circumstances(lab: Lab, calibration_id: str, issuer: Laboratory | None) -> Circumstances:
    """As they are now. Another `issuer` than the laboratory has neither its scope nor its policies."""
    record = archive.find(lab, calibration_id, "calibration")
    contents.require_certifiable(record)
    entry = InstrumentEntry(**dict(instruments.require_instrument(lab, record.instrument_id or "")))
    doubts = out_of_tolerance.doubts_of_standards(lab, calibration_id)
    if issuer:
        return Circumstances(issuer, Scope(services=[]), Policies(), entry, doubts)
    try:
        return Circumstances(
            laboratory.particulars(lab), laboratory.scope(lab), laboratory.policies(lab), entry, doubts
        )
    except NotFound as error:
        raise Conflict(error.message, code=error.code) from None


def prepare(lab: Lab, calibration_id: str, request: CertificateRequest, issuer: Laboratory | None = None) -> Prepared:
    """It is in the name of the laboratory as that has been described, unless an `issuer` is given."""
    now = circumstances(lab, calibration_id, issuer)
    standing_text = documents.standing_text(lab, calibration_id)
    view = contents.gather(lab, calibration_id, _whole(lab, calibration_id, request, standing_text), now.laboratory)
    procedure, accredited = view.calibration.procedure, _accredited_ranges(lab, view, now.scope)
    view = replace(
        view,
        warnings=view.warnings + old_records.doubts(lab, view) + now.later_doubts,
        procedure=f"{procedure.name}, version {procedure.version}" if procedure else None,
        in_scope=_in_scope(accredited, view.calibration.points) if accredited else None,
    )
    view = replace(view, request=_with_known_doubts(view, request))
    view = replace(view, changes=amendments.changes(lab, view))
    missing = completeness.omissions(lab, view, standing_text, accredited)
    arrived = out_of_tolerance.on_arrival(view.calibration, view.as_found_conformity, view.conformity)
    warnings = [
        *view.doubts,
        *(each for each in view.warnings if each.severity == "note"),
        *cautions.of_register(lab, view),
        *cautions.of_procedure(view, standing_text),
        *amendments.cautions(lab, view),
        *cautions.of_budget(view),
        *cautions.of_scope(view, accredited),
        *([completeness.warning(missing)] if missing else ()),
        *_arrival(view, arrived),
    ]
    return Prepared(view, now, missing, warnings, arrived)


def review(lab: Lab, prepared: Prepared) -> Review:
    """What issuing it now would give."""
    view = prepared.view
    refusals = policies.of_content(prepared.circumstances.policies, view, prepared.missing)
    return Review(
        request=view.request,
        missing=prepared.missing,
        changes=list(view.changes),
        conformity=view.conformity,
        as_found_conformity=view.as_found_conformity,
        warnings=prepared.warnings + cautions.second_certificate(lab, view.calibration.id, view.request),
        refusals=[Refusal.of(error) for error in refusals],
    )


def _whole(lab: Lab, calibration_id: str, request: CertificateRequest, standing_text: CertificateText) -> WholeRequest:
    """The request's own fields come first, then those of the replaced certificate, then the procedure's."""
    old = amendments.inherited(lab, calibration_id, request, standing_text)
    own = request.model_dump(mode="json", exclude_unset=True)
    fields = standing_text.model_dump(mode="json", exclude_unset=True) | old | own
    if "ambient" in old:  # each of its three conditions is a field of its own
        fields["ambient"] = old["ambient"] | fields["ambient"]
    return WholeRequest.model_validate(fields)


def _with_known_doubts(view: View, asked: CertificateRequest) -> WholeRequest:
    """To acknowledge a doubt that is not there is a mistake, unless an amendment has just settled that doubt."""
    codes = dict.fromkeys(doubt.code for doubt in view.doubts)
    for i, each in enumerate(asked.acknowledgements):
        if each.code not in codes:
            message = (
                f"there is no doubt `{each.code}` to acknowledge; the calibration has {', '.join(codes) or 'none'}"
            )
            raise InvalidInput(message, code="unknown_doubt", pointer=f"/acknowledgements/{i}/code")
    kept = [each for each in view.request.acknowledgements if each.code in codes]
    is_unchanged = kept == view.request.acknowledgements
    return view.request if is_unchanged else view.request.model_copy(update={"acknowledgements": kept})


def _arrival(view: View, arrived: Conformity | None) -> Iterator[Notice]:
    """What the job found still holds where the certificate leaves the tolerance out, or widens it."""
    if arrived:
        yield out_of_tolerance.warning(arrived)
    else:
        yield from (each for each in view.calibration.warnings if each.code == out_of_tolerance.CODE)


def _accredited_ranges(lab: Lab, view: View, scope: Scope) -> AccreditedRanges | None:
    """None where the certificate bears no mark of accreditation, or the laboratory has stated no scope."""
    if not (scope.services and view.accreditation):
        return None
    named = documents.fit_request(lab, view.calibration.id).scope
    return AccreditedRanges(scope.services, named, view.calibration.units.reference)


def _in_scope(accredited: AccreditedRanges, points: list[FittedPoint]) -> Callable[[float], bool]:
    """A scope is of the source's temperature, from which a radiation thermometer's reference differs."""
    shifts = sorted((each.reference, 0.0 if each.source is None else each.source - each.reference) for each in points)
    references, to_source = np.array(shifts).T

    def covers(reference: float) -> bool:
        return accredited.cmc(reference + float(np.interp(reference, references, to_source))) is not None

    return covers
