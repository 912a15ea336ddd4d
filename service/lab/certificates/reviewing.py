"""Gets a certificate ready: its whole request, what it lacks, and what the laboratory's policies say to it."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from service.certificates.view import View
from service.errors import CalchainError, Conflict, InvalidInput, NotFound
from service.lab.administration import laboratory
from service.lab.administration.scope import AccreditedRanges
from service.lab.certificates import amendments, completeness, contents, standing
from service.lab.context import Lab
from service.lab.records import archive, documents, out_of_tolerance
from service.schemas.base import Notice
from service.schemas.calibrations import ProcedureVersion
from service.schemas.certificates import CertificateRequest
from service.schemas.conformity import Conformity
from service.schemas.drafts import Omission, Review
from service.schemas.fits import FittedPoint
from service.schemas.laboratory import Laboratory
from service.schemas.rules import Policies
from service.schemas.tables import Refusal
from service.store import procedures


@dataclass(frozen=True)
class Prepared:
    """A certificate that lacks only its number."""

    view: View
    missing: list[Omission]
    warnings: list[Notice]
    out_of_tolerance: Conformity | None

    def refusals(self, policies: Policies) -> Iterator[CalchainError]:
        """By the policies that concern what it says, whoever signs it."""
        if policies.refuse_incomplete and self.missing:
            note = completeness.warning(self.missing)
            yield InvalidInput(
                f"{note.message}; the laboratory's policy refuses it", code=note.code, pointer=note.pointer
            )
        acknowledged = {each.code for each in self.view.request.acknowledgements}
        doubts = [doubt for doubt in self.view.doubts if doubt.code not in acknowledged]
        if policies.acknowledge_doubts and doubts:
            yield InvalidInput(
                "the laboratory's policy needs each doubt acknowledged, with a reason: "
                + "; ".join(f"`{doubt.code}` ({doubt.message})" for doubt in doubts),
                code="unacknowledged_doubt",
                pointer="/acknowledgements",
            )


def prepare(lab: Lab, calibration_id: str, request: CertificateRequest, issuer: Laboratory | None = None) -> Prepared:
    """In the name of the laboratory as it has been described, unless an `issuer` is given."""
    contents.require_certifiable(archive.find(lab, calibration_id, "calibration"))
    try:
        issuer = issuer or laboratory.particulars(lab)
    except NotFound as error:
        raise Conflict(error.message, code=error.code) from None
    procedure = documents.calibration_answer(lab, calibration_id).procedure
    request = _completed(request, _standing_text(lab, procedure), amendments.inherited(lab, calibration_id, request))
    view = contents.gather(lab, calibration_id, request, issuer)
    _require_known_doubts(view)
    accredited = _accredited_ranges(lab, view)
    view = replace(
        view,
        procedure=f"{procedure.name}, version {procedure.version}" if procedure else None,
        in_scope=_in_scope(accredited, view.calibration.points) if accredited else None,
    )
    view = replace(view, changes=amendments.changes(lab, view))
    missing = completeness.omissions(view, accredited)
    arrived = out_of_tolerance.on_arrival(view.calibration, view.as_found_conformity, view.conformity)
    notes = list(_scope_notes(view, accredited)) if accredited else []
    notes += [completeness.warning(missing)] if missing else []
    notes += [out_of_tolerance.warning(arrived)] if arrived else []
    return Prepared(view, missing, view.doubts + notes, arrived)


def review(lab: Lab, prepared: Prepared) -> Review:
    """What issuing it now would give."""
    view = prepared.view
    return Review(
        request=view.request,
        missing=prepared.missing,
        changes=list(view.changes),
        conformity=view.conformity,
        as_found_conformity=view.as_found_conformity,
        warnings=prepared.warnings + second_certificate(lab, view),
        refusals=[Refusal.of(error) for error in prepared.refusals(laboratory.policies(lab))],
    )


def second_certificate(lab: Lab, view: View) -> list[Notice]:
    """A warning where the calibration has a certificate in force that this one does not replace."""
    replaced = view.replaces.number if view.replaces else None
    others = [each.number for each in standing.unreplaced(lab, view.calibration.id) if each.number != replaced]
    if not others:
        return []
    message = f"this calibration already has certificate {others[-1]}, which stays in force"
    advice = "To correct a certificate, amend it with `replaces`"
    return [Notice(code="second_certificate", message=message, advice=advice)]


def _standing_text(lab: Lab, procedure: ProcedureVersion | None) -> dict[str, Any]:
    with lab.read() as connection:
        row = procedure and procedures.by_id(connection, procedure.id)
    return dict(json.loads(row["document"]).get("certificate", {})) if row else {}


def _completed(request: CertificateRequest, standing_text: dict[str, Any], old: dict[str, Any]) -> CertificateRequest:
    """The request's own fields come first, then those of the replaced certificate, then the procedure's."""
    fields = standing_text | old | request.model_dump(mode="json", exclude_unset=True)
    if "ambient" in old:  # each of its three conditions is a field of its own
        fields["ambient"] = old["ambient"] | fields["ambient"]
    return CertificateRequest.model_validate(fields)


def _require_known_doubts(view: View) -> None:
    codes = dict.fromkeys(doubt.code for doubt in view.doubts)
    for i, each in enumerate(view.request.acknowledgements):
        if each.code not in codes:
            message = (
                f"there is no doubt `{each.code}` to acknowledge; the calibration has {', '.join(codes) or 'none'}"
            )
            raise InvalidInput(message, code="unknown_doubt", pointer=f"/acknowledgements/{i}/code")


def _accredited_ranges(lab: Lab, view: View) -> AccreditedRanges | None:
    """None where the certificate bears no mark of accreditation, or the laboratory has stated no scope."""
    services = laboratory.scope(lab).services
    if not (services and view.accreditation):
        return None
    named = documents.fit_request(lab, view.calibration.id).scope
    return AccreditedRanges(services, named, view.calibration.units.reference)


def _in_scope(accredited: AccreditedRanges, points: list[FittedPoint]) -> Callable[[float], bool]:
    """A scope is of the source's temperature, from which a radiation thermometer's reference differs."""
    shifts = sorted((each.reference, 0.0 if each.source is None else each.source - each.reference) for each in points)
    references, to_source = np.array(shifts).T

    def covers(reference: float) -> bool:
        return accredited.cmc(reference + float(np.interp(reference, references, to_source))) is not None

    return covers


def _scope_notes(view: View, accredited: AccreditedRanges) -> Iterator[Notice]:
    if accredited.name is None and accredited.services:
        names = ", ".join(service.name for service in accredited.services)
        message = f"the calibration names no service of the scope, so it is held against all of its dimension: {names}"
        yield Notice(code="scope_assumed", message=message, advice="Give a calibration its `scope`")
    if outside := completeness.points_outside_scope(view):
        message = f"{outside} of the {len(view.calibration.points)} points lie outside the scope, and are marked so"
        yield Notice(code="outside_scope", message=message)
