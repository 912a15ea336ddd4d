"""What happens around every request: its id, the local-only rule, refusals, its log line and its metrics."""

import logging
import re
import secrets
import time
from urllib.parse import quote

from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api import metrics
from service.api.logs import request_id
from service.api.problems import problem, refusal
from service.errors import CalchainError

_GIVEN_ID = re.compile(rb"[\w.:-]{1,100}")
_CLIENT_LEFT = 499  # as nginx logs it

log = logging.getLogger(__name__)


class RequestMiddleware:
    """Turns whatever a request raises into a problem document, and answers HEAD as GET."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        began, id, status = time.perf_counter(), _request_id(scope), None
        token = request_id.set(id)
        method = scope["method"]
        if method == "HEAD":  # the server, which keeps the scope that it gave, leaves out the body
            scope = {**scope, "method": "GET"}

        async def answer(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                added = (b"x-request-id", id.encode()), (b"x-content-type-options", b"nosniff")
                message["headers"] = [*message.get("headers", ()), *added]
            await send(message)

        try:
            try:
                await scope["app"].state.gate.admit(scope)
                await self.app(scope, receive, answer)
            except CalchainError as error:
                await refusal(error)(scope, receive, answer)
        except ClientDisconnect:
            pass
        except Exception:
            log.exception("a fault in calchain")
            if status is not None:
                raise
            detail = "a fault in calchain; the service's log has it under this request_id"
            await problem(500, "internal_error", detail)(scope, receive, answer)
        finally:
            _report(scope, method, status or _CLIENT_LEFT, time.perf_counter() - began)
            request_id.reset(token)


def _request_id(scope: Scope) -> str:
    given: bytes = next((value for name, value in scope["headers"] if name == b"x-request-id"), b"")
    return given.decode() if _GIVEN_ID.fullmatch(given) else secrets.token_hex(8)


def _report(scope: Scope, method: str, status: int, seconds: float) -> None:
    route = getattr(scope.get("route"), "path", "other")
    metrics.durations(method, route, status).observe(seconds)
    if log.isEnabledFor(logging.INFO):
        path, ms = quote(scope["path"]), round(1000 * seconds, 2)
        caller = scope["lab"].caller.name if "lab" in scope else None
        fields = {"method": method, "path": path, "route": route, "status": status, "ms": ms, "caller": caller}
        log.info("%s %s %d %.1f ms", method, path, status, ms, extra={"fields": fields})
