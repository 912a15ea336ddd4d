"""Withdrawing a record. It stays as it was; whatever reads it, or rests on it, is told."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection

from service.errors import Conflict, InvalidInput, NotFound, pointing_at
from service.lab.context import Lab
from service.lab.records.archive import require_row
from service.schemas.records import Kind, Withdrawal, WithdrawalRequest
from service.store import records


def withdraw(lab: Lab, id: str, kind: Kind, request: WithdrawalRequest) -> Withdrawal:
    with lab.write() as writing:
        row = require_row(lab, writing.connection, id, kind)
        if row["withdrawn_at"] is not None:
            raise Conflict(
                f"{kind} {id} was already withdrawn on {row['withdrawn_at']:%Y-%m-%d}", code="already_withdrawn"
            )
        if request.replaced_by is not None:
            with pointing_at("/replaced_by"):
                _require_replacement(lab, writing.connection, row, request.replaced_by)
        withdrawal = Withdrawal(**request.model_dump(), withdrawn_at=writing.now, withdrawn_by=lab.caller.name)
        records.withdraw(writing.connection, record_id=id, **withdrawal.model_dump())
        writing.account("record.withdrawn", id, withdrawal.model_dump_json())
    return withdrawal


def _require_replacement(lab: Lab, connection: Connection, old: Mapping[Any, Any], id: str) -> None:
    try:
        new = require_row(lab, connection, id, old["kind"])
    except NotFound as error:
        raise InvalidInput(error.message, code="unknown_record") from None
    if id == old["id"]:
        raise InvalidInput("a record cannot replace itself", code="invalid_replacement")
    if new["instrument_id"] != old["instrument_id"]:
        raise InvalidInput(f"{id} is a calibration of another instrument", code="invalid_replacement")
    if records.rests_on(connection, new["sequence"], old["sequence"]):
        raise InvalidInput(f"{id} rests on the record that it would replace", code="invalid_replacement")
    if new["withdrawn_at"] is not None:
        raise Conflict(f"{id} has itself been withdrawn", code="withdrawn")
    if new["upstream_withdrawn"]:
        raise Conflict(f"{id} rests on a withdrawn record", code="upstream_withdrawn")
