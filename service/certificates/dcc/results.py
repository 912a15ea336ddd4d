"""The results of a DCC: the points as left, the parameters with their covariance, and the table."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from service.certificates.dcc import points, transfer
from service.certificates.dcc.elements import Element, dcc, listed, si, words
from service.certificates.dcc.quantities import REGION_PROBABILITY, Quantities, Spread, region_factor, token, tokens
from service.certificates.plots import reference_title
from service.certificates.view import Tabulation, View
from service.certificates.wording import explanations, statements
from service.metrology.curves.equation import Parameter
from service.metrology.uncertainty.budget import effective_dof
from service.metrology.uncertainty.structured import Estimates

POINTS, COEFFICIENTS, TABLE = "gp_measuringResult1", "gp_coefficients", "calchain_uncertaintyTable"
RATIOS = "calchain_ratios"

_PACKED_ABOVE = 30  # parameters: an element for each covariance would then take megabytes


def results(view: View, write: Quantities) -> Element:
    return dcc.results(
        _points(view, write),
        *_fixed_points(view, write),
        _coefficients(view, write),
        *_readout(view, write),
        _table(view, write),
        _sensitivities(view),
    )


def _result(ref_type: str, name: str, description: Sequence[str], *data: Element) -> Element:
    return dcc.result(words("name", name), words("description", *description), dcc.data(*data), refType=ref_type)


def _points(view: View, write: Quantities) -> Element:
    name = statements.run_title(view, view.as_left) or "Calibration points"
    meaning = ["References and readings have standard uncertainties.", explanations.points_meaning(view)]
    return _result(POINTS, name, meaning, points.points(view, view.as_left, write))


def _fixed_points(view: View, write: Quantities) -> Iterator[Element]:
    if view.at_fixed_points is None:
        return
    rows, unit = view.at_fixed_points.table.rows, view.calibration.units.reference
    table = dcc.list(
        tokens("Fixed point", "calchain_label", view.at_fixed_points.names),
        write.column(
            "Temperature", "calchain_temperature", [row.reference for row in rows], unit, Spread.expanded(rows)
        ),
        write.column("W", "calchain_ratio", [row.ratio for row in rows if row.ratio is not None], "1"),
    )
    yield _result("calchain_fixedPoints", "Fixed points", [explanations.fixed_points_meaning(view)], table)


def _labelled(stated: Sequence[Parameter], values: Sequence[float], write: Quantities) -> Element:
    return si.realListXMLList(
        si.labelXMLList(" ".join(token(each.name) for each in stated)),
        si.valueXMLList(listed(values)),
        si.unitXMLList(" ".join(write.unit(each.unit) for each in stated)),
    )


def _coefficients(view: View, write: Quantities) -> Element:
    equation, units = view.curve.equation, view.calibration.units
    values = _labelled(equation.parameters, view.curve.parameters.values.tolist(), write)
    values.append(si.measurementUncertaintyMultivariateXMLList(_region(view, write)))
    description = [
        f"{view.calibration.model.title}. {explanations.evaluation(view)}",
        f"The reference is in {units.reference} and the reading in {units.reading}.",
        *(f"For {each.text}: {each.note}." for each in equation.formulas if each.note),
    ]
    quantity = dcc.quantity(words("name", "Parameters"), values, refType="basic_formulaParameter")
    latex = (dcc.formula(dcc.latex(each.latex)) for each in equation.formulas)
    return _result(COEFFICIENTS, "Calibration equation", description, *latex, quantity)


def _region(view: View, write: Quantities) -> Element:
    """The covariance matrix of the parameters, with the coverage factor of its 95 % ellipsoid."""
    parameters, units = view.curve.parameters, [each.unit for each in view.curve.equation.parameters]
    products = {(a, b): write.unit(a, b) for a in dict.fromkeys(units) for b in dict.fromkeys(units)}
    covariance = np.tril(parameters.covariance) + np.tril(parameters.covariance, -1).T

    def column(values: Sequence[float], written: Sequence[str]) -> Element:
        size = len(values) if len(values) > _PACKED_ABOVE else 1
        parts = (slice(first, first + size) for first in range(0, len(values), size))
        return si.columnXMLList(
            *(
                si.covarianceXMLList(si.valueXMLList(listed(values[part])), si.unitXMLList(" ".join(written[part])))
                for part in parts
            )
        )

    columns = (column(values, [products[a, b] for b in units]) for values, a in zip(covariance, units, strict=True))
    dof = float(effective_dof(Estimates.of(parameters)).min())
    return si.ellipsoidalRegionMUXMLList(
        si.covarianceMatrixXMLList(*columns),
        si.coverageFactorXMLList(f"{region_factor(len(units), dof):.4f}"),
        si.coverageProbabilityXMLList(str(REGION_PROBABILITY)),
        si.distributionXMLList("normal" if math.isinf(dof) else "student-t"),
    )


def _readout(view: View, write: Quantities) -> Iterator[Element]:
    if readout := view.model.readout(view.curve.equation):
        values = _labelled(readout.parameters, readout.from_parameters(view.curve.parameters).values.tolist(), write)
        quantity = dcc.quantity(words("name", "Coefficients"), values)
        yield _result("calchain_readoutCoefficients", "Coefficients for a readout", [f"{readout.title}."], quantity)


def _table(view: View, write: Quantities) -> Element:
    description = [explanations.table_meaning(view), explanations.coverage(view)]
    description += [f"Allowance, {each}." for each in explanations.allowances(view)]
    return _result(TABLE, "Uncertainty in use", description, _rows(view, view.tabulation, write))


def _rows(view: View, tabulation: Tabulation, write: Quantities) -> Element:
    rows, units, ratio = tabulation.table.rows, view.calibration.units, tabulation.ratio
    references, readings = [row.reference for row in rows], [row.reading for row in rows]
    title = reference_title(view.calibration)
    return dcc.list(
        write.column(title, "basic_referenceValue", references, units.reference, Spread.expanded(rows)),
        write.column("Reading", "basic_measuredValue", readings, "1" if ratio else units.reading),
        tokens("Effective degrees of freedom", "calchain_dof", [repr(row.dof) if row.dof else "INF" for row in rows]),
        tokens("Extrapolated", "calchain_extrapolated", [str(row.extrapolated).lower() for row in rows]),
        *points.scope(view.outside_scope(rows)),
        refType=f"gp_table2 {RATIOS}" if ratio else "gp_table2",
    )


def _sensitivities(view: View) -> Element:
    description = (
        "The model, and the sensitivity of each parameter to each independent source of uncertainty. "
        "Certificates that name the same source are correlated through it."
    )
    return _result(transfer.REF_TYPE, "Sensitivities", [description], *transfer.files(view))
