"""The results of a DCC: the points, the parameters with their covariance, and the table."""

import base64
import math
from collections.abc import Sequence

import numpy as np

from service.certificates import wording
from service.certificates.dcc import transfer
from service.certificates.dcc.elements import Element, dcc, listed, si, words
from service.certificates.dcc.quantities import Quantities, Spread, region_factor
from service.certificates.view import View
from service.metrology.conformity import Outcome
from service.metrology.uncertainty.budget import coverage_probabilities, effective_dof
from service.metrology.uncertainty.structured import Series
from service.schemas.conformity import Conformity

POINTS, COEFFICIENTS, TABLE = "gp_measuringResult1", "gp_coefficients", "calchain_uncertaintyTable"
RATIOS = "calchain_ratios"
OUTCOMES: dict[Outcome, str] = {
    "pass": "pass",
    "conditional_pass": "conditionalPass",
    "conditional_fail": "conditionalFail",
    "fail": "fail",
}


def results(view: View, write: Quantities) -> Element:
    return dcc.results(_points(view, write), _coefficients(view, write), _table(view, write), _sensitivities(view))


def _result(ref_type: str, name: str, description: Sequence[str], *data: Element) -> Element:
    return dcc.result(words("name", name), words("description", *description), dcc.data(*data), refType=ref_type)


def _expanded(u: Sequence[float], factors: Sequence[float], dof: Sequence[float | None]) -> Spread:
    freedom = np.array([each or math.inf for each in dof])
    return Spread(u, factors, coverage_probabilities(np.array(factors), freedom).tolist(), not any(dof))


def _points(view: View, write: Quantities) -> Element:
    points, units = view.calibration.points, view.calibration.units

    def of(field: str) -> list[float]:
        return [getattr(point, field) for point in points]

    columns = [
        write.column("Reference", "basic_referenceValue", of("reference"), units.reference, Spread(of("u_reference"))),
        write.column("Reading", "basic_measuredValue", of("reading"), units.reading, Spread(of("u_reading"))),
    ]
    if view.has_errors:
        spread = _expanded(of("u_error"), view.error_factors, of("dof_error"))
        columns.append(write.column("Error", "basic_measurementError", of("error"), units.reference, spread, True))
        if view.conformity:
            columns[-1].append(dcc.measurementMetaData(_decisions(view.conformity, units.reference, write)))
    if view.calibration.fit and view.calibration.fit.dof and all(point.residual is not None for point in points):
        columns.append(write.column("Residual", "calchain_residual", of("residual"), units.reference, None, True))
    if any(point.label for point in points):
        labels = " ".join(_token(point.label or str(i + 1)) for i, point in enumerate(points))
        columns.append(dcc.quantity(words("name", "Point"), dcc.charsXMLList(labels), refType="calchain_label"))
    table = dcc.list(*columns, refType="gp_table1")
    return _result(POINTS, "Calibration points", [wording.points_meaning(view)], table)


def _decisions(conformity: Conformity, unit: str, write: Quantities) -> Element:
    made, data = conformity.decisions, []
    for kind in ("tolerance", "acceptance"):
        for side in ("lower", "upper"):
            if None not in (limits := [getattr(each, f"{kind}_{side}") for each in made]):
                name, ref_type = f"{side.capitalize()} {kind} limit", f"basic_{kind}Limit{side.capitalize()}"
                data.append(write.column(name, ref_type, limits, unit, None, True))
    probabilities = [each.probability or 0 for each in made]
    data.append(write.column("Probability of conformance", "calchain_conformanceProbability", probabilities, "1"))
    return dcc.metaData(
        words("declaration", wording.decision_rule(conformity.rule, unit)),
        dcc.conformityXMLList(" ".join(OUTCOMES[each.outcome] for each in made)),
        dcc.data(*data),
        refType="basic_conformity",
    )


def _coefficients(view: View, write: Quantities) -> Element:
    stated, parameters = view.calibration.parameters, view.curve.parameters
    units = [each.unit for each in stated]
    products = {(a, b): write.unit(a, b) for a in set(units) for b in set(units)}
    covariance = np.tril(parameters.covariance) + np.tril(parameters.covariance, -1).T
    columns = (
        si.columnXMLList(
            *(
                si.covarianceXMLList(si.valueXMLList(listed([value])), si.unitXMLList(products[a, b]))
                for value, b in zip(column, units, strict=True)
            )
        )
        for column, a in zip(covariance, units, strict=True)
    )
    dof = float(effective_dof(Series.of(parameters)).min())
    region = si.ellipsoidalRegionMUXMLList(
        si.covarianceMatrixXMLList(*columns),
        si.coverageFactorXMLList(f"{region_factor(len(stated), dof):.4f}"),
        si.coverageProbabilityXMLList("0.95"),
        si.distributionXMLList("normal" if math.isinf(dof) else "student-t"),
    )
    values = si.realListXMLList(
        si.labelXMLList(" ".join(_token(each.name) for each in stated)),
        si.valueXMLList(listed(parameters.values)),
        si.unitXMLList(" ".join(map(write.unit, units))),
        si.measurementUncertaintyMultivariateXMLList(region),
    )
    formulas = view.curve.equation.formulas
    axes = view.calibration.units
    description = [
        f"{view.calibration.model.title}. {wording.evaluation(view)}",
        f"The reference is in {axes.reference} and the reading in {axes.reading}.",
        *(f"For {each.text}: {each.note}." for each in formulas if each.note),
    ]
    quantity = dcc.quantity(words("name", "Parameters"), values, refType="basic_formulaParameter")
    latex = (dcc.formula(dcc.latex(each.latex)) for each in formulas)
    return _result(COEFFICIENTS, "Calibration equation", description, *latex, quantity)


def _table(view: View, write: Quantities) -> Element:
    rows, units, ratio = view.tabulation.table.rows, view.calibration.units, view.tabulation.ratio
    spread = _expanded([row.u for row in rows], [row.k for row in rows], [row.dof for row in rows])
    references, readings = [row.reference for row in rows], [row.reading for row in rows]
    columns = [
        write.column("Reference", "basic_referenceValue", references, units.reference, spread),
        write.column("Reading", "basic_measuredValue", readings, "1" if ratio else units.reading),
    ]
    for name, ref_type, cells in (
        ("Effective degrees of freedom", "calchain_dof", [repr(row.dof) if row.dof else "INF" for row in rows]),
        ("Extrapolated", "calchain_extrapolated", [str(row.extrapolated).lower() for row in rows]),
    ):
        columns.append(dcc.quantity(words("name", name), dcc.charsXMLList(" ".join(cells)), refType=ref_type))
    description = [wording.table_meaning(view), wording.coverage(view)]
    description += [f"Allowance, {each.name}: {wording.allowance(each, units.reference)}." for each in view.allowances]
    table = dcc.list(*columns, refType=f"gp_table2 {RATIOS}" if ratio else "gp_table2")
    return _result(TABLE, "Uncertainty in use", description, table)


def _sensitivities(view: View) -> Element:
    content = base64.b64encode(transfer.transfer(view).model_dump_json().encode()).decode()
    data = dcc.byteData(dcc.fileName(transfer.FILE_NAME), dcc.mimeType("application/json"), dcc.dataBase64(content))
    description = (
        "The model, and the sensitivity of each parameter to each independent source of uncertainty. "
        "Certificates that name the same source are correlated through it."
    )
    return _result(transfer.REF_TYPE, "Sensitivities", [description], data)


def _token(text: str) -> str:
    return "_".join(text.split())
