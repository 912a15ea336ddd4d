"""Finds which of the procedure's points each of a job's points is."""

from collections.abc import Sequence

from service.errors import InvalidInput, abridged
from service.schemas.base import Notice
from service.schemas.values.quantities import QuantityObject
from service.schemas.workflow.jobs import JobPoint
from service.schemas.workflow.procedures import ProcedurePoint

_MAX_NAMED = 12  # labels in one message


def planned(plan: Sequence[ProcedurePoint], points: Sequence[JobPoint], pointer: str) -> list[ProcedurePoint]:
    """The procedure's point for each of the job's: by their labels, or else by their order."""
    by_label = {each.label: each for each in plan}
    labels = abridged(list(by_label), _MAX_NAMED)
    if all(point.label is None for point in points):
        is_up_and_down = {point.direction for point in points} == {"up", "down"}
        if is_up_and_down and (places := _up_and_down(points, len(plan))):
            return [plan[place] for place in places]
        if len(points) == len(plan) and not is_up_and_down:
            return list(plan)
        message = (
            f"these {len(points)} points cannot be matched to the procedure's {len(plan)}: label each, of {labels}"
        )
        raise InvalidInput(message, code="unknown_point", pointer=pointer)
    for i, point in enumerate(points):
        if point.label not in by_label:
            message = f"this needs the label of one of the procedure's points: {labels}"
            raise InvalidInput(message, code="unknown_point", pointer=f"{pointer}/{i}/label")
    return [by_label[point.label or ""] for point in points]


def left_out(plan: Sequence[ProcedurePoint], taken: Sequence[ProcedurePoint], pointer: str) -> list[Notice]:
    """A warning where the job has not measured every point."""
    measured = {each.label for each in taken}
    if labels := [each.label for each in plan if each.label not in measured]:
        message = f"points of the procedure were left out: {abridged(labels, _MAX_NAMED)}"
        return [Notice(code="points_left_out", message=message, pointer=pointer)]
    return []


def _up_and_down(points: Sequence[JobPoint], count: int) -> list[int] | None:
    """Each point's place in the procedure, or None where that is not certain.

    The series up is in the procedure's order. The series down may be in that order too, as in a table, or in the order
    of time, and either may lack the turning point. So points are paired by their readings.
    """
    readings = [reading for point in points if (reading := _reading(point)) is not None]
    if len(readings) < len(points):
        return None
    up, down = (
        [r for r, point in zip(readings, points, strict=True) if point.direction == way] for way in ("up", "down")
    )
    if len(up) == count:
        whole = up
    elif len(down) == count and len(up) > 1:
        whole = down if (down[-1] > down[0]) == (up[-1] > up[0]) else down[::-1]
    else:
        return None
    places = [min(range(count), key=lambda place: abs(whole[place] - reading)) for reading in readings]
    is_each_once = len({(place, point.direction) for place, point in zip(places, points, strict=True)}) == len(points)
    return places if is_each_once else None


def _reading(point: JobPoint) -> float | None:
    """None where it is a cited value."""
    if not isinstance(point.reading, QuantityObject):
        return point.reading
    return point.reading.typed_value
