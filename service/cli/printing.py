"""Results for a person at a terminal. Warnings go to standard error."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Column
from rich.table import Table as Grid

from service.certificates import rounding
from service.certificates.symbols import over_unit, unit_symbol
from service.schemas.base import Notice
from service.schemas.calibrations import Calibration
from service.schemas.datasets import Dataset
from service.schemas.fits import FitAnswer
from service.schemas.tables import Row, Table, Units

_MOST_CORRELATIONS = 12


def show_columns(title: str, columns: Mapping[str, Sequence[str]], left: int = 0) -> None:
    """The first `left` columns are words. No number is ever cut short to fit the terminal."""
    headings = (Column(name, justify="left" if i < left else "right") for i, name in enumerate(columns))
    grid = Grid(*headings, box=box.SIMPLE_HEAD, show_edge=False)
    for row in zip(*columns.values(), strict=True):
        grid.add_row(*row)
    console = Console(width=10_000, markup=False, emoji=False, highlight=False)
    console.print(f"\n{title}", style="bold")
    console.print(grid)


def warn(warnings: Sequence[Notice]) -> None:
    for warning in warnings:
        print(f"warning ({warning.code}): {warning.message}", file=sys.stderr)


def show_reading(dataset: Dataset) -> None:
    used = (
        f"{column.heading or f'column {column.number}'} as {column.role}"
        + (f" in {column.unit}" if column.unit else "")
        for column in dataset.columns
        if column.role != "ignored"
    )
    print(f"Read {len(dataset.rows)} rows: {', '.join(used)}", file=sys.stderr)
    warn(dataset.warnings)


def show_result(answer: FitAnswer | Calibration) -> None:
    print(answer.model.title, *(f"  {each.text}" for each in answer.model.equations), sep="\n")
    if answer.fit:
        test = (
            "" if answer.fit.p_value is None else f", χ² = {answer.fit.chi_squared:.3g} (p = {answer.fit.p_value:.2g})"
        )
        print(f"{len(answer.points)} points, {answer.fit.method}, uncertainty from {answer.fit.uncertainty_from}{test}")
    parameters = answer.parameters
    names = [each.name for each in parameters]
    columns = {
        "name": names,
        "unit": [unit_symbol(each.unit) for each in parameters],
        "value": [f"{each.value:.12g}" for each in parameters],
        "u": [f"{each.u:.2g}" for each in parameters],
    }
    show_columns("Parameters", columns, left=2)
    if len(names) <= _MOST_CORRELATIONS:
        matrix = {name: [f"{r:.6f}" for r in row] for name, row in zip(names, answer.correlation, strict=True)}
        show_columns("Correlation (rounded: compute with the JSON's covariance)", {"": names, **matrix}, left=1)
    show_table(answer.table, answer.units)
    warn(answer.warnings)


def show_table(table: Table, units: Units) -> None:
    rows, unit = table.rows, unit_symbol(units.reference)

    def matched(value: Callable[[Row], float]) -> list[str]:
        return [_plain(rounding.matching(value(row), row.u)) for row in rows]

    readings = (rounding.matching(row.reading, row.u / abs(row.slope) if row.slope else 0.0) for row in rows)
    columns = {
        over_unit("reference", unit): matched(lambda row: row.reference),
        over_unit("reading", unit_symbol(units.reading)): [_plain(reading) for reading in readings],
        over_unit("u", unit): [_plain(rounding.uncertainty(row.u)) for row in rows],
        "dof": ["∞" if row.dof is None else f"{row.dof:.3g}" for row in rows],
        "k": [f"{row.k:.2f}" for row in rows],
        over_unit("U", unit): [_plain(rounding.uncertainty(row.expanded)) for row in rows],
    }
    if runs := [(row.monte_carlo, row.u) for row in rows if row.monte_carlo]:
        columns["Monte Carlo u"] = [_plain(rounding.uncertainty(run.u)) for run, _ in runs]
        for end in ("low", "high"):
            columns[end] = [_plain(rounding.matching(getattr(run, end), u)) for run, u in runs]
        columns["linear valid"] = ["yes" if run.linear_valid else "NO" for run, _ in runs]
    if any(row.extrapolated for row in rows):
        columns[""] = ["extrapolated" if row.extrapolated else "" for row in rows]
    show_columns("Uncertainty of the reference", columns)


def show_budget(row: Row, units: Units, name_of: Callable[[str], str]) -> None:
    """`name_of` says what a record is."""
    lines, unit = row.budget or [], unit_symbol(units.reference)
    columns = {
        "source": [line.name for line in lines],
        "record": [name_of(line.origin) if line.origin else "" for line in lines],
        over_unit("contribution", unit): [_plain(rounding.matching(line.contribution, row.u / 10)) for line in lines],
        "share": [f"{(line.contribution / row.u) ** 2:.1%}" for line in lines],
    }
    show_columns(f"Budget at {row.reference:.7g} {unit}", columns, left=2)


def _plain(number: Decimal) -> str:
    return f"{number:e}" if rounding.needs_exponent(number) else f"{number:f}"


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Callable[[int, int], None]]:
    """On standard error, and only at a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not (wanted and console.is_terminal)) as bar:
        task = bar.add_task("Monte Carlo")
        yield lambda done, total: bar.update(task, completed=done, total=total)
