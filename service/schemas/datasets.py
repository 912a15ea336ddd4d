"""A laboratory's own file, and how it was read."""

from typing import Annotated, Literal

from pydantic import Field, SerializerFunctionWrapHandler, field_serializer

from service.schemas.base import Answer, Name, Notice, Request
from service.schemas.fits import Point
from service.schemas.models import Responsivity
from service.schemas.quantities import Unit
from service.schemas.tables import Units

Separator = Literal["comma", "semicolon", "tab", "pipe", "space"]
DecimalMark = Literal["point", "comma"]
Content = Literal["points", "responsivity", "log", "effect", "profile", "additions"]
Role = Literal["reference", "reading", "u_reference", "u_reading", "label", "k", "dof", "ignored"]
Factor = Annotated[float, Field(ge=0.1, le=1000)]


class FileOptions(Request):
    """All are optional. A column is named by its heading, or by its number from 1."""

    reference_unit: Unit | None = None
    """Where the file states none. For a responsivity, the unit of the wavelengths."""
    reading_unit: Unit | None = None
    """Where the file states none; `1` for a ratio or an arbitrary scale."""
    override_units: bool = False
    """Use those two units whatever the file states."""
    reference_column: Name | None = None
    """For a responsivity, the wavelengths."""
    reading_column: Name | None = None
    u_reference_column: Name | None = None
    """0 for none."""
    u_reading_column: Name | None = None
    """0 for none."""
    label_column: Name | None = None
    """0 for none."""
    u_reference_unit: Unit | None = None
    """Such as `mK`, `%`, `ppm` or `relative`."""
    u_reading_unit: Unit | None = None
    u_reference_k: Factor | None = None
    """The coverage factor of that column: 1 for standard uncertainties."""
    u_reading_k: Factor | None = None
    skip: Annotated[list[Annotated[int, Field(ge=1)]], Field(max_length=1000)] = []
    """Lines or rows to leave out, by their numbers in the file."""
    content: Content | None = None
    """By default a responsivity where a heading says wavelength, and points otherwise.

    The raw data of an analysis are a `log`, an `effect`, a `profile` or `additions`. Their first column counts as the
    reference, and their last as the reading.
    """
    sheet: Name | None = None
    encoding: Name | None = None
    separator: Separator | None = None
    decimal: DecimalMark | None = None


class ColumnReading(Answer):
    number: int
    heading: str | None
    role: Role
    unit: str | None = None
    k: float | None = None
    """What an uncertainty column was divided by; null where each row has its own."""


class LeftOut(Answer):
    row: int
    text: str
    reason: Literal["title", "comment", "note", "summary", "skipped"]


class Dataset(Answer):
    content: Content
    units: Units
    points: list[Point]
    """As a fit takes them. Empty for other content."""
    responsivity: Responsivity | None
    """As `planck-integral` and its analysis take it."""
    raw: dict[str, list[float] | str] | None = None
    """Raw data, as their analysis takes them: its `times`, `values` and `unit` for a log, its `effect` or its
    `profile`, or its `first`, `second`, `both` and `unit` for additions."""
    rows: list[int]
    """The line or row of the file that each point came from."""
    columns: list[ColumnReading]
    left_out: list[LeftOut]
    """Every row that is not blank, a heading or a point."""
    sheet: str | None
    encoding: str | None
    separator: Separator | None
    decimal: DecimalMark | None
    warnings: list[Notice]

    @field_serializer("points", mode="wrap")
    def _as_given(self, points: list[Point], _: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        """Without defaults. With a return type, the schema would lose that of a point."""
        return [point.model_dump(exclude_unset=True) for point in points]
