"""The tables of the PDF, as columns of rounded numbers for the template."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from service.certificates import rounding, wording
from service.certificates.pdf import digits
from service.certificates.pdf.digits import Retypable
from service.certificates.rounding import Printed, matching, uncertainty
from service.certificates.symbols import fine_unit, over_unit, unit_symbol
from service.certificates.view import View
from service.metrology.algebra.typeset import typeset_name
from service.schemas.conformity import Conformity
from service.schemas.models import PlanckIntegralModel

Column = dict[str, Any]
Table = list[Column]

_LARGEST_TRIANGLE = 12  # parameters
_LONGEST_LIST = 900  # numbers that anyone might retype


def parameters(view: View, retyped: Retypable) -> Table:
    stated = view.calibration.parameters
    return [
        _names("Parameter", [each.name for each in stated]),
        _aligned("Value", [rounding.printed(value) for value in retyped.values]),
        _aligned("Standard uncertainty", [rounding.printed(uncertainty(each.u)) for each in stated]),
        _words("Unit", [unit_symbol(each.unit) or each.unit or "–" for each in stated]),
    ]


def covariance(view: View, retyped: Retypable) -> list[Table]:
    """The lower triangle, a few columns at a time; for many nodes, the elements that are not zero."""
    names, matrix = view.curve.equation.names, retyped.covariance
    n = len(names)
    if n > _LARGEST_TRIANGLE:
        elements = [(i, j) for i in range(n) for j in range(i + 1) if matrix[i][j]]
        if len(elements) > _LONGEST_LIST:
            return []
        return [
            [
                column
                for part in _side_by_side(elements, 2)
                for column in (
                    _names("Row", [names[i] for i, _ in part]),
                    _names("Column", [names[j] for _, j in part]),
                    _aligned("Covariance", [_scientific(matrix[i][j]) for i, j in part]),
                )
            ]
        ]
    longest = max(len(each.as_tuple().digits) for row in matrix for each in row)
    width = 5 if longest <= 5 else 4 if longest <= 9 else 3
    return [
        [_names("", names[first:])]
        + [
            _aligned("", [_scientific(matrix[i][j]) if i >= j else Printed("") for i in range(first, n)])
            | {"symbol": typeset_name(names[j], "typst")}
            for j in range(first, min(first + width, n))
        ]
        for first in range(0, n, width)
    ]


def responsivity(view: View) -> Table | None:
    """It is part of the equation."""
    if not isinstance(view.spec, PlanckIntegralModel) or 2 * len(view.spec.responsivity.values) > _LONGEST_LIST:
        return None
    stated = view.spec.responsivity
    return [
        column
        for part in _side_by_side(list(zip(stated.wavelengths, stated.values, strict=True)), 3)
        for column in (
            _numbers("", [rounding.as_typed(each) for each, _ in part], unit_symbol(stated.unit), "lambda"),
            _numbers("", [rounding.significant(each, 10).normalize() for _, each in part], "", "s"),
        )
    ]


def points(view: View) -> Table:
    stated, units, fit = view.calibration.points, view.calibration.units, view.calibration.fit
    reference, reading = unit_symbol(units.reference), unit_symbol(units.reading)
    typical = max(row.u for row in view.tabulation.table.rows)
    fine, factor = fine_unit(units.reference, 2 * max(typical, *(point.u_reference for point in stated)))
    table = [
        _labels([point.label for point in stated]),
        _numbers("Reference", _measured([(point.reference, point.u_reference) for point in stated]), reference),
        _uncertainties([point.u_reference * factor for point in stated], fine, "u"),
        _numbers("Reading", _measured([(point.reading, point.u_reading) for point in stated]), reading),
        _uncertainties([point.u_reading for point in stated], reading, "u"),
    ]
    expanded = [k * (point.u_error or 0.0) * factor for point, k in zip(stated, view.error_factors, strict=True)]
    if view.has_errors:
        errors = [
            matching((point.error or 0.0) * factor, each or typical * factor)
            for point, each in zip(stated, expanded, strict=True)
        ]
        table += [_numbers("Error", errors, fine), _uncertainties(expanded, fine, "U")]
        if any(point.dof_error for point in stated):
            table.append(_factors(view.error_factors))
    if fit and fit.dof:
        largest = max(abs(point.residual or 0.0) for point in stated)
        resolution = max(min(typical, largest), typical / 100) * factor
        residuals = [None if each.residual is None else matching(each.residual * factor, resolution) for each in stated]
        table.append(_numbers("Residual", residuals, fine))
    return [column for column in table if column]


def uncertainties(view: View) -> Table:
    tabulation, units = view.tabulation, view.calibration.units
    rows, lines = tabulation.table.rows, digits.table_lines(tabulation)
    fine, factor = fine_unit(units.reference, max(row.expanded for row in rows))
    readings = [line.reading for line in lines]
    table = [
        _numbers("Reference", [line.reference for line in lines], unit_symbol(units.reference)),
        _numbers("", readings, "", "W")
        if tabulation.ratio
        else _numbers("Reading", readings, unit_symbol(units.reading)),
    ]
    if rows[0].ratio is not None and not tabulation.ratio and units.reading != "1":
        r_tpw = view.calibration.parameters[0].value
        ratios = [
            matching(row.reading / r_tpw, resolution / abs(row.slope) / r_tpw)
            for row, resolution in zip(rows, digits.resolutions(tabulation), strict=True)
        ]
        table.append(_numbers("", ratios, "", "W"))
    shift = Decimal(factor).adjusted()
    table.append(_numbers("", [line.u and line.u.scaleb(shift) for line in lines], fine, "u"))
    if any(row.dof is not None for row in rows):
        table += [_aligned("", [_freedom(row.dof) for row in rows], "", "nu"), _factors([row.k for row in rows])]
    table.append(_numbers("", [line.expanded and line.expanded.scaleb(shift) for line in lines], fine, "U"))
    if any(row.extrapolated for row in rows):
        table.append(_words("", ["extrapolated" if row.extrapolated else "" for row in rows]))
    return table


def decisions(view: View, conformity: Conformity) -> Table:
    made, unit = conformity.decisions, view.calibration.units.reference
    fine, factor = fine_unit(unit, max(each.expanded for each in made))

    def column(title: str, field: str) -> Column:
        values = [(getattr(each, field), each.expanded) for each in made]
        if values[0][0] is None:
            return {}
        return _numbers(title, [matching(value * factor, expanded * factor) for value, expanded in values], fine)

    def limits(kind: str) -> Table:
        if conformity.rule.tolerance is None:
            return [column(f"Lower\n{kind}", f"{kind}_lower"), column(f"Upper\n{kind}", f"{kind}_upper")]
        cells = column(kind.capitalize(), f"{kind}_upper")["cells"]
        signed = [Printed("none") if cell.whole[0] == "−" else cell._replace(whole=f"±{cell.whole}") for cell in cells]
        return [_aligned(kind.capitalize(), signed, fine)]

    references = _measured([(point.reference, point.u_reference) for point in view.calibration.points])
    table = [
        _labels([each.label for each in made]),
        _numbers("Reference", references, unit_symbol(unit)),
        column("Error", "error"),
        _uncertainties([each.expanded * factor for each in made], fine, "U"),
        *limits("tolerance"),
        *(limits("acceptance") if conformity.rule.guard_band else []),
        _aligned("", [rounding.percentage(each.probability or 0) for each in made], "%", 'p_"c"'),
        _words("Decision", [wording.OUTCOMES[each.outcome] for each in made])
        | {"marked": [each.outcome != "pass" for each in made]},
    ]
    return [column for column in table if column]


def _measured(values: Sequence[tuple[float, float]]) -> list[Decimal]:
    return [matching(value, u) for value, u in values]


def _side_by_side(items: list[Any], count: int) -> list[list[Any]]:
    length = -(-len(items) // count)
    return [items[first : first + length] for first in range(0, len(items), length)]


def _scientific(number: Decimal) -> Printed:
    return rounding.printed(number, scientific=True)


def _freedom(dof: float | None) -> Printed:
    if dof is None or dof > 999:
        return Printed("∞" if dof is None else "> 999")
    return rounding.printed(rounding.to_place(dof, -1 if dof < 10 else 0))


def _factors(factors: Sequence[float]) -> Column:
    return _numbers("", [rounding.to_place(k, -2) for k in factors], "", "k")


def _uncertainties(values: Sequence[float], unit: str, symbol: str) -> Column:
    """No column where none was stated, and a dash for each that was not."""
    return _numbers("", [uncertainty(u) if u else None for u in values], unit, symbol) if any(values) else {}


def _labels(labels: Sequence[str | None]) -> Column:
    return _words("Point", [label or str(i + 1) for i, label in enumerate(labels)])


def _numbers(title: str, numbers: Sequence[Decimal | None], unit: str, symbol: str = "") -> Column:
    return _aligned(title, rounding.column(numbers), unit, symbol)


def _aligned(title: str, cells: Sequence[Printed], unit: str = "", symbol: str = "") -> Column:
    """Digits are equally wide, so the template need only measure each shape of number."""
    shapes = sorted({tuple(re.sub(r"\d", "0", part) for part in cell) for cell in cells})
    unit = over_unit("", unit).strip()
    return {"kind": "numbers", "title": title, "symbol": symbol, "unit": unit, "cells": cells, "shapes": shapes}


def _words(title: str, cells: Sequence[str]) -> Column:
    return {"kind": "words", "title": title, "symbol": "", "unit": "", "cells": cells, "shapes": sorted(set(cells))}


def _names(title: str, names: Sequence[str]) -> Column:
    return _words(title, [typeset_name(name, "typst") for name in names]) | {"kind": "symbols"}
