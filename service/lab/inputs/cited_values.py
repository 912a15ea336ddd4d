"""The values that a request takes from stored records, with all their correlations."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from service.errors import InvalidInput, pointing_at
from service.lab import units
from service.lab.inputs.citations import Citations
from service.lab.inputs.entries import Entry, Resolve, naming_the_row
from service.lab.inputs.own_budget import RequestSources
from service.lab.records.results import Calibrated, Measured
from service.metrology.arrays import Vector
from service.metrology.curves.axes import Affine
from service.metrology.curves.conditions import Conditions
from service.metrology.curves.curve import Curve, Rows
from service.metrology.uncertainty.sources import Uncertain, require_size
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.values.quantities import QuantityObject
from service.schemas.values.tables import TableRequest

_LIKE_A_DIFFERENCE = 10.0  # K: few laboratories that work in °C ever measure a temperature below this


def cited_together(quantity: QuantityObject) -> Hashable:
    """Quantities with the same key come from one record, under the same conditions."""
    conditions = repr((quantity.junction, quantity.detector))
    return quantity.calibration, quantity.measurement, quantity.ratio, quantity.indicated is None, conditions


class CitedValues:
    """A citation holds Quantities of its own, such as the standard's reading, and `resolve` resolves those."""

    def __init__(self, citations: Citations, sources: RequestSources, resolve: Resolve) -> None:
        self._citations, self._sources, self._resolve = citations, sources, resolve

    def estimates(self, entries: Sequence[Entry], shifts: Vector | None = None) -> Estimates:
        """Entries that are `cited_together`, each converted to its own unit."""
        scales, offsets = np.array([self._conversion(entry) for entry in entries]).T
        first = entries[0].stated
        if first.calibration:
            estimates = self._through_calibration(
                first.calibration, entries, None if shifts is None else shifts / scales
            )
        else:
            outputs = self._output(entries[0])[0].outputs
            require_size(len(entries), len(outputs))
            chosen = [self._output(entry)[1] for entry in entries]
            estimates = Estimates(outputs.values[chosen], np.eye(len(outputs))[chosen], outputs)
        return estimates.scaled(estimates.values * scales + offsets, scales)

    def unit(self, entry: Entry) -> str | None:
        """The unit that the record has the value in."""
        if record := entry.stated.calibration:
            return self._citations.calibration(record, entry.pointer).units.reference
        measured, index = self._output(entry)
        return measured.units[index]

    def is_difference(self, entry: Entry) -> bool:
        """Whether the entry, or the output that it cites, is marked as a difference."""
        if entry.difference or not entry.stated.measurement:
            return entry.difference
        measured, index = self._output(entry)
        return measured.names[index] in measured.differences

    def conditions(
        self, calibrated: Calibrated, stated: QuantityObject | TableRequest, owner: str, pointer: str
    ) -> Conditions:
        """Those that a citation or a table states. `owner` names the instrument in budgets."""

        def temperature(field: str) -> Uncertain | None:
            if (quantity := getattr(stated, field)) is None:
                return None
            entry = Entry(quantity, calibrated.units.reference, f"{field} of {owner}", f"{pointer}/{field}")
            return self._resolve([entry], None).dense()

        return Conditions(stated.ratio, temperature("junction"), temperature("detector"))

    def _output(self, entry: Entry) -> tuple[Measured, int]:
        measured, name = self._citations.measurement(entry.stated.measurement or "", entry.pointer), entry.stated.output
        if name not in measured.names:
            raise InvalidInput(
                f"the measurement has no output {name!r}; it has {', '.join(measured.names[:20])}",
                code="unknown_output",
                pointer=f"{entry.pointer}/output",
            )
        return measured, measured.names.index(name)

    def _conversion(self, entry: Entry) -> Affine:
        source = self.unit(entry)
        if source is None:
            if entry.unit not in (None, "1"):
                message = f"a cited output has no unit, and is taken to be in {entry.unit}"
                self._citations.warn_once(Notice(code="unit_assumed", message=message, pointer=entry.pointer))
            return Affine()
        with pointing_at(entry.pointer):
            conversion = units.conversion(source, entry.unit or source, self.is_difference(entry))
        if entry.stated.measurement and conversion.offset and not units.has_offset(source):
            self._question_offset(entry, source, conversion)
        return conversion

    def _question_offset(self, entry: Entry, source: str, conversion: Affine) -> None:
        measured, index = self._output(entry)
        value = float(measured.outputs.values[index])
        if units.conversion(source, "K")(value) < _LIKE_A_DIFFERENCE:
            message = (
                f"the cited output, {value:.6g} {source}, is taken for a temperature of "
                f"{conversion(value):.7g} {entry.unit}, but may be a difference of temperatures"
            )
            advice = "Mark a difference with `difference: true`, or cite it as a component. Cite a temperature in K."
            self._citations.warn_once(
                Notice(code="maybe_difference", message=message, pointer=entry.pointer, severity="doubt", advice=advice)
            )

    def _through_calibration(self, record: str, entries: Sequence[Entry], shifts: Vector | None) -> Estimates:
        """In the calibration's reference unit, as the `shifts` are."""
        first = entries[0]
        calibrated = self._citations.calibration(record, first.pointer)
        conditions = self.conditions(calibrated, first.stated, "the standard", first.pointer)
        curve = calibrated.model.under(self._for_this_use(calibrated, first.pointer), conditions, first.pointer)
        if first.stated.indicated is None:
            readings = self._readings(entries, "1" if conditions.ratio else calibrated.units.reading, curve, shifts)
        else:  # the readout holds the coefficients that were cited, also where another calibration stands in for them
            held = self._citations.as_cited(record)
            readout = held.model.under(held.curve, conditions, first.pointer)
            if held.model.axes.reading_as_reference:
                self._citations.warn_once(_uncorrected(first))
            readings = self._behind_readout(entries, held.units.reference, readout, shifts)
        field = "reading" if first.stated.indicated is None else "indicated"
        rows = naming_the_row(readings, curve.at_readings, lambda row: f"{entries[row].pointer}/{field}")
        if rows.extrapolated.any():
            self._citations.notices.append(_extrapolated(record, calibrated, rows, entries))
        return rows.references

    def _for_this_use(self, calibrated: Calibrated, pointer: str) -> Curve:
        curve = calibrated.curve_on(self._citations.day_of_use(pointer)) if calibrated.ages else calibrated.curve
        if not any(allowance.per_use for allowance in curve.allowances):
            return curve
        drawn = tuple(
            replace(each, source=self._sources.for_this_use(each.source)) if each.per_use else each
            for each in curve.allowances
        )
        return replace(curve, allowances=drawn)

    def _readings(self, entries: Sequence[Entry], unit: str, curve: Curve, shifts: Vector | None) -> Estimates:
        inner = [_of_the_standard(entry, "reading", unit) for entry in entries]
        if shifts is None:
            return self._resolve(inner, None)
        # The values alone are needed for the slopes, so they are resolved with sources that are thrown away.
        with self._sources.rehearsing():
            observed = self._resolve(inner, None).values
        moves = shifts / curve.at_readings(Estimates.exact(observed)).slopes
        moves = np.where(observed + moves > curve.equation.reading_floor, moves, 0.0)
        return self._resolve(inner, moves).scaled(observed + moves, np.ones(len(inner)))

    def _behind_readout(self, entries: Sequence[Entry], unit: str, readout: Curve, shifts: Vector | None) -> Estimates:
        """The readings for which a readout with this curve shows what the entries have as `indicated`."""
        inner = [_of_the_standard(entry, "indicated", entry.unit or unit) for entry in entries]
        scales, offsets = np.array([units.conversion(each.unit or unit, unit) for each in inner]).T
        shown = self._resolve(inner, None if shifts is None else shifts / scales)
        references = shown.values * scales + offsets + (0 if shifts is None else shifts)
        rows = naming_the_row(
            Estimates.exact(references), lambda each: readout.at_references(each.values), lambda row: inner[row].pointer
        )
        return shown.scaled(rows.readings.values, scales / rows.slopes)


def _of_the_standard(entry: Entry, field: str, unit: str) -> Entry:
    return Entry(
        getattr(entry.stated, field), unit, f"{entry.name}: reading of the standard", f"{entry.pointer}/{field}"
    )


def _uncorrected(entry: Entry) -> Notice:
    return Notice(
        code="standard_uncorrected",
        message="the standard was calibrated by what it shows, and `indicated` takes that as corrected already, so "
        "its corrections are not applied",
        pointer=f"{entry.pointer}/indicated",
        severity="doubt",
        advice="Give what it shows as its `reading`.",
    )


def _extrapolated(record: str, calibrated: Calibrated, rows: Rows, entries: Sequence[Entry]) -> Notice:
    row, (low, high) = int(np.argmax(rows.extrapolated)), calibrated.curve.range
    message = (
        f"the calibration {record} covers {low:.10g} to {high:.10g} {calibrated.units.reference}, and is used "
        f"outside that for {rows.extrapolated.sum()} value(s), first at {rows.references.values[row]:.7g}"
    )
    return Notice(code="reference_extrapolated", message=message, pointer=entries[row].pointer)
