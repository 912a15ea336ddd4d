"""The tables of results: the points, the decisions at them, and the uncertainty in use."""

from collections.abc import Sequence
from decimal import Decimal

from service.certificates import rounding
from service.certificates.pdf import columns, digits
from service.certificates.pdf.columns import NO_COLUMN, Column, Table
from service.certificates.plots import reference_title
from service.certificates.rounding import Printed, matching
from service.certificates.view import Departure, Run, Tabulation, View, probabilities
from service.certificates.wording import statements, verdicts
from service.schemas.certifying.conformity import Conformity, Decision
from service.schemas.computing.fits import FittedPoint
from service.schemas.values.tables import Row

_FINEST_RESIDUAL = 0.01  # of the table's u
_MOST_FREEDOM, _WHOLE_FREEDOM_FROM = 999, 10  # degrees of freedom: the most that are printed, and those without a tenth


def points(view: View, run: Run) -> Table:
    """As the full form has them, with the standard uncertainty of each coordinate."""
    display, stated = view.display, run.points
    u_references = [point.u_reference for point in stated]
    return columns.table(
        *_labels(view, run, always=True),
        *_references(view, run, u_references),
        columns.uncertainties([u * display.difference.scale for u in u_references], display.difference.symbol, "u"),
        _readings(view, run),
        columns.uncertainties([each.u_reading * display.reading.scale for each in stated], display.reading.symbol, "u"),
        *_departures(view, run, view.prints_corrections),
        *_coverage(view, run.departures, always=False),
        *_spreads(view, run),
        _residuals(view, run),
    )


def results(view: View, run: Run) -> Table:
    """As the short form has them: all that a customer needs of a point, in one row."""
    decided = [*_limits(view, run.conformity), _outcomes(run.conformity)] if run.conformity else []
    if run.conformity and run.judged == "error" and (run.conformity.rule.lower or run.conformity.rule.upper):
        decided.insert(0, _departures(view, run, as_corrections=False)[0])  # signed limits are not the correction's
    return columns.table(
        *_labels(view, run, always=False),
        *_references(view, run, run.uncertainties),
        _readings(view, run),
        *_departures(view, run, as_corrections=True),
        *_coverage(view, run.departures, always=True),
        *_spreads(view, run),
        *decided,
    )


def decisions(view: View, run: Run, conformity: Conformity) -> Table:
    made = conformity.decisions
    chances = [Printed("–") if each.probability is None else rounding.percentage(each.probability) for each in made]
    return columns.table(
        *_labels(view, run, always=True),
        _references(view, run, [point.u_reference for point in run.points])[-1],
        *_departures(view, run, as_corrections=False),
        *_limits(view, conformity),
        columns.aligned("", chances, "%", 'p_"c"'),
        _outcomes(conformity),
    )


def in_use(view: View, tabulation: Tabulation) -> Table:
    """The short form leaves out u and the degrees of freedom."""
    display, rows, is_short = view.display, tabulation.table.rows, view.request.form == "short"
    lines, fine = digits.table_lines(tabulation, display), display.difference.symbol
    readings = [line.reading for line in lines]
    states_dof = not is_short and any(row.dof for row in rows)
    return columns.table(
        _scope_marks(view, rows),
        columns.words("Fixed point", tabulation.names),
        columns.numbers(_reference_title(view), [line.reference for line in lines], display.reference.symbol),
        NO_COLUMN if tabulation.ratio else columns.numbers("Reading", readings, display.reading.symbol),
        columns.numbers("", readings if tabulation.ratio else _ratios(view, tabulation), symbol="W"),
        _corrections(view, tabulation),
        NO_COLUMN if is_short else columns.numbers("", [line.u for line in lines], fine, "u"),
        columns.aligned("", [_freedom(row.dof) for row in rows], symbol="nu") if states_dof else NO_COLUMN,
        columns.numbers("", [line.expanded for line in lines], fine, "U"),
        *_coverage(view, rows, always=is_short),
        columns.words("", ["extrapolated" if row.extrapolated else "" for row in rows]),
    )


