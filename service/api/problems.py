"""Every refusal as a problem document (RFC 9457)."""

import json
from collections.abc import Mapping, Sequence
from http import HTTPStatus

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from service import errors
from service.api.logs import request_id
from service.api.requests.validation import InvalidFields, invalid_fields
from service.schemas.problems import Fault, Problem

MEDIA_TYPE = "application/problem+json"
STATUSES: dict[type[errors.CalchainError], int] = {
    errors.Unauthorized: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.TooLarge: 413,
    errors.InvalidInput: 422,
    errors.Unavailable: 503,
}
# Spelt out, since Python's own phrases change between versions.
_TITLES = {413: "Content Too Large", 422: "Unprocessable Content"}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "5"}}


def problem(
    status: int, code: str, detail: str, faults: Sequence[Fault] = (), headers: Mapping[str, str] | None = None
) -> Response:
    title = _TITLES.get(status) or HTTPStatus(status).phrase
    body = Problem(title=title, status=status, code=code, detail=detail, errors=[*faults], request_id=request_id.get())
    # json.dumps, since a message may quote a lone surrogate, which pydantic cannot write.
    return Response(json.dumps(body.model_dump()), status, headers or _HEADERS.get(status), MEDIA_TYPE)


def refusal(error: errors.CalchainError) -> Response:
    status = next(status for kind, status in STATUSES.items() if isinstance(error, kind))
    if isinstance(error, InvalidFields):
        faults = error.faults
    else:
        faults = [] if error.pointer is None else [Fault(pointer=error.pointer, message=error.message)]
    return problem(status, error.code, error.message, faults)


async def invalid_parameters(_request: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    return refusal(invalid_fields(error.errors(), error.body))


async def http_error(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    status = HTTPStatus(error.status_code)
    detail = error.detail
    if detail == status.phrase:
        detail = f"there is no route {request.method} {request.scope['path']}; /docs lists the routes"
    return problem(status, status.name.lower(), detail, headers=error.headers)
