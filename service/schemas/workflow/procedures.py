"""Procedures: all that stays the same from one calibration of a kind to the next."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from service.metrology.limits import MAX_POINTS
from service.schemas.base import Answer, Flag, Integer, Name, Positive, Request, Text
from service.schemas.certifying.certificates import CertificateText
from service.schemas.certifying.conformity import Conformity
from service.schemas.computing.fits import FitAnswer, FitSettings
from service.schemas.models import Expression
from service.schemas.values.quantities import Component, Factor, Quantity, RecordId, given
from service.schemas.workflow.jobs import DatedReadings, Readings
from service.schemas.workflow.rules import require_distinct

_EXAMPLE: dict[str, Any] = {
    "name": "Thermometers against typed references",
    "model": {"type": "polynomial", "degree": 1, "predicts": "correction"},
    "units": {"reference": "degC", "reading": "degC"},
    "resolution": 0.01,
    "budget": [{"name": "Bath uniformity", "half_width": 0.01, "shared": True}],
    "certificate": {"method": "By comparison in a stirred bath."},
}


class ProcedureStandard(Request):
    """A reference standard, by `instrument_id` or `serial`. A job cites its calibration in force on the day."""

    name: Name
    """What the procedure calls it, such as `SPRT`."""
    instrument_id: RecordId | None = None
    """The standard's id in the register."""
    serial: Name | None = None
    """Instead of the id. It is looked up when the procedure is stored."""
    manufacturer: Name | None = None
    """Where several instruments have this serial number."""
    shows: Literal["reading", "ratio", "indicated"] = "reading"
    """What a job's `standard_reading` is: a reading in the unit of the standard's calibration, an SPRT's W, or the
    value on a readout that holds that calibration's coefficients."""
    resolution: Positive | None = None
    """The step of the standard's display."""

    @model_validator(mode="after")
    def _one_name(self) -> Self:
        if len(given(self, "instrument_id", "serial")) != 1:
            raise ValueError("give either `instrument_id` or `serial`")
        return self


class ProcedurePoint(Request):
    label: Name
    """The label by which a job finds this point."""
    reference: Quantity | None = None
    """The true value, where it is the same in every job, as at a fixed point."""
    standard: Name | None = None
    """The standard that measures it, where the procedure has several."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if len(given(self, "reference", "standard")) > 1:
            raise ValueError("a point has its `reference` or a `standard` to measure it, not both")
        return self


class ProcedureLine(Component):
    """A line of the budget: a constant, a function of the reference, or a stored measurement."""

    of: Literal["reference", "reading"] = "reference"
    """The value that it is added to, and whose unit it has."""
    shared: Flag = False
    """Whether it is one source for all points. It must be stated, since a fit averages a line that is not shared."""
    expression: Expression | None = None
    """The standard uncertainty, as a function of the point's reference `x`."""
    factor: Flag = False
    """The value is divided by this line's `value`, or by its `measurement`."""
    value: Positive | None = None
    """The value of a `factor`."""
    points: Annotated[list[Name], Field(min_length=1, max_length=MAX_POINTS)] | None = None
    """The labels of the procedure's points that it holds at; all points by default."""

    @property
    def forms(self) -> list[str]:
        return super().forms + given(self, "expression")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.measurement is None and "shared" not in self.model_fields_set:
            raise ValueError("say whether this line is `shared` by all points, or is independent at each")
        if len(given(self, "value", "measurement")) != 1 if self.factor else self.value is not None:
            raise ValueError("a `factor`, and no other line, has either its `value` or a `measurement`")
        return self

    def at(self, u: float | None) -> Component:
        """As a part of one value. `u` is what its `expression` gives there."""
        fields = self.model_dump(exclude_unset=True, include=set(Factor.model_fields), exclude_none=True)
        return (Factor if self.factor else Component).model_validate(fields | ({} if u is None else {"u": u}))


class ProcedureRequest(FitSettings):
    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    name: Name
    """Storing a procedure under a name that exists makes its next version."""
    description: Text | None = None
    """Instructions for whoever follows it. No certificate prints this."""
    example: Flag = False
    """Its figures are illustrations, and no laboratory's own. Its calibrations and certificates say so."""
    scope: Name | None = None
    """The service of the accredited scope from which each job takes its `cmc`."""
    standards: Annotated[list[ProcedureStandard], Field(max_length=20)] = []
    """The reference standards. Without any, the references come from the `points`, or from each job."""
    points: Annotated[list[ProcedurePoint], Field(max_length=MAX_POINTS)] = []
    """The points to be measured. Without any, each job chooses its own."""
    resolution: Positive | None = None
    """The step of the instrument's display, unless a job gives another."""
    budget: Annotated[list[ProcedureLine], Field(max_length=100)] = []
    """Lines that are added to every job's points."""
    valid_for_months: Annotated[Integer, Field(ge=1, le=600)] | None = None
    """Gives `valid_until` to a job that has none."""
    certificate: CertificateText = CertificateText()
    """Its certificates' standing text, with the tolerance and the decision rule as `conformity`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        standards, labels = [each.name for each in self.standards], [each.label for each in self.points]
        require_distinct("standards", standards)
        require_distinct("points", labels)
        require_distinct("lines of the budget", [line.name for line in self.budget])
        if unknown := {point.standard for point in self.points} - {None, *standards}:
            raise ValueError(f"a point names the standard {unknown.pop()!r}, which is not among the `standards`")
        if strays := {label for line in self.budget for label in line.points or []} - set(labels):
            raise ValueError(f"a line of the budget names the point {min(strays)!r}, which is not among the `points`")
        if self.scope and self.cmc:
            raise ValueError("give a `cmc`, or the `scope` to take it from, not both")
        return self


class Procedure(Answer):
    id: str
    """The id of this version."""
    name: str
    """The procedure's name, which is the same for all its versions."""
    version: int
    """The number of this version, counted from 1."""
    superseded: bool
    """Whether there is a later version."""
    stored_at: datetime
    """When this version was stored."""
    stored_by: str
    """The name of the key that stored it."""
    definition: ProcedureRequest
    """The procedure as it was received, with each standard by its `instrument_id`."""


class ExampleProcedure(Answer):
    definition: ProcedureRequest
    """A procedure to be given the laboratory's own standards and figures, and then stored."""
    readings: Readings
    """Simulated readings, which show what a job sends."""


class TrialRequest(DatedReadings):
    """A job's readings, under a procedure that has not been stored."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "definition": _EXAMPLE,
                    "performed_on": "2026-01-15",
                    "points": [{"reference": 0, "reading": 0.03}, {"reference": 100, "reading": 100.06}],
                }
            ]
        }
    )

    definition: ProcedureRequest
    """The procedure, as it would be stored."""


class Trial(FitAnswer):
    """What the job would give. Its warnings point into the trial's own request."""

    request: dict[str, Any]
    """The expanded calibration request, which can be stored without the procedure."""
    conformity: Conformity | None
    """The verdict on the instrument as it was left; null where the procedure has no decision rule."""
    as_found_conformity: Conformity | None
    """The verdict on the instrument as it was found, where there is that series."""
