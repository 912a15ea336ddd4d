"""Access keys, roles and the audit trail."""

from datetime import datetime
from typing import Literal, Self, get_args

from pydantic import ConfigDict, model_validator

from service.schemas.base import Answer, Name, Request

Role = Literal["customer", "reader", "technician", "signatory", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)
"""Each may do all that those before it may."""


class Caller(Answer):
    """Who a request comes from."""

    model_config = ConfigDict(frozen=True)

    name: str
    """The name of the key, or `local`."""
    role: Role
    """What it may do."""
    owner: str | None
    """For a customer, whose instruments these are."""
    key_id: str | None
    """The id of the key; null while the service has no keys."""


class KeyRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"name": "LIMS", "role": "technician"}]})

    name: Name
    """Who or what holds the key, as the audit trail will show it."""
    role: Role
    """Each role may do all that those before it may."""
    owner: Name | None = None
    """For a customer, and only then: the `owner` of the instruments that the key may see."""

    @model_validator(mode="after")
    def _owner_goes_with_customer(self) -> Self:
        if self.role == "customer" and self.owner is None:
            raise ValueError("a customer's key needs the owner whose instruments it may see")
        if self.role != "customer" and self.owner is not None:
            raise ValueError("only a customer's key has an owner: the other roles see every instrument")
        return self


class Key(Answer):
    id: str
    """The id by which the key is revoked. This is not the secret."""
    name: str
    """Who or what holds it."""
    role: Role
    """What it may do."""
    owner: str | None
    """For a customer, whose instruments it may see."""
    created_at: datetime
    """When it was created."""
    revoked_at: datetime | None
    """When it was revoked; null while it works."""


class NewKey(Key):
    key: str | None
    """The secret. Only its hash is kept, so a retry with the same Idempotency-Key gets null here."""


class AuditEntry(Answer):
    sequence: int
    """The entry's place in the trail, counted from 1 without gaps."""
    at: datetime
    """When it was stored."""
    actor: str
    """The name of the key, or `local`."""
    key_id: str | None
    """The id of the key that was used; null where there was none."""
    action: str
    """What was done, such as `record.stored` or `certificate.issued`."""
    subject: str
    """The id of what was stored."""
    digest: str
    """SHA-256 of the rows that were stored."""
    retry_digest: str | None
    """SHA-256 of the answers that are kept for retries; null where there are none."""
    hash: str
    """SHA-256 of this entry and of the hash before it."""
