"""Stored records, ready to compute with. One record is all that a lookup or a citation reads."""

import threading
from dataclasses import dataclass

from cachetools import LRUCache

from service.lab.context import Lab
from service.lab.records import allowances, archive
from service.lab.records.archive import Record
from service.lab.records.stored_format import CalibrationState, MeasurementState, Values, pack_source, unpack_source
from service.metrology.curves.curve import Curve
from service.metrology.curves.model import Model
from service.metrology.uncertainty.sources import Uncertain
from service.schemas.fits import Allowance
from service.schemas.models import AnyModel
from service.schemas.tables import Units


@dataclass(frozen=True, eq=False)
class Calibrated:
    """A curve, with what is needed to state it."""

    spec: AnyModel  # without held Quantities
    units: Units
    model: Model
    allowances: list[Allowance]
    curve: Curve

    @staticmethod
    def load(text: str) -> "Calibrated":
        state = CalibrationState.model_validate_json(text)
        model, parameters = state.model.build(state.axes), state.parameters.uncertain()
        allowed = tuple(allowances.build(spec, unpack_source(row)) for spec, row in state.allowances)
        curve = Curve(model.equation(len(parameters)), parameters, state.range, state.reading_range, allowed)
        return Calibrated(state.model, state.units, model, [spec for spec, _ in state.allowances], curve)

    def dump(self) -> str:
        sources = [pack_source(allowance.source) for allowance in self.curve.allowances]
        return CalibrationState(
            model=self.spec,
            units=self.units,
            axes=self.model.axes,
            range=self.curve.range,
            reading_range=self.curve.reading_range,
            parameters=Values.of(self.curve.parameters),
            allowances=list(zip(self.allowances, sources, strict=True)),
        ).model_dump_json()


@dataclass(frozen=True, eq=False)
class Measured:
    names: list[str]
    units: list[str | None]
    outputs: Uncertain

    @staticmethod
    def load(text: str) -> "Measured":
        state = MeasurementState.model_validate_json(text)
        return Measured(state.names, state.units, state.outputs.uncertain())

    def dump(self) -> str:
        return MeasurementState(names=self.names, units=self.units, outputs=Values.of(self.outputs)).model_dump_json()


@dataclass(frozen=True, eq=False)
class StoredCalibration(Calibrated):
    record: Record


# Records never change, so their results are kept by id, each weighed by the length of its stored text.
_CACHE_SIZE = 30_000_000
_cache: LRUCache[str, tuple[Calibrated | Measured, int]] = LRUCache(_CACHE_SIZE, getsizeof=lambda entry: entry[1])
_lock = threading.Lock()


def result(lab: Lab, record: Record) -> Calibrated | Measured:
    with _lock:
        entry = _cache.get(record.id)
    if entry is None:
        text = archive.document(lab, record.id, "state")
        entry = (Calibrated if record.kind == "calibration" else Measured).load(text), len(text) + 5_000
        if entry[1] <= _CACHE_SIZE:
            with _lock:
                _cache[record.id] = entry
    return entry[0]


def calibration(lab: Lab, record: str | Record) -> StoredCalibration:
    record = archive.find(lab, record, "calibration") if isinstance(record, str) else record
    found = result(lab, record)
    assert isinstance(found, Calibrated)
    return StoredCalibration(found.spec, found.units, found.model, found.allowances, found.curve, record)
