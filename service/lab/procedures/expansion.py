"""Makes a whole calibration request of a procedure and one job's readings."""

import calendar
import re
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from pydantic import ValidationError

from service.errors import Conflict, InvalidInput, NotFound
from service.lab.context import Lab
from service.lab.inputs.citations import Citations
from service.lab.inputs.entries import Entry
from service.lab.inputs.quantities import Resolver
from service.lab.procedures import matching
from service.lab.records import archive
from service.lab.records.archive import Record
from service.lab.records.instruments import require_instrument
from service.metrology.curves.allowances import from_expression
from service.metrology.uncertainty.sources import NewSources
from service.schemas.base import Notice
from service.schemas.computing.calibrations import CalibrationRequest
from service.schemas.computing.fits import FitSettings
from service.schemas.values.quantities import Quantity, QuantityObject, given
from service.schemas.workflow.jobs import Conditions, DatedReadings, JobPoint
from service.schemas.workflow.procedures import ProcedureLine, ProcedurePoint, ProcedureRequest, ProcedureStandard

Fields = dict[str, Any]

DEFINITION = "/definition"
"""What a pointer into the procedure begins with. All others point into the job."""

_LINE = re.compile(r"(/as_found)?/points/\d+/(reference|reading)/(components|factors)/\d+")
_CITED_READING = re.compile(r"/reference(/reading|/indicated|/calibration|$)")


class Expansion:
    """One job under one procedure. `warnings` has the job's departures from the procedure, once it is expanded."""

    def __init__(self, lab: Lab, procedure: ProcedureRequest, job: DatedReadings) -> None:
        self.lab, self.procedure, self.job = lab, procedure, job
        self.warnings: list[Notice] = []
        self._in_force: dict[str, str] = {}
        self._taken_from: dict[str, str] = {}  # the procedure's pointer for each part that it gave a point

    def request(self) -> CalibrationRequest:
        """It cites calibrations by their ids and has a figure for every line, so it stands without the procedure."""
        procedure, job = self.procedure, self.job
        fields = procedure.model_dump(exclude_unset=True, include={*FitSettings.model_fields, "scope"})
        _set_conditions(fields, job.conditions)
        fields |= job.model_dump(include={"performed_on", "valid_until", "adjusted"}, exclude_none=True)
        if procedure.valid_for_months and job.valid_until is None:
            fields["valid_until"] = _months_after(job.performed_on, procedure.valid_for_months)
        try:
            fields["points"] = self._series(job.points, "/points")
            if job.as_found:
                fields["as_found"] = {"points": self._series(job.as_found.points, "/as_found/points")}
            return CalibrationRequest.model_validate(fields)
        except ValidationError as error:
            fault = error.errors()[0]
            where = "/".join(map(str, fault["loc"]))
            message = f"the procedure and these readings make no valid request: {fault['msg']} ({where})"
            raise InvalidInput(message, pointer=DEFINITION) from None

    def origin(self, pointer: str) -> str:
        """Where a part of the expanded request came from, since the caller has never seen that request."""
        line = _LINE.match(pointer)
        if line and line[0] in self._taken_from:
            return self._taken_from[line[0]]
        for part, source in self._taken_from.items():
            if f"{pointer}/".startswith(f"{part}/"):
                return source + pointer.removeprefix(part)
        if pointer.startswith(DEFINITION) or pointer.partition("/")[2].split("/")[0] in type(self.job).model_fields:
            return _CITED_READING.sub("/standard_reading", pointer) if self._in_force else pointer
        return DEFINITION + pointer

    def _series(self, points: Sequence[JobPoint], pointer: str) -> list[Fields]:
        planned, resolution = self._planned(points, pointer), self.job.resolution or self.procedure.resolution
        series = []
        for i, (point, plan) in enumerate(zip(points, planned, strict=True)):
            fields = point.model_dump(include={"label", "direction"}, exclude_none=True)
            fields |= {"label": plan.label} if plan else {}
            reference = self._reference(point, plan, f"{pointer}/{i}")
            series.append(fields | {"reference": reference, "reading": _displayed(point.reading, resolution)})
        self._add_budget(series, pointer)
        return series

    def _planned(self, points: Sequence[JobPoint], pointer: str) -> Sequence[ProcedurePoint | None]:
        """The procedure's point for each of the job's."""
        plan = self.procedure.points
        if not plan:
            return [None] * len(points)
        taken = matching.planned(plan, points, pointer)
        self.warnings += matching.left_out(plan, taken, pointer)
        return taken

    def _reference(self, point: JobPoint, plan: ProcedurePoint | None, pointer: str) -> Fields:
        by_standard = ("standard_reading", "standard")
        if plan and plan.reference is not None:
            _refuse(point, ("reference", *by_standard), "the procedure has this point's reference", pointer)
            place = self.procedure.points.index(plan)
            self._taken_from[f"{pointer}/reference"] = f"{DEFINITION}/points/{place}/reference"
            return _fields(plan.reference)
        if not self.procedure.standards:
            _refuse(point, by_standard, "the procedure has no standard", pointer)
            if point.reference is None:
                raise InvalidInput("this point needs its `reference`", pointer=f"{pointer}/reference")
            return _fields(point.reference)
        if (shown := point.standard_reading) is None:
            message = "a standard measures this point: give what it showed as `standard_reading`"
            raise InvalidInput(message, pointer=f"{pointer}/standard_reading")
        _refuse(point, ("reference",), "a standard measures this point", pointer)
        standard = self._standard(point.standard or (plan.standard if plan else None), f"{pointer}/standard")
        field = "indicated" if standard.shows == "indicated" else "reading"
        cited = {"calibration": self._calibration(standard), field: _displayed(shown, standard.resolution)}
        return cited | ({"ratio": True} if standard.shows == "ratio" else {})

    def _standard(self, name: str | None, pointer: str) -> ProcedureStandard:
        standards = self.procedure.standards
        chosen = [standard for standard in standards if name in (None, standard.name)]
        if len(chosen) != 1:
            message = f"name one of the procedure's standards: {', '.join(each.name for each in standards)}"
            raise InvalidInput(message, code="unknown_standard", pointer=pointer)
        return chosen[0]

    def _calibration(self, standard: ProcedureStandard) -> str:
        """The id of the standard's calibration in force on the job's day."""
        if standard.name not in self._in_force:
            instrument, day = require_instrument(self.lab, standard.instrument_id or ""), self.job.performed_on
            listed = f"{DEFINITION}/standards/{self.procedure.standards.index(standard)}"
            refusal = f"the standard {standard.name!r}, serial number {instrument.serial}, cannot be used"
            if instrument.retired_at and instrument.retired_at.date() <= day:
                message = f"{refusal}: it was retired on {instrument.retired_at:%Y-%m-%d}"
                raise Conflict(message, code="standard_retired", pointer=listed)
            try:
                record = archive.in_force(self.lab, instrument.id, day)
            except NotFound as error:
                raise Conflict(f"{refusal}: {error.message}", code=error.code, pointer="/performed_on") from None
            self._in_force[standard.name] = record.id
            self.warnings += _fallen_back(standard, record, archive.history(self.lab, instrument.id), day)
        return self._in_force[standard.name]

    def _add_budget(self, series: list[Fields], pointer: str) -> None:
        budget = self.procedure.budget
        references = self._values(series, pointer) if any(line.expression for line in budget) else []
        for place, line in enumerate(budget):
            source, kind = f"{DEFINITION}/budget/{place}", "factors" if line.factor else "components"
            for i, point in enumerate(series):
                if line.points is None or point["label"] in line.points:
                    part = line.at(_evaluated(line, references[i], source) if line.expression else None)
                    parts = point[line.of].setdefault(kind, [])
                    self._taken_from[f"{pointer}/{i}/{line.of}/{kind}/{len(parts)}"] = source
                    parts.append(part.model_dump(exclude_unset=True))

    def _values(self, series: list[Fields], pointer: str) -> list[float]:
        """Of the references, before any line of the budget corrects them."""
        unit = self.procedure.units.reference
        entries = [
            Entry(QuantityObject.model_validate(point["reference"]), unit, "", f"{pointer}/{i}/reference")
            for i, point in enumerate(series)
        ]
        resolver = Resolver(Citations(self.lab, self.job.performed_on), NewSources())
        return [float(value) for value in resolver.estimates(entries).values]


