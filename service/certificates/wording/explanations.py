"""What a certificate's numbers mean, and how they were found."""

from typing import NamedTuple

from service.certificates.rounding import coverage_percentage, in_words, printed, significant, uncertainty
from service.certificates.symbols import Display, unit_symbol, with_unit
from service.certificates.view import Departure, View, probabilities
from service.metrology.algebra.typeset import Formula, formula
from service.metrology.curves.conditions import Conditions
from service.schemas.computing.fits import Allowance, Capability, Cmc
from service.schemas.values.tables import Row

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


class StatedAllowance(NamedTuple):
    """An allowance as a certificate states it. The words follow its formula, if it has one."""

    name: str
    formula: Formula | None
    words: str

    def __str__(self) -> str:
        return f"{self.name}: " + (f"{self.formula.text}, {self.words}" if self.formula else self.words)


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
    """What U is: its coverage factor and probability, whichever of the two was chosen, and the least that it may be."""
    floors = (_capability(view, each.cmc) for each in view.allowances if each.cmc)
    return " ".join([_factor_and_probability(view), *floors]).replace(" = ", "\u00a0=\u00a0")


def _factor_and_probability(view: View) -> str:
    table = view.tabulation.table
    results: list[Departure | Row] = [*table.rows, *(each for run in view.runs for each in run.uncertain_departures)]
    start = "The expanded uncertainty U is the standard uncertainty u (JCGM 100) multiplied by the coverage factor"
    if not any(each.dof for each in results):
        percent = str(coverage_percentage(probabilities(results[:1])[0])).removesuffix(".00")
        probability = with_unit(percent.replace("95.45", "about 95"), "%")
        return f"{start} k = {table.rows[0].k:.3g}, for a coverage probability of {probability} (normal distribution)."
    distribution = "a t-distribution with the effective degrees of freedom"
    if table.coverage.probability is None:
        factor = in_words(table.rows[0].k)
        return f"{start} k = {factor}. The coverage probability p that this gives is that of {distribution}."
    probability = with_unit(f"{100 * table.coverage.probability:.6g}", "%")
    return f"{start} k, which is that of {distribution} for a coverage probability of {probability}."


def table_meaning(view: View) -> str:
    allowed = "and the allowances " if allowances(view) else ""
    value = "expected reading" if view.calibration.radiation else "reference value"
    sentences = (
        f"The table gives the {value} that the calibration assigns to an exact reading, and its uncertainty.",
        view.model.table_note(Conditions(ratio=view.tabulation.ratio)),
        f"It covers the calibration {allowed}only: the uncertainty of a reading in use is to be added.",
    )
    return " ".join(filter(None, sentences))


def fixed_points_meaning(view: View) -> str:
    user = "measures the triple point of water again" if view.tabulation.ratio else "keeps the resistance stated here"
    return (
        "W is the resistance at the fixed point over that at the triple point of water, as the calibration equation "
        f"gives it. U is that of the temperature there, for a user who {user}."
    )


def points_meaning(view: View) -> str:
    """What the columns of the points are."""
    run, sentences, reference = view.as_left, [], "reference"
    if view.calibration.radiation:
        reference = "expected reading"
        sentences.append(
            "The expected reading is what a perfect thermometer with this band and emissivity setting would show of "
            "the source, with the radiation that it reflects."
        )
    if run.judged == "error" and view.prints_corrections:
        sentences.append(f"The correction is the {reference} less the reading: add it to a reading.")
        if view.model.merges_repeats and len(run.points) > 1:
            sentences.append("Between two points it follows a straight line.")
    elif run.judged == "error":
        sentences.append(f"The error is the reading less the {reference}.")
    elif characteristic := view.model.characteristic:
        sentences.append(
            f"The deviation is the temperature that the standard characteristic ({characteristic.title}) gives for "
            "the reading, less the reference."
        )
    if run.uncertain_departures:
        sentences.append(f"U is its uncertainty at a point, from the {reference} and the reading there.")
    points = [point for each in view.runs for point in each.points]
    if any(point.repeatability is not None for point in points):
        sentences.append("It allows for the repeatability, which is the standard deviation of repeated errors.")
    if any(point.hysteresis is not None for point in points):
        sentences.append("It allows for the hysteresis, which is the mean error going down less that going up.")
    if any((point.repeats or 1) > 1 for point in points):
        sentences.append("Where a point was repeated, its row holds the means.")
    if any(each.has_corrected_readings for each in view.runs):
        sentences.append("The readings have been corrected for known effects of the calibration's set-up.")
    return " ".join(sentences)


def allowances(view: View) -> list[StatedAllowance]:
    """A CMC is not among them, since `coverage` states it."""
    return [
        StatedAllowance(each.name, formula("u", each.expression) if each.expression else None, _allowance(view, each))
        for each in view.allowances
        if not each.cmc
    ]


def _allowance(view: View, stated: Allowance) -> str:
    """As it was given, so that nothing is lost to rounding, and with how it acts."""
    unit = view.calibration.units.reference
    if stated.name in view.from_residuals:
        size = with_unit(str(printed(uncertainty(stated.standard(0.0)))), unit)
        parts = [f"u = {size}, the scatter about the curve that the points' uncertainties do not explain"]
    else:
        parts = [_size(stated, unit, view.display)]
    if stated.per_year:
        parts.append("this is the growth in each year from the date of calibration, and is in none of the results here")
    if stated.per_use:
        parts.append("it takes a new value at each use")
    return "; ".join(parts + ([_freedom(stated.dof)] if stated.dof else []))


def _size(stated: Allowance, unit: str, display: Display) -> str:
    if stated.table is not None:
        entries = (f"{in_words(each.u)} at {in_words(each.reference)}" for each in stated.table)
        return f"u = {'; '.join(entries)}, in {unit_symbol(unit) or '1'}, with straight lines between"
    if stated.expression is not None:
        return f"with u and the reference x in {unit_symbol(unit) or '1'}"
    if stated.u_rel is not None:
        return f"u = {in_words(stated.u_rel)} times the reference"
    if stated.half_width is not None:
        return f"half-width {display.as_given(stated.half_width, unit)}, {stated.shape} distribution"
    if stated.expanded is not None and stated.k is not None:
        return f"U = {display.as_given(stated.expanded, unit)} with k = {in_words(stated.k)}"
    return f"u = {display.as_given(stated.standard(0.0), unit)}"


def _capability(view: View, cmc: Cmc) -> str:
    unit = view.calibration.units.reference

    def least(capability: Capability) -> str:
        share = f"{with_unit(100 * capability.proportional, '%')} of the reference" if capability.proportional else None
        constant = view.display.as_given(capability.constant, unit) if capability.constant or not share else None
        return " + ".join(filter(None, [constant, share]))

    figures = [least(cmc)] if cmc.constant or cmc.proportional else []
    figures += [f"{least(each)} from {in_words(each.low)} to {with_unit(each.high, unit)}" for each in cmc.ranges]
    return f"No result has an uncertainty below the laboratory's CMC, which with k = 2 is {'; '.join(figures)}."


def _freedom(dof: float) -> str:
    return f"{in_words(dof)} degree{'s' * (dof != 1)} of freedom"
