"""Access keys. They are 256 random bits, so a plain hash keeps them as well as a slow one would."""

import hashlib
import secrets

from service.errors import Conflict, NotFound, Unauthorized
from service.lab.context import Lab, new_id
from service.schemas.administration.keys import Caller, Key, KeyRequest, NewKey
from service.schemas.base import Page
from service.schemas.paging import Window
from service.store import keys

HOW_TO_CREATE = "calchain keys create --name NAME --role admin"


def create(lab: Lab, request: KeyRequest) -> NewKey:
    secret = f"calchain_{secrets.token_hex(32)}"
    with lab.write() as writing:
        key = NewKey(id=new_id(), created_at=writing.now, revoked_at=None, key=None, **request.model_dump())
        keys.add(writing.connection, sha256=_hash(secret), **key.model_dump(exclude={"key", "revoked_at"}))
        writing.account("key.created", key.id, key.model_dump_json())
    return key.model_copy(update={"key": secret})


def revoke(lab: Lab, id: str) -> Key:
    with lab.write() as writing:
        row = keys.by_id(writing.connection, id)
        if row is None:
            raise NotFound("there is no key with this id")  # not echoed: it may be the secret, pasted by mistake
        if row["revoked_at"] is not None:
            raise Conflict(f"key {id} was already revoked on {row['revoked_at']:%Y-%m-%d}", code="already_revoked")
        key = Key.model_validate({**row, "revoked_at": writing.now})
        keys.revoke(writing.connection, key_id=id, revoked_at=writing.now)
        writing.account("key.revoked", id, key.model_dump_json())
    return key


def list_keys(lab: Lab, window: Window) -> Page[Key]:
    with lab.read() as connection:
        rows, cursor = keys.page(connection, window)
    return Page(items=[Key(**row) for row in rows], next=cursor)


def identify(lab: Lab, secret: str) -> Caller:
    with lab.read() as connection:
        row = keys.by_hash(connection, _hash(secret))
    if row is None:
        raise Unauthorized("this key is not known here", code="unknown_key")
    if row["revoked_at"] is not None:
        raise Unauthorized(f"this key was revoked on {row['revoked_at']:%Y-%m-%d}", code="revoked_key")
    return Caller(name=row["name"], role=row["role"], owner=row["owner"], key_id=row["id"])


def are_required(lab: Lab) -> bool:
    """True from the first key on: revoking the last does not open the service again."""
    with lab.read() as connection:
        return keys.any_ever(connection)


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
