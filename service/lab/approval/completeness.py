"""What ISO/IEC 17025, 7.8 and ILAC P14 ask of a certificate, and a request may leave out."""

from collections.abc import Iterator

from service.certificates.view import Departure, View, probabilities
from service.lab.administration.scope import AccreditedRanges
from service.lab.context import Lab
from service.lab.records import documents
from service.lab.records.allowances import CMC_COVERAGE_FACTOR
from service.schemas.base import Notice
from service.schemas.certifying.certificates import CertificateText
from service.schemas.certifying.drafts import Omission
from service.schemas.values.quantities import QuantityObject
from service.schemas.values.tables import Row

_ROUNDING = 1e-6  # by which an uncertainty that was raised to the CMC may fall short of it
_LEAST_PROBABILITY = 0.9  # that is taken to be "approximately 95 %"
_NOT_IN_FORCE = ("reference_expired", "reference_not_yet_valid")


def omissions(
    lab: Lab, view: View, standing_text: CertificateText, accredited: AccreditedRanges | None
) -> list[Omission]:
    """`standing_text` is the procedure's, and `accredited` is None where the certificate claims no scope."""
    request, calibration = view.request, view.calibration
    says_where = request.place and (request.place.kind != "other" or request.place.description)
    has_ambient = any(each.kind != "other" for each in view.conditions)
    # A procedure's own conditions, such as an immersion depth, say nothing of the day.
    has_conditions = has_ambient or any(each not in standing_text.conditions for each in request.conditions)
    standards_in_force = not any(each.code in _NOT_IN_FORCE for each in calibration.warnings)
    says_if_adjusted = calibration.adjusted is not None or request.item_condition
    shows_as_found = not calibration.adjusted or calibration.as_found or request.item_condition
    asked = (
        ("place", "/place", says_where, "the place of the calibration (7.8.2.1 c)"),
        ("method", "/method", request.method or view.procedure, "the method (7.8.2.1 f)"),
        (
            "description",
            None,
            view.instrument.name or view.instrument.model,
            "a name or a model for the instrument, in the register (7.8.2.1 g)",
        ),
        ("conditions", "/ambient", has_conditions, "the ambient or other conditions of the day (7.8.4.1 b)"),
        (
            "traceability",
            "/traceability",
            request.traceability or view.fixed_points or _cites_a_standard(lab, view),
            "a cited standard, a fixed point or a statement of traceability (7.8.4.1 c)",
        ),
        (
            "standard_in_force",
            "/traceability",
            standards_in_force or request.traceability not in (None, standing_text.traceability),
            "standards whose calibrations were in force on the day, or a statement of why they hold (7.8.4.1 c)",
        ),
        (
            "coverage",
            "/coverage",
            not view.accreditation or min(probabilities(_results(view))) >= _LEAST_PROBABILITY,
            "expanded uncertainties for a coverage probability of about 95 % (ILAC P14)",
        ),
        ("adjustment", "/item_condition", says_if_adjusted, "whether the instrument was adjusted (7.8.4.1 d)"),
        (
            "as_found",
            "/item_condition",
            shows_as_found,
            "the results before the adjustment, or why there are none (7.8.4.1 d)",
        ),
    )
    missing = [Omission(code=code, pointer=pointer, what=what) for code, pointer, stated, what in asked if not stated]
    return missing + list(_of_accreditation(view, accredited) if accredited else ())


def warning(missing: list[Omission]) -> Notice:
    """The note `incomplete`."""
    return Notice(
        code="incomplete",
        message="the certificate lacks what ISO/IEC 17025 asks for: " + "; ".join(each.what for each in missing),
        pointer=missing[0].pointer,
        advice="Supply it before the certificate is issued, or in an amendment",
    )


def points_outside_scope(view: View) -> int:
    """How many of the points the certificate marks."""
    return sum(not view.in_scope(point.reference) for point in view.calibration.points) if view.in_scope else 0


def _results(view: View) -> list[Departure | Row]:
    return [*view.tabulation.table.rows, *(each for run in view.runs for each in run.uncertain_departures)]


def _cites_a_standard(lab: Lab, view: View) -> bool:
    """Whether a reference comes from an instrument that the certificate shows. A line of the budget does not count."""
    references = [point.reference for point in documents.fit_request(lab, view.calibration.id).points]
    is_cited = any(isinstance(each, QuantityObject) and (each.calibration or each.measurement) for each in references)
    return is_cited and any(each.instrument or each.is_withheld for each in view.chain)


def _of_accreditation(view: View, accredited: AccreditedRanges) -> Iterator[Omission]:
    calibration = view.calibration
    if points_outside_scope(view) == len(calibration.points):
        what = "any result within the scope, without which it cannot bear the accreditation's mark"
        yield Omission(code="scope", pointer="/accreditation_mark", what=what)
    stated: list[tuple[float, float | None]] = [(row.reference, row.u) for row in view.tabulation.table.rows]
    stated += [(point.reference, point.u_error or point.u_deviation) for run in view.runs for point in run.points]
    for reference, u in stated:
        cmc = accredited.cmc(reference)
        if u and cmc and CMC_COVERAGE_FACTOR * u < cmc * (1 - _ROUNDING):
            at = f"{cmc:.3g} at {reference:.7g} {calibration.units.reference}"
            what = f"an uncertainty no smaller than the CMC, {at}; calibrate with `scope` (ILAC P14)"
            yield Omission(code="cmc", pointer=None, what=what)
            return
