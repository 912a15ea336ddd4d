"""What a DCC from calchain carries beyond its covariance: the model, and each parameter's sensitivity to every source.

It travels as JSON within the DCC, and a large matrix beside it as compressed doubles.
This is a released format: whatever it once accepted, it must go on reading.
"""

import base64
import gzip
import math
import zlib
from typing import Annotated, Literal, Self
from uuid import UUID

import numpy as np
from pydantic import Field, ValidationError, model_validator

from service.certificates.dcc.elements import Element, dcc, find_all, malformed, of_type, text_at
from service.certificates.dcc.reading import RESULT
from service.certificates.view import View
from service.metrology.arrays import Matrix
from service.metrology.uncertainty.sources import Distribution, Source, Uncertain, require_size
from service.schemas.base import Flag, Integer, LongText, Name, Number, Request
from service.schemas.computing.fits import Allowances
from service.schemas.computing.importing import Span
from service.schemas.models import AnyModel
from service.schemas.values.quantities import Dof, Scale
from service.schemas.values.radiation import RadiationSetup
from service.schemas.values.tables import Units

FILE_NAME, MATRIX_FILE_NAME = "calchain.json", "sensitivities.f64.gz"
REF_TYPE = "calchain_sensitivities"
WITHHELD = "upstream source (name withheld)"

_MOST_AS_TEXT = 10_000  # sensitivities
_DOUBLE = np.dtype("<f8")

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


class TransferredBand(Request):
    """The wavelength and sigma of a radiation thermometer's band, whose sources may be the parameters' too."""

    values: Annotated[list[Number], Field(min_length=2, max_length=2)]
    sources: list[TransferredSource]
    sensitivities: tuple[list[Number], list[Number]]

    @model_validator(mode="after")
    def _shapes(self) -> Self:
        if any(len(row) != len(self.sources) for row in self.sensitivities):
            raise ValueError("the band needs a sensitivity to each of its sources")
        return self

    def uncertain(self) -> Uncertain:
        return Uncertain(
            np.array(self.values), np.array(self.sensitivities), tuple(each.source() for each in self.sources)
        )


class Transfer(Request):
    format: Literal[1, 2]
    model: AnyModel
    units: Units
    range: Span
    reading_range: Span
    parameters: list[Name]
    sources: list[TransferredSource]
    sensitivities: list[list[Number]] | None
    """Parameters by sources; null where they are in the second file."""
    allowances: Allowances
    allowance_sources: list[TransferredSource]
    scale: Scale | None = None
    radiation: RadiationSetup | None = None
    band: TransferredBand | None = None
    adjusted: Flag | None = None

    @model_validator(mode="after")
    def _shapes(self) -> Self:
        lengths = [len(self.sources)] * len(self.parameters)
        if self.sensitivities is not None and [len(row) for row in self.sensitivities] != lengths:
            raise ValueError("the sensitivities are not a matrix of parameters by sources")
        if len(self.allowances) != len(self.allowance_sources):
            raise ValueError("each allowance needs its source")
        identities = [(each.origin, each.place) for each in (*self.sources, *self.allowance_sources)]
        if len(set(identities)) < len(identities):
            raise ValueError("a source is listed twice")
        return self


def _document(view: View) -> Transfer:
    def stated(source: Source) -> dict[str, object]:
        dof = source.dof if source.dof < math.inf else None
        return source._asdict() | {"name": WITHHELD if view.withheld.hides(source) else source.name, "dof": dof}

    curve, matrix = view.curve, view.curve.parameters.sensitivities
    band = view.band and {
        "values": view.band.values.tolist(),
        "sources": [stated(source) for source in view.band.sources],
        "sensitivities": view.band.sensitivities.tolist(),
    }
    return Transfer.model_validate(
        {
            "format": 2,
            "model": view.spec,
            "units": view.calibration.units,
            "range": curve.range,
            "reading_range": curve.reading_range,
            "parameters": curve.equation.names,
            "sources": [stated(source) for source in curve.parameters.sources],
            "sensitivities": matrix.tolist() if matrix.size <= _MOST_AS_TEXT else None,
            "allowances": view.allowances,
            "allowance_sources": [stated(allowance.source) for allowance in curve.allowances],
            "scale": view.calibration.scale,
            "radiation": view.calibration.radiation,
            "band": band,
            "adjusted": view.calibration.adjusted,
        }
    )


def files(view: View) -> list[Element]:
    """The `dcc:byteData` of a certificate's sensitivities."""
    document, matrix = _document(view), view.curve.parameters.sensitivities
    written = [(FILE_NAME, "application/json", document.model_dump_json().encode())]
    if document.sensitivities is None:
        written.append(
            (MATRIX_FILE_NAME, "application/gzip", gzip.compress(matrix.astype(_DOUBLE).tobytes(), 6, mtime=0))
        )
    return [
        dcc.byteData(dcc.fileName(name), dcc.mimeType(kind), dcc.dataBase64(base64.b64encode(content).decode()))
        for name, kind, content in written
    ]


def read(root: Element) -> tuple[Transfer, Matrix] | None:
    """The document and its sensitivities, or None for a DCC from other software."""
    found = find_all(root, f"{RESULT}{of_type(REF_TYPE)}/dcc:data/dcc:byteData")
    if not found:
        return None
    try:
        document = Transfer.model_validate_json(_content(found[0]))
    except ValidationError as error:
        fault = error.errors()[0]
        place = "/".join(map(str, fault["loc"]))
        raise malformed(f"its {FILE_NAME} is damaged, or from a newer calchain ({place}: {fault['msg']})") from None
    shape = len(document.parameters), len(document.sources)
    if document.sensitivities is not None:
        return document, np.array(document.sensitivities).reshape(shape)
    return document, _unpacked(_content(found[1]) if len(found) > 1 else b"", shape)


def _content(file: Element) -> bytes:
    try:
        return base64.b64decode(text_at(file, "dcc:dataBase64") or "")
    except ValueError:
        raise malformed(f"the `dcc:dataBase64` on line {file.sourceline} is not base64") from None


def _unpacked(packed: bytes, shape: tuple[int, int]) -> Matrix:
    """No more is inflated than the matrix needs."""
    require_size(*shape)
    size, inflater = math.prod(shape) * _DOUBLE.itemsize, zlib.decompressobj(16 + zlib.MAX_WBITS)
    damaged = malformed(f"its {MATRIX_FILE_NAME} is missing, or is not {shape[0]} × {shape[1]} finite numbers")
    try:
        content = inflater.decompress(packed, size + 1)
    except zlib.error:
        raise damaged from None
    if len(content) != size or not inflater.eof:
        raise damaged
    matrix = np.frombuffer(content, _DOUBLE).astype(float).reshape(shape)
    if not (np.abs(matrix) <= 1e100).all():
        raise damaged
    return matrix
