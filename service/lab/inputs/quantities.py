"""Turns a request's Quantities into values with sources.

Sources are handed out in the order of the request, and a stored request must get the same ones again.
"""

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from service.errors import InvalidInput, pointing_at
from service.lab import units
from service.lab.inputs.citations import Citations
from service.lab.records.results import Calibrated
from service.metrology.arrays import Indices, Vector
from service.metrology.curves.curve import Curve
from service.metrology.models.sprt import Sprt, for_ratios
from service.metrology.thermometry.its90 import FIXED_POINTS
from service.metrology.uncertainty.sources import Distribution, Origin, Source, Uncertain, require_size
from service.metrology.uncertainty.structured import Independent, Series, assemble
from service.schemas.base import Notice
from service.schemas.quantities import Component, Quantity, QuantityObject

Result = TypeVar("Result")
Part = tuple[Indices, Series]


class Entry(NamedTuple):
    quantity: Quantity
    unit: str | None  # None: whatever a cited value or a fixed point comes in
    name: str  # in budgets
    pointer: str


class _Term(NamedTuple):
    """One line of a value's own budget."""

    name: str
    u: float
    distribution: Distribution
    dof: float
    shared: bool
    pointer: str


class Resolver:
    """One for each request, so that its shared components are one source wherever they occur."""

    def __init__(self, citations: Citations, origin: Origin) -> None:
        self.citations, self.origin = citations, origin
        self.notices = citations.notices
        self._shared: dict[str, Source] = {}

    def series(self, entries: Sequence[Entry]) -> Series:
        if not any(isinstance(entry.quantity, QuantityObject) for entry in entries):
            return Series.exact(np.array([entry.quantity for entry in entries], dtype=float))
        plain = np.zeros(len(entries))
        cited: dict[tuple[str | None, str | None, bool], list[int]] = {}
        for row, (quantity, unit, _, pointer) in enumerate(entries):
            if not isinstance(quantity, QuantityObject):
                plain[row] = quantity
            elif quantity.calibration or quantity.measurement:
                cited.setdefault((quantity.calibration, quantity.measurement, quantity.ratio), []).append(row)
            else:
                plain[row] = _value(quantity, unit, pointer)
        parts = [(np.array(rows), self._cited([entries[row] for row in rows])) for rows in cited.values()]
        for rows, part in parts:
            plain[rows] = part.values
        centred = [(rows, part.scaled(np.zeros(len(rows)), np.ones(len(rows)))) for rows, part in parts]
        observed = assemble(len(entries), [*self._own(entries, plain), *centred])
        divisors = np.array([_divisor(entry.quantity) for entry in entries])
        return observed if (divisors == 1).all() else observed.scaled(observed.values / divisors, 1 / divisors)

    def unit(self, entry: Entry) -> str | None:
        """The unit that the entry's value has once it is resolved."""
        return entry.unit or self._unit_at_source(entry)

    def _unit_at_source(self, entry: Entry) -> str | None:
        quantity = entry.quantity
        if not isinstance(quantity, QuantityObject):
            return None
        if quantity.calibration:
            return self.citations.calibration(quantity.calibration, entry.pointer).units.reference
        if quantity.measurement:
            measured = self.citations.measurement(quantity.measurement, entry.pointer)
            if quantity.output not in measured.names:
                raise InvalidInput(
                    f"the measurement has no output {quantity.output!r}; it has {', '.join(measured.names[:20])}",
                    code="unknown_output",
                    pointer=f"{entry.pointer}/output",
                )
            return measured.units[measured.names.index(quantity.output)]
        return "K" if quantity.fixed_point else None

    def _cited(self, entries: list[Entry]) -> Series:
        """Entries that all cite one record, each converted to its own unit."""
        quantities = [entry.quantity for entry in entries if isinstance(entry.quantity, QuantityObject)]
        scales, offsets = np.array([self._conversion(entry) for entry in entries]).T
        first = quantities[0]
        if first.calibration:
            series = self._through_calibration(first.calibration, quantities, entries)
        else:
            measured = self.citations.measurement(first.measurement or "", entries[0].pointer)
            require_size(len(entries), len(measured.names))
            chosen = [measured.names.index(quantity.output or "") for quantity in quantities]
            series = Series(measured.outputs.values[chosen], np.eye(len(measured.names))[chosen], measured.outputs)
        return series.scaled(series.values * scales + offsets, scales)

    def _conversion(self, entry: Entry) -> tuple[float, float]:
        source = self._unit_at_source(entry)
        if source is not None:
            with pointing_at(entry.pointer):
                return units.conversion(source, entry.unit or source)
        if entry.unit not in (None, "1") and all(notice.code != "unit_assumed" for notice in self.notices):
            message = f"a cited output has no unit, and is taken to be in {entry.unit}"
            self.notices.append(Notice(code="unit_assumed", message=message, pointer=entry.pointer))
        return 1.0, 0.0

    def _through_calibration(self, record: str, quantities: list[QuantityObject], entries: list[Entry]) -> Series:
        calibrated, ratio = self.citations.calibration(record, entries[0].pointer), quantities[0].ratio
        curve = curve_for(calibrated, ratio, f"{entries[0].pointer}/ratio")
        unit = "1" if ratio else calibrated.units.reading
        inner = [
            Entry(quantity.reading or 0.0, unit, f"{entry.name}: reading of the standard", f"{entry.pointer}/reading")
            for quantity, entry in zip(quantities, entries, strict=True)
        ]
        rows = naming_the_row(self.series(inner), curve.at_readings, lambda row: inner[row].pointer)
        if rows.extrapolated.any():
            row, (low, high) = int(np.argmax(rows.extrapolated)), curve.range
            message = (
                f"the calibration {record} covers {low:.10g} to {high:.10g} {calibrated.units.reference}, and is used "
                f"outside that for {rows.extrapolated.sum()} value(s), first at {rows.references.values[row]:.7g}"
            )
            self.notices.append(Notice(code="reference_extrapolated", message=message, pointer=entries[row].pointer))
        return rows.references

    def _own(self, entries: Sequence[Entry], values: Vector) -> list[Part]:
        """The values, with the sources that this request gives them."""
        own: list[tuple[int, float, Source]] = []
        shared: list[tuple[int, float, Source]] = []
        for row, (entry, value) in enumerate(zip(entries, values.tolist(), strict=True)):
            for term in self._terms(entry, value):
                if not abs(term.u) < 1e120:
                    raise InvalidInput("this uncertainty is too large to compute with", pointer=term.pointer)
                if term.shared:
                    shared.append((row, term.u, self._shared_source(term)))
                elif term.u:
                    own.append((row, term.u, self.origin.source(term.name, term.distribution, term.dof)))
        rows = np.array([row for row, _, _ in own], dtype=np.intp)
        independent = Independent(rows, np.array([u for _, u, _ in own]), tuple(source for _, _, source in own))
        columns = {source: i for i, source in enumerate(dict.fromkeys(source for _, _, source in shared))}
        require_size(len(entries), len(columns))
        jacobian = np.zeros((len(entries), len(columns)))
        for row, u, source in shared:
            jacobian[row, columns[source]] += u
        return [(np.arange(len(entries)), Series(values, jacobian, Uncertain.standard(list(columns)), independent))]

    def _terms(self, entry: Entry, value: float) -> Iterator[_Term]:
        quantity, _, name, pointer = entry
        if not isinstance(quantity, QuantityObject):
            return
        if quantity.factors or any(each.u_rel is not None for each in (quantity, *quantity.components)):
            with pointing_at(pointer):
                units.require_absolute(self.unit(entry))
        if observations := quantity.observations:  # GUM 4.2
            u = statistics.stdev(observations) / math.sqrt(len(observations))
            yield _Term(name, u, "normal", len(observations) - 1, False, pointer)
        else:
            yield _Term(name, quantity.standard(value), quantity.shape, quantity.dof or math.inf, False, pointer)
        for i, component in enumerate(quantity.components):
            yield _term(component, name, component.standard(value), f"{pointer}/components/{i}")
        for i, factor in enumerate(quantity.factors):
            divisor = factor.value or 1.0
            yield _term(factor, name, -value * factor.standard(divisor) / divisor, f"{pointer}/factors/{i}")

    def _shared_source(self, term: _Term) -> Source:
        if term.name not in self._shared:
            self._shared[term.name] = self.origin.source(term.name, term.distribution, term.dof)
        source = self._shared[term.name]
        if (source.distribution, source.dof) != (term.distribution, term.dof):
            raise InvalidInput(
                f"the shared component {term.name!r} is one source, so it needs the same distribution and degrees "
                "of freedom wherever it occurs",
                code="inconsistent_component",
                pointer=term.pointer,
            )
        return source


