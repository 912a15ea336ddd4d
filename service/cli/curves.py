"""Prints a fit or a calibration: its points, its parameters, its table and its budgets."""

from collections.abc import Callable, Sequence
from pathlib import Path

from service.certificates import rounding
from service.certificates.symbols import over_unit, unit_symbol
from service.certificates.table_csv import table_csv
from service.cli.output import write
from service.cli.printing import matching, plain, show_columns, uncertainty
from service.errors import NotFound
from service.lab.context import Lab
from service.lab.records import listing
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.fits import FitAnswer, FittedPoint, Parameter
from service.schemas.values.tables import Row, Table, Units

_MOST_CORRELATIONS = 12
_MOST_POINTS = 50


def show_result(answer: FitAnswer | Calibration) -> None:
    print(answer.model.title, *(f"  {each.text}" for each in answer.model.equations), sep="\n")
    if fit := answer.fit:
        test = "" if fit.p_value is None else f", χ² = {fit.chi_squared:.3g} (p = {fit.p_value:.2g})"
        print(f"{len(answer.points)} points, {fit.method}, uncertainty from {fit.uncertainty_from}{test}")
    if answer.as_found:
        _show_errors("As found", answer.as_found.points, answer.units)
    _show_errors("As left" if answer.as_found else "Points", answer.points, answer.units)
    names, is_uncertain = [each.name for each in answer.parameters], any(each.u for each in answer.parameters)
    _show_parameters(
        "Parameters" if is_uncertain else "Parameters (any uncertainty is in the table)", answer.parameters
    )
    if is_uncertain and len(names) <= _MOST_CORRELATIONS:
        matrix = {name: [f"{r:.6f}" for r in row] for name, row in zip(names, answer.correlation, strict=True)}
        show_columns("Correlation (rounded: compute with the JSON's covariance)", {"": names, **matrix}, left=1)
    if answer.readout:
        _show_parameters("The same curve, for a readout", answer.readout)
    show_table(answer.table, answer.units)


def _show_parameters(title: str, parameters: Sequence[Parameter]) -> None:
    """A value keeps more digits than its u suggests, because the parameters are correlated."""
    columns = {
        "name": [each.name for each in parameters],
        "unit": [unit_symbol(each.unit) for each in parameters],
        "value": [f"{each.value:.12g}" for each in parameters],
        "u": [uncertainty(each.u) for each in parameters],
    }
    show_columns(title, columns, left=2)


def _show_errors(title: str, points: Sequence[FittedPoint], units: Units) -> None:
    """For an instrument that shows the quantity itself, or a sensor that has a standard characteristic."""
    if not points or len(points) > _MOST_POINTS:
        return
    name = "error" if points[0].error is not None else "deviation"
    errors = [(getattr(point, name), getattr(point, f"u_{name}") or 0.0) for point in points]
    if any(error is None for error, _ in errors):
        return
    unit = unit_symbol(units.reference)
    words: dict[str, list[str]] = {
        "point": [point.label or "" for point in points],
        "series": [point.direction or "" for point in points],
    }
    words = {heading: cells for heading, cells in words.items() if any(cells)}
    shown, u_shown = [point.reading for point in points], [point.u_reading for point in points]
    readings = [plain(each) for each in rounding.readings(shown, u_shown, [None] * len(points))]
    numbers = {
        over_unit("reference", unit): [
            matching(point.reference, u) for point, (_, u) in zip(points, errors, strict=True)
        ],
        over_unit("reading", unit_symbol(units.reading)): readings,
        over_unit(name, unit): [matching(error, u) for error, u in errors],
        over_unit("u", unit): [uncertainty(u) for _, u in errors],
    }
    for spread in ("repeatability", "hysteresis"):
        values = [(getattr(point, spread), u) for point, (_, u) in zip(points, errors, strict=True)]
        if any(value is not None for value, _ in values):
            numbers[over_unit(spread, unit)] = ["" if value is None else matching(value, u) for value, u in values]
    show_columns(title, words | numbers, left=len(words))


def show_table(table: Table, units: Units) -> None:
    rows, unit = table.rows, unit_symbol(units.reference)
    readings = [matching(row.reading, row.u / abs(row.slope) if row.slope else 0.0) for row in rows]
    columns = {
        over_unit("reference", unit): [matching(row.reference, row.u) for row in rows],
        over_unit("reading", unit_symbol(units.reading)): readings,
        over_unit("u", unit): [uncertainty(row.u) for row in rows],
        "dof": ["∞" if row.dof is None else f"{row.dof:.3g}" for row in rows],
        "k": [f"{row.k:.2f}" for row in rows],
        over_unit("U", unit): [uncertainty(row.expanded) for row in rows],
    }
    if runs := [(row.monte_carlo, row.u) for row in rows if row.monte_carlo]:
        columns["Monte Carlo u"] = [uncertainty(run.u) for run, _ in runs]
        for end in ("low", "high"):
            columns[end] = [matching(getattr(run, end), u) for run, u in runs]
        columns["linear valid"] = ["yes" if run.linear_valid else "NO" for run, _ in runs]
    if any(row.extrapolated for row in rows):
        columns[""] = ["extrapolated" if row.extrapolated else "" for row in rows]
    show_columns("Uncertainty of the reference", columns)


def write_table(file: Path | None, table: Table, units: Units) -> None:
    """As CSV with every digit, if a file is named."""
    if file:
        write(file, table_csv(table, units))


def show_budget(row: Row, units: Units, name_of: Callable[[str], str]) -> None:
    """`name_of` says what a record is."""
    lines, unit = row.budget or [], unit_symbol(units.reference)
    columns = {
        "source": [line.name for line in lines],
        "record": [name_of(line.origin) if line.origin else "" for line in lines],
        over_unit("contribution", unit): [matching(line.contribution, row.u / 10) for line in lines],
        "share": [f"{(line.contribution / row.u) ** 2:.1%}" for line in lines],
    }
    show_columns(f"Budget at {row.reference:.7g} {unit}", columns, left=2)


def record_names(lab: Lab | None) -> Callable[[str], str]:
    """Gives a record's name, or its instrument's, or says that the source is not stored here."""

    def name(id: str) -> str:
        try:
            record = listing.summary(lab, id) if lab else None
        except NotFound:
            record = None
        if record is None:
            return "from outside this laboratory"
        return record.name or record.instrument_name or record.instrument_serial or id

    return name
