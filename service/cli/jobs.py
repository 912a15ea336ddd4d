"""From a file of readings to the job that a procedure takes."""

from dataclasses import replace
from datetime import date

from service.cli.files import require_unit
from service.cli.fit_options import PointOptions
from service.cli.requests import Json, is_json
from service.errors import Conflict, InvalidInput, NotFound
from service.lab.context import Lab
from service.lab.records import archive, results
from service.schemas.values.quantities import QuantityObject
from service.schemas.workflow.procedures import ProcedurePoint, ProcedureRequest, ProcedureStandard


def in_units_of(lab: Lab, procedure: ProcedureRequest, points: PointOptions, day: date) -> PointOptions:
    """A table's columns must be in the procedure's units, which are taken for any column that states none."""
    if is_json(points.file):
        return points
    units = {_unit_shown(lab, procedure, each, day) for each in procedure.standards} or {procedure.units.reference}
    if len(units) > 1:
        raise InvalidInput("this procedure's standards show different units, so give its readings in a .json file")
    reference, reading = units.pop(), procedure.units.reading
    points = replace(
        points, reference_unit=points.reference_unit or reference, reading_unit=points.reading_unit or reading
    )
    assert points.dataset is not None
    what = "the standard's readings" if procedure.standards else "the references"
    require_unit(what, points.dataset.units.reference, reference)
    require_unit("the readings", points.dataset.units.reading, reading)
    return points


def _unit_shown(lab: Lab, procedure: ProcedureRequest, standard: ProcedureStandard, day: date) -> str:
    if standard.shows != "reading":
        return "1" if standard.shows == "ratio" else procedure.units.reference
    try:
        return results.calibration(lab, archive.in_force(lab, standard.instrument_id or "", day).id).units.reading
    except NotFound as error:
        raise Conflict(f"the standard {standard.name!r} cannot be used: {error.message}") from None


def readings(procedure: ProcedureRequest, points: PointOptions) -> Json:
    """A table's reference column holds what the standard showed, or names the procedure's own references."""
    fields, dataset = points.fields(), points.dataset
    if dataset is not None:
        del fields["units"]
        _convert(procedure, fields["points"], dataset.rows, "/points")
        if dataset.as_found:
            _convert(procedure, fields["as_found"]["points"], dataset.as_found_rows, "/as_found/points")
    return fields


def _convert(procedure: ProcedureRequest, series: list[Json], rows: list[int], pointer: str) -> None:
    by_label = {plan.label: plan for plan in procedure.points}
    # Without labels the rows are the procedure's points in their order, and a row may hold a series up and one down.
    by_row = dict(zip(sorted(set(rows)), procedure.points, strict=True)) if len(set(rows)) == len(by_label) else {}
    for i, (point, row) in enumerate(zip(series, rows, strict=True)):
        reference = point.pop("reference")
        named = next((plan for plan in procedure.points if _is_reference_of(plan, reference)), None)
        plan = by_label.get(point.get("label", "")) or named or (None if "label" in point else by_row.get(row))
        if plan:
            point["label"] = plan.label
        if plan is None or plan.reference is None:
            point["standard_reading" if procedure.standards else "reference"] = reference
        elif not _is_reference_of(plan, reference):
            raise InvalidInput(
                f"the procedure has the reference of {plan.label}, so the file may give only the name of that fixed "
                "point, or the same value with no uncertainty",
                pointer=f"{pointer}/{i}",
            )


def _is_reference_of(plan: ProcedurePoint, stated: Json) -> bool:
    own = plan.reference.model_dump() if isinstance(plan.reference, QuantityObject) else {"value": plan.reference}
    return any(stated == {name: own.get(name)} for name in ("fixed_point", "value"))