def curve_for(calibrated: Calibrated, ratio: bool, pointer: str) -> Curve:
    if ratio and not isinstance(calibrated.model, Sprt):
        raise InvalidInput("only an `its90-sprt` calibration takes a `ratio`", pointer=pointer)
    return for_ratios(calibrated.curve) if ratio else calibrated.curve


def naming_the_row(series: Series, compute: Callable[[Series], Result], pointer: Callable[[int], str]) -> Result:
    """Compute on all rows at once; if that is refused, find the first row at fault by halving."""
    try:
        return compute(series)
    except InvalidInput as error:
        refusal, rows = error, np.arange(len(series))
        while len(rows) > 1 and error.code != "limit_exceeded":
            first, rows = np.array_split(rows, 2)
            try:
                compute(series.take(first))
            except InvalidInput as nearer:
                refusal, rows = nearer, first
        refusal.pointer = refusal.pointer or pointer(int(rows[0]))
        raise refusal from None


def _term(component: Component, owner: str, u: float, pointer: str) -> _Term:
    name = component.name if component.shared else f"{owner}: {component.name}"
    return _Term(name, u, component.shape, component.dof or math.inf, component.shared, pointer)


def _value(quantity: QuantityObject, unit: str | None, pointer: str) -> float:
    if quantity.fixed_point:
        with pointing_at(f"{pointer}/fixed_point"):
            return round(units.conversion("K", unit or "K")(FIXED_POINTS[quantity.fixed_point].kelvin), 10)
    return statistics.fmean(quantity.observations) if quantity.observations else quantity.value or 0.0


def _divisor(quantity: Quantity) -> float:
    return (
        math.prod(factor.value or 1.0 for factor in quantity.factors) if isinstance(quantity, QuantityObject) else 1.0
    )
