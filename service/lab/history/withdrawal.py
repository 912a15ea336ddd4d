"""Withdrawing a record. It stays as it was; whatever reads it, or rests on it, is told."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from service.errors import Conflict, pointing_at
from service.lab.context import Lab
from service.lab.history.replacement import require_replacement
from service.lab.records import archive
from service.schemas.certifying.laboratory import Party
from service.schemas.register.records import (
    CustomerToNotify,
    Kind,
    Recall,
    RecalledCertificate,
    Withdrawal,
    WithdrawalRequest,
)
from service.store import records


def withdraw(lab: Lab, id: str, kind: Kind, request: WithdrawalRequest) -> Recall:
    """Withdraw the record for good, and say who is to be told (ISO/IEC 17025, 7.10)."""
    with lab.write() as writing:
        row = archive.require_row(lab, writing.connection, id, kind)
        if row["withdrawn_at"] is not None:
            raise Conflict(
                f"{kind} {id} was already withdrawn on {row['withdrawn_at']:%Y-%m-%d}", code="already_withdrawn"
            )
        if request.replaced_by is not None:
            with pointing_at("/replaced_by"):
                require_replacement(lab, archive.find(lab, id), request.replaced_by)
        withdrawal = Withdrawal(**request.model_dump(), withdrawn_at=writing.now, withdrawn_by=lab.caller.name)
        records.withdraw(writing.connection, record_id=id, **withdrawal.model_dump())
        recall = _recall(withdrawal, records.holders(writing.connection, row["sequence"]))
        writing.account("record.withdrawn", id, recall.model_dump_json())
    return recall


def recall_of(lab: Lab, id: str) -> Recall:
    """What the withdrawal answered, less the certificates that have been replaced since."""
    with lab.read() as connection:
        row = archive.require_row(lab, connection, id)
        if row["withdrawn_at"] is None:
            raise Conflict(f"{row['kind']} {id} has not been withdrawn", code="not_withdrawn")
        return _recall(Withdrawal(**row), records.holders(connection, row["sequence"]))


def _recall(withdrawal: Withdrawal, holders: Sequence[Mapping[Any, Any]]) -> Recall:
    certificates: list[RecalledCertificate] = []
    customers: dict[str, CustomerToNotify] = {}
    for row in holders:
        addressee = _Addressed.model_validate_json(row["request"]).customer if row["number"] else None
        name = addressee.name if addressee else row["owner"]
        if name is None:  # one of the laboratory's own instruments, with no certificate
            continue
        customer = customers.setdefault(name, CustomerToNotify(name=name))
        if row["instrument_id"] not in customer.instrument_ids:
            customer.instrument_ids.append(row["instrument_id"])
        if addressee:
            certificates.append(RecalledCertificate(**row, customer=name))
            customer.certificate_numbers.append(row["number"])
            customer.email, customer.phone = addressee.email or customer.email, addressee.phone or customer.phone
    return Recall(**dict(withdrawal), certificates=certificates, customers=list(customers.values()))


class _Addressed(BaseModel):
    """All that a recall needs of a certificate's stored request."""

    customer: Party
