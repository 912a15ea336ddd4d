"""Many lookups at once. Each gets the answer that it would get alone, but they share queries and evaluations."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import accumulate, pairwise
from typing import NamedTuple

from service.errors import Conflict, InvalidInput, NotFound
from service.lab.computing import lookups
from service.lab.context import Lab
from service.lab.records import archive
from service.lab.records.archive import InForce, Record
from service.schemas.values.tables import (
    Batch,
    BatchRequest,
    EvaluateRequest,
    Evaluation,
    Lookup,
    LookupOutcome,
    Refusal,
)
from service.schemas.values.uncertainty import CoverageRequest

_REFUSALS = (NotFound, Conflict, InvalidInput)


class _Alike(NamedTuple):
    """What lookups must have in common to be rows of one table."""

    calibration_id: str
    on: date | None
    by_reading: bool


def lookup_many(lab: Lab, request: BatchRequest) -> Batch:
    """One instrument without a calibration does not spoil the answer for the others."""
    asked, records = request.lookups, _in_force(lab, request.lookups)
    groups: defaultdict[_Alike, list[int]] = defaultdict(list)
    for i, record in records.items():
        if _is_plain(each := asked[i]):
            groups[_Alike(record.id, each.on, each.readings is not None)].append(i)
    answers: dict[int, Evaluation | None] = {}
    for group in groups.values():
        together = _together(lab, records[group[0]], [asked[i] for i in group], request.coverage)
        answers |= dict(zip(group, together, strict=True))

    def outcome(i: int) -> LookupOutcome:
        try:
            record = records.get(i) or lookups.in_force(lab, asked[i])
            answer = answers.get(i) or lookups.look_up_in(lab, record, asked[i], request.coverage)
        except _REFUSALS as error:
            return LookupOutcome(result=None, error=Refusal.of(error))
        return LookupOutcome(result=answer, error=None)

    return Batch(items=[outcome(i) for i in range(len(asked))])


def _in_force(lab: Lab, asked: Sequence[Lookup]) -> dict[int, Record]:
    """The calibration of each lookup that has just one. The others are left to find their own refusal."""
    days: defaultdict[date, list[int]] = defaultdict(list)
    today = date.today()
    for i, each in enumerate(asked):
        days[each.on or today].append(i)
    records = {}
    for day, group in days.items():
        ids, serials = (
            {name for i in group if (name := getattr(asked[i], field))} for field in ("instrument_id", "serial")
        )
        named: defaultdict[tuple[str | None, str | None], list[InForce]] = defaultdict(list)
        for found in archive.in_force_for(lab, ids, serials, day):
            named[found.instrument_id, None].append(found)
            named[None, found.serial].append(found)
        for i in group:
            each = asked[i]
            matches = [
                one for one in named[each.instrument_id, each.serial] if each.manufacturer in (None, one.manufacturer)
            ]
            if len(matches) == 1 and matches[0].record:
                records[i] = matches[0].record
    return records


def _is_plain(lookup: Lookup) -> bool:
    has_conditions = lookup.junction is not None or lookup.detector is not None or lookup.target is not None
    return bool(lookup.readings or lookup.references) and not has_conditions


def _together(
    lab: Lab, record: Record, asked: Sequence[Lookup], coverage: CoverageRequest | None
) -> Sequence[Evaluation | None]:
    """Each one's rows of a common table. None for a lookup that needs a warning or a refusal of its own."""
    values = [each.readings or each.references or [] for each in asked]
    rows = {"readings" if asked[0].readings else "references": [value for each in values for value in each]}
    try:
        table = lookups.evaluate(
            lab, record, EvaluateRequest.model_validate(rows | {"on": asked[0].on, "coverage": coverage})
        )
    except _REFUSALS:
        return [None] * len(asked)
    if len(asked) == 1:
        return [table]
    common = [warning for warning in table.warnings if warning.code != "extrapolated"]
    parts = [table.rows[start:stop] for start, stop in pairwise(accumulate(map(len, values), initial=0))]
    return [
        None if any(row.extrapolated for row in part) else table.model_copy(update={"rows": part, "warnings": common})
        for part in parts
    ]