def _scope_marks(view: View, results: Sequence[FittedPoint | Row]) -> Column:
    return columns.marks([statements.SCOPE_MARK if outside else "" for outside in view.outside_scope(results)])


def _labels(view: View, run: Run, always: bool) -> Table:
    """The mark of a point outside the scope, its label, and its direction."""
    labels = [label or str(i + 1) for i, label in enumerate(run.labels)]
    return [
        _scope_marks(view, run.points),
        columns.words("Point", labels) if always or any(run.labels) else NO_COLUMN,
        columns.words("Series", [point.direction or "" for point in run.points]),
    ]


def _reference_title(view: View) -> str:
    return reference_title(view.calibration).replace(" ", "\n")


def _references(view: View, run: Run, u: Sequence[float]) -> Table:
    """A radiation source's temperature, and the reference, each rounded to match this uncertainty."""
    shown = view.display.reference

    def column(title: str, values: Sequence[float | None]) -> Column:
        pairs = zip(values, u, strict=True)
        rounded = [None if value is None else matching(shown(value), each * shown.scale) for value, each in pairs]
        return columns.numbers(title, rounded, shown.symbol)

    return [
        column("Source\ntemperature", [point.source for point in run.points]),
        column(_reference_title(view), [point.reference for point in run.points]),
    ]


def _readings(view: View, run: Run) -> Column:
    shown = view.display.reading
    values = [shown(point.reading) for point in run.points]
    u = [_reading_uncertainty(view, point) * shown.scale for point in run.points]
    resolutions = [step and step * shown.scale for step in run.resolutions]
    return columns.numbers("Reading", rounding.readings(values, u, resolutions), shown.symbol)


def _reading_uncertainty(view: View, point: FittedPoint) -> float:
    """Its own, or for a bare reading that of the nearest row of the table, in the reading unit."""
    if point.u_reading or view.tabulation.ratio:
        return point.u_reading
    row = min(view.tabulation.table.rows, key=lambda row: abs(row.reference - point.reference))
    return row.u / abs(row.slope) if row.slope else 0.0


def _differences(view: View, title: str, values: Sequence[float | None], u: Sequence[float]) -> Column:
    """Each is rounded to match its uncertainty, or that of the table where it has none."""
    shown, typical = view.display.difference, max(row.u for row in view.tabulation.table.rows)
    rounded = [
        None if value is None else matching(value * shown.scale, (each or typical) * shown.scale)
        for value, each in zip(values, u, strict=True)
    ]
    return columns.numbers(title, rounded, shown.symbol)


def _expanded(run: Run) -> list[float]:
    return [each.expanded if each else 0.0 for each in run.departures]


def _departures(view: View, run: Run, as_corrections: bool) -> Table:
    """The error, the correction or the deviation, and its expanded uncertainty."""
    if run.judged is None:
        return []
    title, sign = ("Correction", -1) if run.judged == "error" and as_corrections else (run.judged.title(), 1)
    shown, expanded = view.display.difference, _expanded(run)
    return [
        _differences(view, title, [sign * each.value if each else None for each in run.departures], expanded),
        columns.uncertainties([each * shown.scale for each in expanded], shown.symbol, "U"),
    ]


def _coverage(view: View, results: Sequence[Departure | Row | None], always: bool) -> Table:
    """k and its probability. Unless they are `always` wanted, only the one that differs from row to row."""
    stated = {i: each for i, each in enumerate(results) if each and each.u}
    if not stated:
        return []
    varies, k_is_fixed = any(each.dof for each in stated.values()), view.tabulation.table.coverage.k is not None
    chances = dict(zip(stated, probabilities(list(stated.values())), strict=True))
    factors = [rounding.to_place(stated[i].k, -2) if i in stated else None for i in range(len(results))]
    percents = [rounding.coverage_percentage(chances[i]) if i in stated else Printed("–") for i in range(len(results))]
    return [
        columns.numbers("", factors, symbol="k") if always or (varies and not k_is_fixed) else NO_COLUMN,
        columns.aligned("", percents, "%", "p") if always or (varies and k_is_fixed) else NO_COLUMN,
    ]


