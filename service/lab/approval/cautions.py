"""What a signatory should know before signing, and cannot read from the certificate itself."""

from collections.abc import Iterator

from service.certificates.view import View
from service.lab.administration.scope import AccreditedRanges
from service.lab.approval import completeness
from service.lab.certificates import standing
from service.lab.context import Lab
from service.lab.records import archive, filing
from service.schemas.base import Notice
from service.schemas.certifying.certificates import CertificateRequest, CertificateText
from service.store import certificates
from service.store.searching import unaccented

_FOLLOWED = {"method": "method", "conformity": "tolerance or decision rule"}  # the fields that a procedure lays down


def second_certificate(lab: Lab, calibration_id: str, request: CertificateRequest) -> list[Notice]:
    """A warning where the same work already has a certificate that this one does not replace.

    The same work is this calibration, a withdrawn one that it replaced, or another of its instrument on its day.
    """
    own = archive.find(lab, calibration_id)
    history = archive.history(lab, own.instrument_id or "")
    same = [each.id for each in history if each.performed_on == own.performed_on or each.replaced_by == own.id]
    replaced = request.replaces.certificate_id if request.replaces else None
    others = [each for id in same for each in standing.unreplaced(lab, id) if each.id != replaced]
    if not others:
        return []
    holder = "this calibration" if others[-1].calibration_id == own.id else "another record of this calibration"
    message = f"{holder} already has certificate {others[-1].number}, which this one does not replace"
    advice = "To correct a certificate, amend it with `replaces`"
    return [Notice(code="second_certificate", message=message, advice=advice)]


def of_register(lab: Lab, view: View) -> Iterator[Notice]:
    """Signs that the calibration has been filed under another customer's instrument.

    A register may know a customer by a short name, so a pairing that an earlier certificate has used is accepted.
    """
    yield from (each for each in view.calibration.warnings if each.code in filing.MISFILED)
    owner, customer = view.instrument.owner, view.request.customer.name
    if owner is None or unaccented(owner) in unaccented(customer) or unaccented(customer) in unaccented(owner):
        return
    with lab.read() as connection:
        is_known = certificates.any_addressed(connection, owner, customer)
    if not is_known:
        yield Notice(
            code="other_customer",
            message=f"the certificate is for {customer}, but the instrument belongs to {owner}, whose keys can read it",
            pointer="/customer/name",
            advice="Check that this is the right instrument. If it has changed hands, correct its owner",
        )


def of_procedure(view: View, standing_text: CertificateText) -> Iterator[Notice]:
    """The certificate names its procedure, so a reader takes the method and the tolerance to be that procedure's."""
    for field, title in _FOLLOWED.items():
        usual, stated = getattr(standing_text, field), getattr(view.request, field)
        if usual is not None and stated != usual:
            verb = "leaves out" if stated is None else "changes"
            message = f"the certificate {verb} the {title} of its procedure, {view.procedure}"
            yield Notice(code="departs_from_procedure", message=message, pointer=f"/{field}")


def of_budget(view: View) -> Iterator[Notice]:
    """ILAC P14 asks that U include what the instrument itself contributes: its resolution and its repeatability."""
    calibration = view.calibration
    from_inputs = calibration.fit and calibration.fit.uncertainty_from == "inputs"
    has_allowance = any(each.cmc is None for each in view.allowances)
    if from_inputs and not has_allowance and all(p.error is not None and not p.u_reading for p in calibration.points):
        yield Notice(
            code="exact_readings",
            message="the readings have no uncertainty, so U leaves out the instrument's resolution and repeatability",
            advice="Calibrate again with the display's `resolution`, or with repeated readings",
        )


def of_scope(view: View, accredited: AccreditedRanges | None) -> Iterator[Notice]:
    """Which services the results were held against, where that was assumed, and how many lie outside them."""
    if accredited is None:
        if view.accreditation:
            message = (
                "the certificate bears the accreditation's mark, and there is no scope to hold its results against"
            )
            yield Notice(code="no_scope", message=message, advice="State the laboratory's scope")
        return
    if accredited.name is None and accredited.services:
        names = ", ".join(service.name for service in accredited.services)
        message = f"the calibration names no service of the scope, so it is held against all of its dimension: {names}"
        yield Notice(code="scope_assumed", message=message, advice="Give a calibration its `scope`")
    if outside := completeness.points_outside_scope(view):
        message = f"{outside} of the {len(view.calibration.points)} points lie outside the scope, and are marked so"
        yield Notice(code="outside_scope", message=message)
