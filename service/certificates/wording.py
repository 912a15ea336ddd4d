"""The sentences of a certificate, which the DCC and the PDF share."""

import re

from service.certificates.rounding import in_words, matching, printed, significant
from service.certificates.symbols import unit_symbol
from service.certificates.view import Issue, View
from service.metrology.conformity import Outcome
from service.schemas.conformity import Conformity, DecisionRule, Limit
from service.schemas.fits import Allowance

SCOPE = "The results relate only to the item calibrated, at the time and under the conditions of the calibration."
REPRODUCTION = "This certificate may be reproduced only in full, unless the laboratory approves otherwise."
OUTCOMES: dict[Outcome, str] = {
    "pass": "Pass",
    "conditional_pass": "Conditional pass",
    "conditional_fail": "Conditional fail",
    "fail": "Fail",
}
_METHODS = {
    "ols": "ordinary least squares",
    "wls": "weighted least squares",
    "gls": "generalised least squares (ISO/TS 28037)",
}
_ORIGINS = {
    "inputs": "is propagated from the uncertainties of the points, with their correlations",
    "residuals": "is estimated from the scatter of the points about the curve",
    "both": "combines the uncertainties of the points with their scatter about the curve",
}
# A warning's advice is for the laboratory, and not for its customer.
_ADVICE = re.compile(r"(?:\. (?:`|Give each point|Add a point)|; check it$|; use the Monte Carlo).*")


def with_unit(number: str, unit: str) -> str:
    return f"{number}\u00a0{unit_symbol(unit)}".rstrip("\u00a0")


def authenticity(issue: Issue) -> str:
    if issue.is_draft:
        return "This is a draft. It has no number and no signature, and is not a certificate."
    if issue.signer is None:
        return "The digital calibration certificate is unsigned: it carries no electronic signature."
    return f"The digital calibration certificate carries the electronic signature of {issue.signer}."


def amendment(view: View) -> str | None:
    if view.request.replaces is None or view.replaces is None:
        return None
    return f"This certificate replaces certificate {view.replaces.number}. Reason: {view.request.replaces.reason}"


def accreditation(view: View) -> str | None:
    stated = view.laboratory.accreditation
    return f"Accredited by {stated.body}, registration {stated.number}" if stated else None


def calibrated_range(view: View) -> str:
    """An end that was measured has the digits of its point."""
    u = {point.reference: point.u_reference for point in view.calibration.points}
    ends = (matching(end, u[end] if len(repr(end)) > 10 and end in u else 0.0) for end in view.calibration.range)
    return " to ".join(dict.fromkeys(with_unit(str(printed(end)), view.calibration.units.reference) for end in ends))


def evaluation(view: View) -> str:
    fit, count = view.calibration.fit, len(view.calibration.points)
    assert fit is not None
    if fit.dof == 0:
        how = f"The equation passes through {'the calibration point' if count == 1 else f'all {count} points'}."
    else:
        how = f"The equation was fitted to {count} points by {_METHODS[fit.method]}, with {_freedom(fit.dof)}"
        how += "." if fit.chi_squared is None else f" (χ²\u00a0=\u00a0{printed(significant(fit.chi_squared, 3))})."
    return f"{how} The covariance of its parameters {_ORIGINS[fit.uncertainty_from]} (JCGM 102)."


def coverage(view: View) -> str:
    table = view.tabulation.table
    start = "The expanded uncertainty U is the standard uncertainty u (JCGM 100) multiplied by the coverage factor"
    if table.coverage.probability is None:
        return f"{start} k = {in_words(table.rows[0].k)}, whatever the degrees of freedom."
    probability = with_unit(f"{100 * table.coverage.probability:.6g}".replace("95.45", "about 95"), "%")
    if all(row.dof is None for row in table.rows) and not any(point.dof_error for point in view.calibration.points):
        return f"{start} k = {table.rows[0].k:.3g}, for a coverage probability of {probability} (normal distribution)."
    probability = with_unit(f"{100 * table.coverage.probability:.6g}", "%")
    return (
        f"{start} k, which is that of a t-distribution with the effective degrees of freedom ν, "
        f"for a coverage probability of {probability}."
    )


def table_meaning(view: View) -> str:
    text = "The table gives the uncertainty of the reference value that the equation assigns to an exact reading."
    if view.tabulation.ratio:
        text += " The readings are ratios W, formed with the user's own measurement at the triple point of water."
    elif view.spec.type == "its90-sprt":
        text += " It holds for a user who keeps the resistance at the triple point of water that is stated here."
    allowed = "and the allowances " if view.allowances else ""
    return f"{text} It covers the calibration {allowed}only: the uncertainty of a reading in use is to be added."


