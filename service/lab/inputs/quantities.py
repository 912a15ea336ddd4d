"""Turns a request's Quantities into values with sources."""

import copy
import math
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from service.errors import InvalidInput, pointing_at
from service.lab import units
from service.lab.inputs import own_budget, scales
from service.lab.inputs.citations import Citations
from service.lab.inputs.cited_values import CitedValues, cited_together
from service.lab.inputs.entries import Entry
from service.lab.inputs.own_budget import RequestSources
from service.metrology.arrays import Indices, Vector
from service.metrology.uncertainty.sources import NewSources, Uncertain
from service.metrology.uncertainty.structured import Estimates, assemble
from service.schemas.base import Notice
from service.schemas.values.quantities import LEAST_FACTOR, Component, QuantityObject, Scale

Part = tuple[Indices, Estimates]  # values, and the rows that they belong to


class Resolver:
    """One for each request, so that its shared components are one source wherever they occur."""

    def __init__(self, citations: Citations, new_sources: NewSources, scale: Scale | None = None) -> None:
        self.citations, self.scale = citations, scale
        self.notices = citations.notices
        self._sources = RequestSources(new_sources)

    @property
    def new_sources(self) -> NewSources:
        return self._sources.new_sources

    @property
    def cited(self) -> CitedValues:
        return CitedValues(self.citations, self._sources, self.estimates)

    def copy(self) -> "Resolver":
        """One that will hand out the very sources that this one hands out from now on. Its warnings are dropped."""
        twin = copy.copy(self)
        twin.citations = replace(self.citations, notices=[])
        twin.notices, twin._sources = twin.citations.notices, self._sources.copy()
        return twin

    def estimates(self, entries: Sequence[Entry], shifts: Vector | None = None) -> Estimates:
        """The entries' values. Relative terms and cited curves are linearised at the values plus any `shifts`."""
        objects = {row: each.quantity for row, each in enumerate(entries) if isinstance(each.quantity, QuantityObject)}
        values = np.array([self._typed_value(entry) for entry in entries], dtype=float)
        if not objects:
            return Estimates.exact(values)
        divisors, cited_factors = self._divisors(entries, objects)
        shifts = None if shifts is None else shifts * divisors

        cited = [*self._cited_values(entries, objects, shifts), *self._cited_components(entries, objects)]
        for rows, part in cited:
            values[rows] += part.values
        at = values if shifts is None else values + shifts
        self._check(entries, objects)
        own = own_budget.with_own_sources(entries, values, at, self._sources, self.scale)
        parts = [(np.arange(len(entries)), own)]
        parts += [(rows, _deviations(part, np.ones(len(rows)))) for rows, part in cited]
        parts += [(rows, _deviations(part, -at[rows] / part.values)) for rows, part in cited_factors]
        observed = assemble(len(entries), parts) if len(parts) > 1 else own
        return observed if (divisors == 1).all() else observed.scaled(values / divisors, 1 / divisors)

    def few(self, entries: Sequence[Entry]) -> Uncertain:
        """A few values that all of a calculation has in common."""
        return self.estimates(entries).dense() if entries else Uncertain.exact(np.zeros(0))

    def unit(self, entry: Entry) -> str | None:
        """The unit that the entry's value has once it is resolved."""
        return entry.unit or self.unit_at_source(entry)

    def unit_at_source(self, entry: Entry) -> str | None:
        """The unit of the record or the fixed point that the entry names, if it names one."""
        quantity = entry.quantity
        if not isinstance(quantity, QuantityObject):
            return None
        if quantity.calibration or quantity.measurement:
            return self.cited.unit(entry)
        return "K" if quantity.fixed_point else None

    def settle_scale(self, entries: Sequence[Entry]) -> Scale | None:
        """The temperature scale of what rests on these entries. It warns where they are on another, or on both."""
        found: dict[Scale, Entry] = {}
        for entry in entries:
            if scale := self._scale_of(entry):
                found.setdefault(scale, entry)
        scale, notices = scales.settle(self.scale, found)
        self.notices += notices
        return scale

    def _scale_of(self, entry: Entry) -> Scale | None:
        if not units.is_temperature(self.unit_at_source(entry)):
            return None
        quantity = entry.stated
        if quantity.calibration:
            return self.citations.calibration(quantity.calibration, entry.pointer).temperature_scale
        if quantity.measurement:
            measured = self.citations.measurement(quantity.measurement, entry.pointer)
            return None if self.cited.is_difference(entry) else measured.scale
        return scales.of_fixed_point(quantity.fixed_point or "", self.scale)

    def _typed_value(self, entry: Entry) -> float:
        """Zero for a cited value."""
        quantity = entry.quantity
        if not isinstance(quantity, QuantityObject):
            return quantity
        if quantity.fixed_point:
            return scales.fixed_point(entry, self.scale)
        return quantity.typed_value or 0.0

    def _check(self, entries: Sequence[Entry], objects: dict[int, QuantityObject]) -> None:
        for row, quantity in objects.items():
            entry = entries[row]
            if own_budget.is_relative(quantity) and not entry.difference:
                with pointing_at(entry.pointer):
                    units.require_absolute(self.unit(entry))
            if own_budget.lacks_resolution(quantity):
                self.citations.warn_once(_no_resolution(entry))

    def _cited_values(
        self, entries: Sequence[Entry], objects: dict[int, QuantityObject], shifts: Vector | None
    ) -> list[Part]:
        groups: dict[Hashable, list[int]] = {}
        for row, quantity in objects.items():
            if quantity.calibration or quantity.measurement:
                groups.setdefault(cited_together(quantity), []).append(row)
        return [
            (
                np.array(rows),
                self.cited.estimates([entries[row] for row in rows], None if shifts is None else shifts[rows]),
            )
            for rows in groups.values()
        ]

    def _cited_components(self, entries: Sequence[Entry], objects: dict[int, QuantityObject]) -> list[Part]:
        """Stored corrections, each as a difference in the unit of the value that it is added to."""
        lines = [
            (row, i, _citing(each, self.unit(entries[row]), f"{entries[row].pointer}/components/{i}"))
            for row, quantity in objects.items()
            for i, each in enumerate(quantity.components)
            if each.measurement
        ]
        return self._cited_lines(lines)

    def _divisors(self, entries: Sequence[Entry], objects: dict[int, QuantityObject]) -> tuple[Vector, list[Part]]:
        """The product of each value's factors, and those of them that are cited."""
        divisors, lines = np.ones(len(entries)), []
        for row, quantity in objects.items():
            if quantity.factors:
                divisors[row] = math.prod(factor.value or 1.0 for factor in quantity.factors)
                cited = ((i, factor) for i, factor in enumerate(quantity.factors) if factor.measurement)
                lines += [(row, i, _citing(each, "1", f"{entries[row].pointer}/factors/{i}")) for i, each in cited]
        parts = self._cited_lines(lines)
        for rows, part in parts:
            if not LEAST_FACTOR <= part.values.min() <= part.values.max() <= 1 / LEAST_FACTOR:
                raise InvalidInput(
                    f"the cited output is {part.values[0]:.6g}, which is no factor to divide by",
                    pointer=f"{entries[rows[0]].pointer}/factors",
                )
            divisors[rows] *= part.values
        return divisors, parts

    def _cited_lines(self, lines: Sequence[tuple[int, int, Entry]]) -> list[Part]:
        """From each line's row, its place in that row's list, and its citation. No part has a row twice."""
        groups: dict[Hashable, dict[int, Entry]] = {}
        for row, place, entry in lines:
            groups.setdefault((entry.stated.measurement, place), {})[row] = entry
        return [(np.array(list(group)), self.cited.estimates(list(group.values()))) for group in groups.values()]


def _citing(line: Component, unit: str | None, pointer: str) -> Entry:
    quantity = QuantityObject.model_construct(measurement=line.measurement, output=line.output)
    return Entry(quantity, unit, line.name, pointer, difference=True)


def _deviations(part: Estimates, slopes: Vector) -> Estimates:
    return part.scaled(np.zeros(len(part)), slopes)


def _no_resolution(entry: Entry) -> Notice:
    return Notice(
        code="no_resolution",
        message=f"the observations of the {entry.name} are all equal, so it is taken as exact, whatever its resolution",
        pointer=entry.pointer,
        severity="doubt",
        advice="Give the step of the display as `resolution`, here and wherever else it is missing.",
    )