def _fallen_back(standard: ProcedureStandard, used: Record, history: Sequence[Record], day: date) -> list[Notice]:
    """A warning where the standard's latest calibration was withdrawn, and nothing has taken its place."""
    days = [each.performed_on for each in history if each.performed_on and each.replaced_by is None]
    latest = max((each for each in days if each <= day), default=None)
    if latest == used.performed_on:
        return []
    message = (
        f"the standard {standard.name!r} was used with its calibration of {used.performed_on}, "
        f"since that of {latest} has been withdrawn"
    )
    advice = "Check that the reason for the withdrawal does not concern the standard itself"
    return [Notice(code="earlier_calibration_used", message=message, advice=advice)]


def _refuse(point: JobPoint, fields: Sequence[str], because: str, pointer: str) -> None:
    """A field that has no use at this point must not be dropped in silence."""
    for stray in given(point, *fields):
        raise InvalidInput(f"{because}, so leave out `{stray}`", pointer=f"{pointer}/{stray}")


def _fields(quantity: Quantity) -> Fields:
    return quantity.model_dump(exclude_unset=True) if isinstance(quantity, QuantityObject) else {"value": quantity}


def _displayed(quantity: Quantity, resolution: float | None) -> Fields:
    """A reading's own `resolution` comes first."""
    fields = _fields(quantity)
    return fields | {"resolution": resolution} if resolution and not fields.get("resolution") else fields


def _evaluated(line: ProcedureLine, reference: float, pointer: str) -> float:
    u = float(np.ravel(from_expression(line.expression or "")(np.array([reference])))[0])
    if not 0 <= u < np.inf:
        message = f"the line {line.name!r} gives {u:g} at {reference:g}, which is no standard uncertainty"
        raise InvalidInput(message, pointer=pointer)
    return u


def _set_conditions(fields: Fields, conditions: Conditions) -> None:
    """Each is the procedure's `radiation`'s, or its model's."""
    for name in given(conditions, *Conditions.model_fields):
        holder = next((part for part in (fields.get("radiation") or {}, fields["model"]) if name in part), None)
        if holder is None:
            raise InvalidInput(f"the procedure has no `{name}` to replace", pointer=f"/conditions/{name}")
        stated, usual = getattr(conditions, name), holder[name]
        if isinstance(stated, QuantityObject) or not isinstance(usual, dict):
            holder[name] = _fields(stated)
        elif usual.get("value") is not None:
            holder[name] = usual | {"value": stated}
        else:
            message = f"the procedure's `{name}` is no plain value, so give this one with its uncertainty"
            raise InvalidInput(message, pointer=f"/conditions/{name}")


def _months_after(day: date, months: int) -> date:
    """The same day of the month, or the last where the month is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    if year > date.max.year:
        return date.max
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