def points_meaning(view: View) -> str:
    text = "Each u is a standard uncertainty."
    if view.has_errors:
        text += " The error is the reading less the reference."
        if any(point.u_error for point in view.calibration.points):
            text += " Its uncertainty U is from those two alone, without allowances or the scatter about the curve."
    return text


def allowance(stated: Allowance, unit: str) -> str:
    """As it was given, so that nothing is lost to rounding."""
    if stated.table is not None:
        entries = (f"{in_words(each.u)} at {in_words(each.reference)}" for each in stated.table)
        text = f"u = {'; '.join(entries)}, in {unit_symbol(unit) or '1'}, with straight lines between"
    elif stated.expression is not None:
        text = f"u = {stated.expression}, with u and the reference x in {unit_symbol(unit) or '1'}"
    elif stated.u_rel is not None:
        text = f"u = {in_words(stated.u_rel)} times the reference"
    elif stated.half_width is not None:
        text = f"half-width {with_unit(in_words(stated.half_width), unit)}, {stated.shape} distribution"
    elif stated.expanded is not None and stated.k is not None:
        text = f"U = {with_unit(in_words(stated.expanded), unit)} with k = {in_words(stated.k)}"
    else:
        text = f"u = {with_unit(in_words(stated.standard(0.0)), unit)}"
    return text if stated.dof is None else f"{text}; {_freedom(stated.dof)}"


def traceability(view: View) -> list[str]:
    sentences = [view.request.traceability] if view.request.traceability else []
    if view.fixed_points:
        sentences.append(f"Reference values are those of the ITS-90 fixed points {', '.join(view.fixed_points)}.")
    if view.request.withhold_upstream and view.chain:
        sentences.append("Only the references that were used directly are named.")
    return sentences or ([] if view.chain else ["No reference standard is stated for this calibration."])


def notes(view: View) -> list[str]:
    """The warnings that bear on the result."""
    sentences = []
    for warning in view.warnings:
        text = re.sub(r"(?<=\d )deg([CF])\b", r"°\1", _ADVICE.sub("", warning.message))
        starts_with_name = warning.code in ("suspect_point", "chi_squared_failed") and not text.startswith("point ")
        sentences.append((text if starts_with_name else text[0].upper() + text[1:]) + ".")
    return sentences


def decision_rule(rule: DecisionRule, unit: str) -> str:
    if rule.tolerance:
        limits = f"within ±{_limit(rule.tolerance, unit)}"
    else:
        sides = (("at least", rule.lower), ("at most", rule.upper))
        limits = " and ".join(f"{side} {_limit(limit, unit)}" for side, limit in sides if limit)
    text = f"The error is to be {limits}" + (f" ({rule.specification}). " if rule.specification else ". ")
    band = "U" if rule.guard_band == 1 else f"{in_words(rule.guard_band)} U"
    if not rule.guard_band:
        text += "The rule is simple acceptance (ILAC G8, 4.2.1): a point passes if its error is within the tolerance."
    elif rule.statement == "binary":
        text += (
            f"The rule has a guard band of {band} (ILAC G8, 4.2.2): a point passes if its error is within the "
            "tolerance by at least that much, and fails otherwise."
        )
    else:
        text += (
            f"The rule has a guard band of {band} (ILAC G8, 4.2.3): a point passes if its error is within the "
            "tolerance by at least that much, and fails if it is outside by more. Between the two it is a "
            "conditional pass or a conditional fail."
        )
    return f"{text} Decisions were made before rounding, and hold at the calibration points only."


def verdict(conformity: Conformity) -> str:
    outcomes = [decision.outcome for decision in conformity.decisions]
    if conformity.outcome == "pass":
        return "Pass at the calibration point" if len(outcomes) == 1 else f"Pass at all {len(outcomes)} points"
    counts = [(name.lower(), outcomes.count(each)) for each, name in reversed(OUTCOMES.items()) if each != "pass"]
    found = ", ".join(f"{name} at {count}" for name, count in counts if count)
    return f"{found.capitalize()} of {len(outcomes)} point{'s' * (len(outcomes) > 1)}"


def _limit(limit: Limit, unit: str) -> str:
    constant = with_unit(in_words(limit.constant), unit)
    if not limit.proportional:
        return constant
    scale = f" in {unit_symbol(unit)}" if unit_symbol(unit) in ("°C", "°F", "K") else ""
    share = f"{with_unit(in_words(100 * limit.proportional), '%')} of the magnitude of the {limit.of}{scale}"
    return f"({constant} + {share})".replace("+ −", "− ") if limit.constant else share


def _freedom(dof: float) -> str:
    return f"{in_words(dof)} degree{'s' * (dof != 1)} of freedom"
