"""Who a request comes from, and whether it may be served at all."""

import ipaddress
import time
from functools import lru_cache
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import Scope

from service.api.pools import reading
from service.errors import Forbidden, Unauthorized
from service.lab.administration import keys
from service.lab.context import LOCAL, Lab
from service.schemas.administration.keys import ROLES, Caller, Role

RECHECK_SECONDS = 0.5  # how long another process may take to notice a first key, or a revocation
_FORWARDING = frozenset((b"forwarded", b"via", b"x-real-ip", b"cf-connecting-ip", b"true-client-ip"))


class Gate:
    """Remembers keys for a moment, so that a lookup need not query for its caller. Lives on the event loop."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._locked = False
        self._open_until = 0.0
        self._callers: dict[str, tuple[Caller, float]] = {}

    def forget(self) -> None:
        """Keys have changed in this process, so there is no need to wait."""
        self._open_until = 0.0
        self._callers = {}

    async def admit(self, scope: Scope) -> None:
        """Until there is a key, serve only programs on this machine, and no web page from elsewhere."""
        if not self._locked and (cause := _foreign(scope)) and not await self._keys_are_required():
            raise Forbidden(
                f"{cause}, and a service without keys answers only on its own machine. "
                f"To open it to others, run: {keys.HOW_TO_CREATE}",
                code="local_only",
            )

    async def caller(self, authorization: str | None) -> Caller:
        if authorization is None:
            if await self._keys_are_required():
                raise Unauthorized("this service needs a key: send the header Authorization: Bearer KEY")
            return LOCAL
        scheme, _, secret = authorization.partition(" ")
        if scheme.lower() != "bearer":
            raise Unauthorized("the Authorization header must read: Bearer KEY")
        secret, now, callers = secret.strip(), time.monotonic(), self._callers
        if secret not in callers or callers[secret][1] < now:
            callers[secret] = await reading(keys.identify, self._lab, secret), now + RECHECK_SECONDS
            self._locked = True
        return callers[secret][0]

    async def _keys_are_required(self) -> bool:
        now = time.monotonic()
        if not self._locked and self._open_until < now:
            if await reading(keys.are_required, self._lab):
                self._locked = True
            self._open_until = now + RECHECK_SECONDS
        return self._locked


def require_role(caller: Caller, least: Role) -> None:
    if ROLES.index(caller.role) < ROLES.index(least):
        allowed = " or ".join(ROLES[ROLES.index(least) :])
        raise Forbidden(f"this needs the role {allowed}, and the key has the role {caller.role}")


@lru_cache(256)
def is_loopback(host: str) -> bool:
    """By its spelling alone: another name that resolves to this machine may be anyone's (DNS rebinding)."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _foreign(scope: Scope) -> str | None:
    if not (scope["client"] and is_loopback(scope["client"][0])):
        return "the request comes from another machine"
    if any(name in _FORWARDING or name.startswith(b"x-forwarded-") for name, _ in scope["headers"]):
        return "the request was forwarded by a proxy"
    headers = Headers(scope=scope)
    host = headers.get("host", "")
    if not is_loopback(_host_name(host)):
        return "the Host header names another machine"
    if headers.get("origin") not in (None, f"http://{host}"):
        return "the request comes from another site's page"
    return None


def _host_name(authority: str) -> str:
    try:
        return urlsplit(f"//{authority}").hostname or ""
    except ValueError:
        return ""
