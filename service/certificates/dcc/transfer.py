"""What a DCC from calchain carries beyond its covariance: the model, and each parameter's sensitivity to every source.

It travels as JSON within the DCC. This is a released format: whatever it once accepted, it must go on reading.
"""

import math
from typing import Annotated, Literal, Self
from uuid import UUID

import numpy as np
from pydantic import Field, model_validator

from service.certificates.view import View
from service.metrology.arrays import Vector
from service.metrology.uncertainty.sources import Distribution, Source, Uncertain
from service.schemas.base import Integer, LongText, Name, Number, Request
from service.schemas.fits import Allowances
from service.schemas.importing import Span
from service.schemas.models import AnyModel
from service.schemas.quantities import Dof
from service.schemas.tables import Units

FILE_NAME = "calchain.json"
REF_TYPE = "calchain_sensitivities"
WITHHELD = "upstream source (name withheld)"

Place = Annotated[Integer, Field(ge=0, lt=2**31)]


class TransferredSource(Request):
    origin: UUID
    place: Place
    group: Place
    name: LongText
    distribution: Distribution
    dof: Dof | None

    def source(self) -> Source:
        return Source(str(self.origin), self.place, self.group, self.name, self.distribution, self.dof or math.inf)


class Transfer(Request):
    format: Literal[1]
    model: AnyModel
    units: Units
    range: Span
    reading_range: Span
    parameters: list[Name]
    sources: list[TransferredSource]
    sensitivities: list[list[Number]]
    """Parameters by sources."""
    allowances: Allowances
    allowance_sources: list[TransferredSource]

    @model_validator(mode="after")
    def _shapes(self) -> Self:
        if [len(row) for row in self.sensitivities] != [len(self.sources)] * len(self.parameters):
            raise ValueError("the sensitivities are not a matrix of parameters by sources")
        if len(self.allowances) != len(self.allowance_sources):
            raise ValueError("each allowance needs its source")
        identities = [(each.origin, each.place) for each in (*self.sources, *self.allowance_sources)]
        if len(set(identities)) < len(identities):
            raise ValueError("a source is listed twice")
        return self

    def uncertain(self, values: Vector) -> Uncertain:
        sensitivities = np.array(self.sensitivities).reshape(len(values), len(self.sources))
        return Uncertain(values, sensitivities, tuple(each.source() for each in self.sources))


def transfer(view: View) -> Transfer:
    def stated(source: Source) -> dict[str, object]:
        withheld = view.request.withhold_upstream and source.origin != view.calibration.id
        dof = source.dof if source.dof < math.inf else None
        return source._asdict() | {"name": WITHHELD if withheld else source.name, "dof": dof}

    curve = view.curve
    return Transfer.model_validate(
        {
            "format": 1,
            "model": view.spec,
            "units": view.calibration.units,
            "range": curve.range,
            "reading_range": curve.reading_range,
            "parameters": curve.equation.names,
            "sources": [stated(source) for source in curve.parameters.sources],
            "sensitivities": curve.parameters.sensitivities.tolist(),
            "allowances": view.allowances,
            "allowance_sources": [stated(allowance.source) for allowance in curve.allowances],
        }
    )