def _spreads(view: View, run: Run) -> Table:
    """What repeated points and up and down series showed."""
    expanded = _expanded(run)
    return [
        _differences(view, "Repeat-\nability", [point.repeatability for point in run.points], expanded),
        _differences(view, "Hysteresis", [point.hysteresis for point in run.points], expanded),
    ]


def _residuals(view: View, run: Run) -> Column:
    """They have digits enough to show their scatter, even where it is small beside the uncertainty."""
    fit = view.calibration.fit
    if run is not view.as_left or fit is None or not fit.dof:
        return NO_COLUMN
    residuals, typical = [point.residual for point in run.points], max(row.u for row in view.tabulation.table.rows)
    largest = max(abs(each or 0.0) for each in residuals)
    shown_to = max(min(typical, largest), _FINEST_RESIDUAL * typical)
    return _differences(view, "Residual", residuals, [shown_to] * len(residuals))


def _limits(view: View, conformity: Conformity) -> Table:
    """The tolerance limits, and the acceptance limits where there is a guard band."""
    rule, made = conformity.rule, conformity.decisions
    expanded = [each.expanded for each in made]

    def column(kind: str, side: str, title: str, sign: str = "") -> Column:
        limits = [getattr(each, f"{kind}_{side}") for each in made]
        cells = _differences(view, title, limits, expanded).get("cells", [Printed("–")] * len(made))
        cells = [_limit_cell(*each, kind, sign) for each in zip(cells, limits, made, strict=True)]
        if all(cell == Printed("–") for cell in cells):
            return NO_COLUMN
        return columns.aligned(title, cells, view.display.difference.symbol)

    kinds = ["tolerance", "acceptance"] if rule.guard_band else ["tolerance"]
    if rule.lower or rule.upper:
        return [column(kind, side, f"{side.title()}\n{kind}") for kind in kinds for side in ("lower", "upper")]
    return [column(kind, "upper", kind.title(), "±") for kind in kinds]


def _limit_cell(cell: Printed, limit: float | None, decision: Decision, kind: str, sign: str) -> Printed:
    if kind == "acceptance" and decision.no_acceptance_interval:
        return Printed("none")
    return cell if limit is None else cell._replace(whole=sign + cell.whole)


def _outcomes(conformity: Conformity) -> Column:
    outcomes = [each.outcome for each in conformity.decisions]
    column = columns.words("Decision", [verdicts.OUTCOMES[each] for each in outcomes])
    return column | {"marked": [each not in ("pass", "no_verdict") for each in outcomes]}


def _ratios(view: View, tabulation: Tabulation) -> list[Decimal | None]:
    """An SPRT's W beside its resistance, unless the readings are W already."""
    return [
        None
        if row.ratio is None or view.calibration.units.reading == "1"
        else matching(row.ratio, resolution / abs(row.slope) * row.ratio / row.reading)
        for row, resolution in zip(tabulation.table.rows, digits.resolutions(tabulation), strict=True)
    ]


def _corrections(view: View, tabulation: Tabulation) -> Column:
    as_reference, rows = view.model.axes.reading_as_reference, tabulation.table.rows
    if as_reference is None:
        return NO_COLUMN
    corrections = [row.reference - as_reference(row.reading) for row in rows]
    return _differences(view, "Correction", corrections, digits.resolutions(tabulation).tolist())


def _freedom(dof: float | None) -> Printed:
    if dof is None:
        return Printed("∞")
    if dof > _MOST_FREEDOM:
        return Printed(f"> {_MOST_FREEDOM}")
    return rounding.printed(rounding.to_place(dof, -1 if dof < _WHOLE_FREEDOM_FROM else 0))
