"""Whether one record may stand in for another. A withdrawal and an impact report both ask here."""

from service.errors import Conflict, InvalidInput, NotFound
from service.lab import units
from service.lab.context import Lab
from service.lab.records import archive, results
from service.lab.records.archive import Record
from service.lab.records.results import Calibrated, Measured


def require_replacement(lab: Lab, old: Record, id: str) -> Record:
    """The record with this id, if it is sound and the dependents of `old` could have cited it instead."""
    try:
        new = archive.find(lab, id, old.kind)
    except NotFound as error:
        raise InvalidInput(error.message, code="unknown_record") from None
    if id == old.id:
        raise _invalid("a record cannot replace itself")
    if new.instrument_id != old.instrument_id:
        raise _invalid(f"{id} is a calibration of another instrument")
    if any(each.id == old.id for each in archive.chain(lab, id)):
        raise _invalid(f"{id} rests on the record that it would replace")
    if new.recalls:
        raise Conflict(f"the replacement is not sound: {new.recalls[0].message}", code=new.recalls[0].code)
    require_same_units(results.result(lab, old), results.result(lab, new))
    return new


def require_same_units(old: Calibrated | Measured, new: Calibrated | Measured) -> None:
    """A dependent's request holds bare numbers, which would mean something else in another unit."""
    if isinstance(old, Calibrated) and isinstance(new, Calibrated):
        if not _is_same_unit(old.units.reading, new.units.reading):
            raise _invalid(
                f"the dependents give their readings in {old.units.reading}, and the corrected calibration takes "
                f"{new.units.reading}; store it with the same reading unit, or withdraw without a replacement"
            )
    elif isinstance(old, Measured) and isinstance(new, Measured):
        stated = dict(zip(new.names, new.units, strict=True))
        for name, unit in zip(old.names, old.units, strict=True):
            if not _is_same_unit(unit, stated.get(name, unit)):
                raise _invalid(f"{name} was in {unit}, and the corrected measurement has it in {stated[name]}")


def _is_same_unit(first: str | None, second: str | None) -> bool:
    if first is None or second is None or first == second:
        return first == second
    try:
        return units.conversion(first, second) == (1, 0)
    except InvalidInput:
        return False


def _invalid(message: str) -> InvalidInput:
    return InvalidInput(message, code="invalid_replacement")
