"""Stored records, ready to compute with. One record is all that a lookup or a citation reads."""

import threading
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import date

from cachetools import LRUCache

from service.lab.context import Lab
from service.lab.records import allowances, archive
from service.lab.records.archive import Record
from service.lab.records.stored_format import (
    CalibrationState,
    CurveState,
    MeasurementState,
    Values,
    pack_source,
    unpack_source,
)
from service.metrology.curves.curve import Curve
from service.metrology.curves.model import Model
from service.metrology.uncertainty.sources import Uncertain
from service.schemas.computing.fits import Allowance
from service.schemas.models import AnyModel
from service.schemas.values.quantities import Scale
from service.schemas.values.radiation import RadiationSetup
from service.schemas.values.tables import Units

DAYS_IN_A_YEAR = 365.25


@dataclass(frozen=True, eq=False)
class Calibrated:
    """A curve, with what is needed to state it."""

    spec: AnyModel  # without held Quantities
    units: Units
    model: Model
    allowances: list[Allowance]
    curve: Curve  # as left, on the day of the calibration
    _: KW_ONLY
    performed_on: date | None = None
    scale: Scale | None = None
    radiation: RadiationSetup | None = None
    band: Uncertain | None = None  # the wavelength and sigma of `radiation`, where their sources are known
    adjusted: bool | None = None
    as_found: Curve | None = None  # before the adjustment, where that series gives a curve
    rounded_factors: Sequence[tuple[float, float]] = ()  # an imported certificate's "about 95 %", and its k = 2

    @property
    def temperature_scale(self) -> Scale | None:
        """Temperatures are on ITS-90 unless the record says otherwise."""
        return self.scale or ("ITS-90" if self.model.axes.to_kelvin else None)

    @property
    def ages(self) -> bool:
        """Whether its uncertainty depends on the day of use."""
        return any(allowance.per_year for allowance in self.allowances)

    def curve_on(self, day: date) -> Curve:
        """The curve with the uncertainty that its allowances `per_year` have reached by that day."""
        if not (self.ages and self.performed_on):
            return self.curve
        return replace(self.curve, years=(day - self.performed_on).days / DAYS_IN_A_YEAR)

    @staticmethod
    def load(text: str) -> "Calibrated":
        """From the JSON of a record's state, in any format that has been stored."""
        state = CalibrationState.model_validate_json(text)
        model = state.model.build(state.axes)
        allowed = tuple(allowances.build(spec, unpack_source(row)) for spec, row in state.allowances)
        return Calibrated(
            state.model,
            state.units,
            model,
            [spec for spec, _ in state.allowances],
            replace(_curve(model, state), allowances=allowed),
            performed_on=state.performed_on,
            scale=state.scale,
            radiation=state.radiation,
            band=state.band.uncertain() if state.band else None,
            adjusted=state.adjusted,
            as_found=_curve(model, state.as_found) if state.as_found else None,
            rounded_factors=state.rounded_factors,
        )

    def dump(self) -> str:
        """The JSON of the record's state."""
        sources = [pack_source(allowance.source) for allowance in self.curve.allowances]
        return CalibrationState(
            **dict(_state(self.curve)),
            model=self.spec,
            units=self.units,
            axes=self.model.axes,
            allowances=list(zip(self.allowances, sources, strict=True)),
            performed_on=self.performed_on,
            scale=self.scale,
            radiation=self.radiation,
            band=Values.of(self.band) if self.band else None,
            adjusted=self.adjusted,
            as_found=_state(self.as_found) if self.as_found else None,
            rounded_factors=list(self.rounded_factors),
        ).model_dump_json()


def _curve(model: Model, state: CurveState) -> Curve:
    parameters = state.parameters.uncertain()
    return Curve(model.equation(len(parameters)), parameters, state.range, state.reading_range)


def _state(curve: Curve) -> CurveState:
    return CurveState(range=curve.range, reading_range=curve.reading_range, parameters=Values.of(curve.parameters))


@dataclass(frozen=True, eq=False)
class Measured:
    """A measurement's outputs, as they are cited."""

    names: list[str]
    units: list[str | None]
    outputs: Uncertain
    differences: Sequence[str] = ()  # the names of those that convert without an offset
    scale: Scale | None = None

    @staticmethod
    def load(text: str) -> "Measured":
        """From the JSON of a record's state, in any format that has been stored."""
        state = MeasurementState.model_validate_json(text)
        return Measured(state.names, state.units, state.outputs.uncertain(), state.differences, state.scale)

    def dump(self) -> str:
        """The JSON of the record's state."""
        return MeasurementState(
            names=self.names,
            units=self.units,
            outputs=Values.of(self.outputs),
            differences=list(self.differences),
            scale=self.scale,
        ).model_dump_json()


@dataclass(frozen=True, eq=False)
class StoredCalibration(Calibrated):
    """A curve together with its record's header, which says how it stands now."""

    record: Record


# Records never change, so their results are kept by id, each weighed by the length of its stored text.
_CACHE_SIZE = 30_000_000
_OVERHEAD = 5_000  # what the objects of even the smallest result weigh
_cache: LRUCache[str, tuple[Calibrated | Measured, int]] = LRUCache(_CACHE_SIZE, getsizeof=lambda entry: entry[1])
_lock = threading.Lock()


def result(lab: Lab, record: Record) -> Calibrated | Measured:
    """The record's curve or its outputs. The caller has found the record, and so may see it."""
    with _lock:
        entry = _cache.get(record.id)
    if entry is None:
        text = archive.document(lab, record, "state")
        entry = (Calibrated if record.kind == "calibration" else Measured).load(text), len(text) + _OVERHEAD
        if entry[1] <= _CACHE_SIZE:
            with _lock:
                _cache[record.id] = entry
    return entry[0]


def calibration(lab: Lab, record: str | Record) -> StoredCalibration:
    """By its id, or by a header that has been found already."""
    record = archive.find(lab, record, "calibration") if isinstance(record, str) else record
    found = result(lab, record)
    assert isinstance(found, Calibrated)
    return StoredCalibration(**vars(found), record=record)
