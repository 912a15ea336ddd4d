"""Correcting and retiring instruments. Every change is kept, with its reason, in the audit trail."""

import json
from typing import Any

from service.errors import Conflict, Forbidden, InvalidInput
from service.lab.context import Lab, Writing, new_id
from service.lab.records.instruments import fields_of, look_alikes, require_instrument, require_unique
from service.schemas.administration.keys import ROLES
from service.schemas.base import Notice, Page
from service.schemas.paging import Window
from service.schemas.register.instruments import Instrument, InstrumentChange, InstrumentCorrection
from service.store import instruments


def correct(lab: Lab, id: str, request: InstrumentCorrection) -> Instrument:
    """Certificates that have been issued keep the particulars that they had."""
    with lab.write() as writing:
        before = require_instrument(lab, id)
        stated = request.model_dump(exclude_unset=True, exclude={"reason"})
        values = {field: value for field, value in stated.items() if value != getattr(before, field)}
        if not values:
            raise InvalidInput("this correction changes nothing", code="no_change")
        if "owner" in values and ROLES.index(lab.caller.role) < ROLES.index("signatory"):
            raise Forbidden("the owner may see an instrument's certificates, so only a signatory may change the owner")
        after = before.model_copy(update=values)
        require_unique(writing.connection, id, after.serial, after.manufacturer)
        change = _change(writing, id, values | {"manufacturer": after.manufacturer or ""}, request.reason)
        warnings = look_alikes(writing.connection, after) if values.keys() & {"serial", "manufacturer"} else []
        if "owner" in values and after.owner is not None:
            message = f"{after.owner} may now see all of this instrument's calibrations and certificates"
            advice = "If they are confidential to the earlier owner, undo this and register the instrument anew"
            warnings.append(Notice(code="owner_changed", message=message, pointer="/owner", advice=advice))
        answer = after.model_copy(update={"warnings": warnings})
        writing.account("instrument.corrected", change, answer.model_dump_json())
    return answer


def retire(lab: Lab, id: str, reason: str) -> Instrument:
    """It is no longer due, nor a standard. Its records, lookups and certificates stay."""
    with lab.write() as writing:
        instrument = require_instrument(lab, id)
        if instrument.retired_at:
            raise Conflict(f"the instrument was retired on {instrument.retired_at:%Y-%m-%d}", code="already_retired")
        instrument.retired_at = writing.now
        change = _change(writing, id, {"retired_at": writing.now}, reason)
        writing.account("instrument.retired", change, instrument.model_dump_json())
    return instrument


def reinstate(lab: Lab, id: str, reason: str) -> Instrument:
    """Undo a retirement."""
    with lab.write() as writing:
        instrument = require_instrument(lab, id)
        if not instrument.retired_at:
            raise Conflict("the instrument is in use", code="not_retired")
        instrument.retired_at = None
        change = _change(writing, id, {"retired_at": None}, reason)
        writing.account("instrument.reinstated", change, instrument.model_dump_json())
    return instrument


def list_changes(lab: Lab, id: str, window: Window) -> Page[InstrumentChange]:
    """Every correction, retirement and reinstatement of the instrument, the last first."""
    require_instrument(lab, id)
    with lab.read() as connection:
        rows, cursor = instruments.changes(connection, id, window)
    changes = [{**row, "before": _entry(row["before"]), "after": _entry(row["after"])} for row in rows]
    return Page(items=[InstrumentChange.model_validate(change) for change in changes], next=cursor)


def _change(writing: Writing, id: str, values: dict[str, Any], reason: str) -> str:
    change, by = new_id(), writing.lab.caller.name
    instruments.change(
        writing.connection, values, id=change, instrument_id=id, reason=reason, changed_at=writing.now, changed_by=by
    )
    return change


def _entry(stored: str) -> dict[str, Any]:
    """A change keeps the row without its null columns."""
    return fields_of(dict.fromkeys(("name", "model", "owner")) | json.loads(stored))
