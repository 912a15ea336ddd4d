"""A series of calibration points as a DCC's list, with the decisions at them."""

from collections.abc import Iterator, Sequence

from service.certificates.dcc.elements import Element, dcc, words
from service.certificates.dcc.quantities import Quantities, Spread, tokens
from service.certificates.plots import reference_title
from service.certificates.view import Run, View
from service.certificates.wording import verdicts
from service.metrology.conformity import Outcome
from service.schemas.certifying.conformity import Conformity, Decision

OUTCOMES: dict[Outcome, str] = {
    "pass": "pass",
    "conditional_pass": "conditionalPass",
    "conditional_fail": "conditionalFail",
    "fail": "fail",
}
_NO_VERDICT = "noVerdict"  # the schema has no word for it
_DEPARTURES = {"error": "basic_measurementError", "deviation": "calchain_deviation"}


def points(view: View, run: Run, write: Quantities) -> Element:
    """With `radiation`, the reference is the expected reading, so that the error stays reading less reference."""
    stated, units = run.points, view.calibration.units
    references, readings = [each.reference for each in stated], [each.reading for each in stated]
    reference = write.column(
        reference_title(view.calibration),
        "basic_referenceValue",
        references,
        units.reference,
        Spread([each.u_reference for each in stated]),
    )
    reference.append(dcc.measurementMetaData(_calibration_values(view, run, write)))
    return dcc.list(
        reference,
        write.column(
            "Reading", "basic_measuredValue", readings, units.reading, Spread([each.u_reading for each in stated])
        ),
        *_departures(view, run, write),
        *_further_columns(view, run, write),
        *scope(view.outside_scope(stated)),
        refType="gp_table1",
    )


def scope(outside: Sequence[bool]) -> list[Element]:
    """A column that says which results are outside the scope of accreditation, where any is."""
    cells = [str(each).lower() for each in outside]
    return [tokens("Outside the scope of accreditation", "calchain_outsideScope", cells)] if any(outside) else []


def _calibration_values(view: View, run: Run, write: Quantities) -> Element:
    """What the laboratory set up: a radiation source's temperature, or else the reference itself."""
    values = [each.reference if each.source is None else each.source for each in run.points]
    name, ref_type = "Calibration value", None
    if view.calibration.radiation:
        name, ref_type = "Source temperature", "calchain_sourceTemperature"
    column = write.column(name, ref_type, values, view.calibration.units.reference)
    return dcc.metaData(words("declaration", name), dcc.data(column), refType="basic_calibrationValue")


def _departures(view: View, run: Run, write: Quantities) -> Iterator[Element]:
    """A list has no way to leave a value out, so there is no column where one is missing."""
    departures, unit = [each for each in run.departures if each], view.calibration.units.reference
    if run.judged is None or len(departures) < len(run.points):
        return
    values, spread = [each.value for each in departures], Spread.expanded(departures)
    column = write.column(run.judged.title(), _DEPARTURES[run.judged], values, unit, spread, difference=True)
    if run.conformity:
        column.append(dcc.measurementMetaData(_decisions(view, run.conformity, write)))
    yield column
    if run.judged == "error" and view.prints_corrections:
        yield write.column(
            "Correction", "calchain_correction", [-each for each in values], unit, spread, difference=True
        )


def _further_columns(view: View, run: Run, write: Quantities) -> Iterator[Element]:
    fit, stated = view.calibration.fit, run.points
    differences = {
        "repeatability": [each.repeatability for each in stated],
        "hysteresis": [each.hysteresis for each in stated],
    }
    if run is view.as_left and fit and fit.dof:
        differences["residual"] = [each.residual for each in stated]
    for name, cells in differences.items():
        if len(values := [each for each in cells if each is not None]) == len(stated):
            yield write.column(
                name.title(), f"calchain_{name}", values, view.calibration.units.reference, difference=True
            )
    if any(run.labels):
        yield tokens("Point", "calchain_label", [label or str(i + 1) for i, label in enumerate(run.labels)])
    if any(each.direction for each in stated):
        yield tokens("Series", "calchain_direction", [each.direction or "none" for each in stated])


def _decisions(view: View, conformity: Conformity, write: Quantities) -> Element:
    """Where some points have no verdict, the others get a list of their own, so that no reader misaligns them."""
    made, unit = conformity.decisions, view.calibration.units.reference
    judged = [each for each in made if each.outcome != "no_verdict"]
    outcomes = [OUTCOMES.get(each.outcome, _NO_VERDICT) for each in made]
    rule = words("declaration", f"{verdicts.verdict(conformity)}.", verdicts.decision_rule(view, conformity))
    if len(judged) == len(made):
        stated = [dcc.conformityXMLList(" ".join(outcomes)), dcc.data(*_limits(made, unit, write))]
        return dcc.metaData(rule, *stated, refType="basic_conformity")
    data = dcc.data(tokens("Decision", "calchain_decision", outcomes))
    if judged:
        references = write.column("Reference", "calchain_judgedReference", [each.reference for each in judged], unit)
        data.append(dcc.list(references, *_limits(judged, unit, write), refType="calchain_judgedPoints"))
    return dcc.metaData(rule, data, refType="basic_conformity")


def _limits(made: Sequence[Decision], unit: str, write: Quantities) -> Iterator[Element]:
    for kind in ("tolerance", "acceptance"):
        for side in ("lower", "upper"):
            if None not in (limits := [getattr(each, f"{kind}_{side}") for each in made]):
                name, ref_type = f"{side.capitalize()} {kind} limit", f"basic_{kind}Limit{side.capitalize()}"
                yield write.column(name, ref_type, limits, unit, difference=True)
    if any(each.no_acceptance_interval for each in made):
        cells = [str(each.no_acceptance_interval).lower() for each in made]
        yield tokens("No acceptance interval", "calchain_noAcceptanceInterval", cells)
    chances = [each.probability for each in made if each.probability is not None]
    yield write.column("Probability of conformance", "calchain_conformanceProbability", chances, "1")
