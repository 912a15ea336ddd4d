"""A laboratory's own file, and how it was read."""

from typing import Annotated, Literal

from pydantic import Field, SerializerFunctionWrapHandler, field_serializer

from service.schemas.base import Answer, Name, Notice, Request
from service.schemas.computing.fits import Direction, Point
from service.schemas.models import Responsivity
from service.schemas.values.quantities import Unit
from service.schemas.values.tables import Units

Separator = Literal["comma", "semicolon", "tab", "pipe", "space"]
DecimalMark = Literal["point", "comma"]
Content = Literal["points", "responsivity", "log", "effect", "profile", "additions"]
Side = Literal["reference", "reading"]
State = Literal["as_found", "as_left"]
Role = Literal[
    "reference", "reading", "u_reference", "u_reading", "component", "factor", "u_factor", "resolution", "k", "dof",
    "error", "correction", "label", "series", "ignored",
]  # fmt: skip
Reason = Literal["title", "comment", "note", "summary", "skipped", "hidden", "overload"]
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
    """Several, as `2,3,4`, are repeated readings or the series that their headings name."""
    u_reference_column: Name | None = None
    """The reference's uncertainties: 0 for none, or several, as `2,3,4`, for a budget."""
    u_reading_column: Name | None = None
    """The reading's uncertainties: 0 for none, or several for a budget."""
    factor_column: Name | None = None
    """What the reading is divided by, such as an emissivity; 0 for none. There may be several."""
    shared: Annotated[list[Name], Field(max_length=100)] = []
    """Columns of uncertainties or factors that are one source for all points."""
    label_column: Name | None = None
    """The names of the points; 0 for none."""
    u_reference_unit: Unit | None = None
    """The unit of the reference's uncertainties, such as `mK`, `%`, `ppm` or `relative`."""
    u_reading_unit: Unit | None = None
    """The unit of the reading's uncertainties, such as `mK`, `%`, `ppm` or `relative`."""
    u_reference_k: Factor | None = None
    """The coverage factor of the reference's uncertainties: 1 for standard ones."""
    u_reading_k: Factor | None = None
    """The coverage factor of the reading's uncertainties: 1 for standard ones."""
    heading_row: Annotated[int, Field(ge=0)] | None = None
    """The line whose numbers are headings, such as channels; 0 if the first line of numbers is a point."""
    hidden: Literal["use", "skip"] | None = None
    """What to do with a sheet's hidden rows and columns. By default they are left out, with a warning."""
    skip: Annotated[list[Annotated[int, Field(ge=1)]], Field(max_length=1000)] = []
    """Lines or rows to leave out, by their numbers in the file."""
    keep: Annotated[list[Annotated[int, Field(ge=1)]], Field(max_length=1000)] = []
    """Lines or rows that are points, though they look like statistics, comments or overloads, or are hidden."""
    content: Content | None = None
    """By default a responsivity where a heading says wavelength, and points otherwise.

    The raw data of an analysis are a `log`, an `effect`, a `profile` or `additions`. Their first column counts as the
    reference, and their last as the reading.
    """
    sheet: Name | None = None
    """The workbook's sheet; by default the only one that shows a table."""
    encoding: Name | None = None
    """The encoding of a text file, such as `utf-8` or `cp1252`."""
    separator: Separator | None = None
    """What stands between the cells of a text file."""
    decimal: DecimalMark | None = None
    """The decimal mark of numbers that are written as text."""


class ColumnReading(Answer):
    number: int
    """Its place in the table, from 1."""
    heading: str | None
    """As the file has it, with all heading rows joined."""
    role: Role
    """Several columns are the `reading` where they hold series or repeats."""
    unit: str | None = None
    """The unit that its numbers were read in."""
    k: float | None = None
    """What an uncertainty column was divided by; null where each row has its own."""
    side: Side | None = None
    """Whose component, factor or resolution it is, or which side an error or a correction gives."""
    name: str | None = None
    """The name of a component or a factor, as budgets show it."""
    direction: Direction | None = None
    """The series that it belongs to, going up or down."""
    state: State | None = None
    """The series that it belongs to, before or after an adjustment."""


class LeftOut(Answer):
    row: int
    """Its number in the file."""
    text: str
    """Its cells, cut short."""
    reason: Reason
    """What it was taken for."""


class FilePoints(Answer):
    points: list[Point]
    """As a fit takes them. Empty for other content."""

    @field_serializer("points", mode="wrap")
    def _as_given(self, points: list[Point], _: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        """Without defaults. With a return type, the schema would lose that of a point."""
        return [point.model_dump(exclude_unset=True) for point in points]


class Dataset(FilePoints):
    content: Content
    """What the file was read as."""
    units: Units
    """As a fit takes them."""
    as_found: FilePoints | None = None
    """The series before an adjustment, as a fit takes it. The `points` are then the series as left."""
    responsivity: Responsivity | None
    """As `planck-integral` and its analysis take it."""
    raw: dict[str, list[float] | str] | None = None
    """Raw data, as their analysis takes them: its `times`, `values` and `unit` for a log, its `effect` or its
    `profile`, or its `first`, `second`, `both` and `unit` for additions."""
    rows: list[int]
    """The line or row of the file that each point came from. One line may give a point of each series."""
    as_found_rows: list[int] = []
    """The line or row of the file that each point of `as_found` came from."""
    columns: list[ColumnReading]
    """How each was read."""
    left_out: list[LeftOut]
    """Every row that is not blank, a heading or a point."""
    sheet: str | None
    """Null for a text file."""
    encoding: str | None
    """Null for a workbook."""
    separator: Separator | None
    """Null for a workbook."""
    decimal: DecimalMark | None
    """Null where the file shows no decimal mark, or both."""
    warnings: list[Notice]
    """Every assumption, with the option that settles it."""
