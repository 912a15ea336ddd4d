"""The stored form of a record's result: values, and their sensitivities to every source, in full precision.

These models are a storage format. Whatever they once accepted, they must go on reading.
"""

import math
from datetime import date
from typing import Self

import numpy as np
from pydantic import BaseModel

from service.metrology.curves.axes import Axes
from service.metrology.curves.curve import Range
from service.metrology.uncertainty.sources import Distribution, Source, Uncertain
from service.schemas.computing.fits import Allowance
from service.schemas.models import AnyModel
from service.schemas.values.quantities import Scale
from service.schemas.values.radiation import RadiationSetup
from service.schemas.values.tables import Units

SourceRow = tuple[str | None, int, int, str, Distribution, float | None]  # a Source, with null for infinity


def pack_source(source: Source) -> SourceRow:
    return *source[:5], source.dof if source.dof < math.inf else None


def unpack_source(row: SourceRow) -> Source:
    return Source(*row[:5], math.inf if row[5] is None else row[5])


class Values(BaseModel):
    values: list[float]
    sensitivities: list[list[float]]
    sources: list[SourceRow]

    @classmethod
    def of(cls, uncertain: Uncertain) -> Self:
        acting = np.flatnonzero(uncertain.sensitivities.any(axis=0))
        return cls(
            values=uncertain.values.tolist(),
            sensitivities=uncertain.sensitivities[:, acting].tolist(),
            sources=[pack_source(uncertain.sources[i]) for i in acting],
        )

    def uncertain(self) -> Uncertain:
        sensitivities = np.array(self.sensitivities).reshape(len(self.values), len(self.sources))
        return Uncertain(np.array(self.values), sensitivities, tuple(map(unpack_source, self.sources)))


class CurveState(BaseModel):
    range: Range
    reading_range: Range
    parameters: Values


class CalibrationState(CurveState):
    model: AnyModel
    units: Units
    axes: Axes  # so that what the units meant is fixed with the record
    allowances: list[tuple[Allowance, SourceRow]]
    performed_on: date | None = None
    scale: Scale | None = None
    radiation: RadiationSetup | None = None
    band: Values | None = None  # the wavelength and sigma of `radiation`, where they are uncertain
    adjusted: bool | None = None
    as_found: CurveState | None = None
    rounded_factors: list[tuple[float, float]] = []  # each a probability and its k


class MeasurementState(BaseModel):
    names: list[str]
    units: list[str | None]
    outputs: Values
    differences: list[str] = []
    scale: Scale | None = None
