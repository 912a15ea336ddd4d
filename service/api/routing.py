"""What a route declares, and what is done for it before it runs. routes/register/instruments.py shows the use."""

import hashlib
import re
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import replace
from typing import Annotated, Any, get_args, get_origin

from fastapi import APIRouter, Depends, Query, Request, Response, params
from fastapi.dependencies.models import Dependant
from fastapi.dependencies.utils import get_flat_params
from fastapi.routing import APIRoute
from pydantic import BaseModel, TypeAdapter, ValidationError

from service.api import problems as problem_documents
from service.api.access import require_role
from service.api.pools import reading
from service.api.requests.bodies import CERTIFICATE_FILES, MAX_BODY_BYTES, ReadRequest, json_body, media_type, received
from service.api.requests.parameters import from_query
from service.api.requests.validation import InvalidFields
from service.errors import CalchainError, Conflict, NotFound
from service.lab.context import Lab
from service.lab.idempotency import AlreadyAnswered, Attempt
from service.schemas.administration.keys import Role
from service.schemas.certifying.verification import MAX_CERTIFICATE_BYTES
from service.schemas.paging import MAX_PAGE, Window
from service.schemas.problems import Fault

Handler = Callable[[Request], Coroutine[Any, Any, Response]]

IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Makes a retry safe: the same key with the same body gets the first answer, and stores nothing.",
    "schema": {"type": "string", "pattern": "^[!-~]{1,200}$"},
}
_USABLE_KEY = re.compile("[!-~]{1,200}")
_FLAG = TypeAdapter(bool)


def v1_router(tag: str) -> APIRouter:
    return APIRouter(prefix="/v1", tags=[tag], route_class=GuardedRoute)


def allow(
    role: Role,
    *,
    stores: bool = False,
    problems: Sequence[type[CalchainError]] = (),
    openapi_extra: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """Arguments for a route's decorator.

    `role` is the least that may call it, but a reader may call for a `DryRun`. A route that `stores` takes an
    Idempotency-Key. `problems` are the refusals to document beyond those that follow from its parameters and body:
    in practice, Conflict.
    """
    extra = {"x-role": role, **(openapi_extra or {})}
    if stores:
        extra["parameters"] = [*extra.get("parameters", []), IDEMPOTENCY_KEY]
    documented: dict[int | str, Any] = {problem_documents.STATUSES[kind]: {} for kind in problems}
    return {"openapi_extra": extra, "responses": documented}


def storing_unless_dry_run(answer: type[BaseModel], openapi_extra: dict[str, Any] | None = None) -> dict[str, Any]:
    """Arguments for the decorator of a technician's route that stores a record, and takes a `DryRun`."""
    allowed = allow("technician", stores=True, problems=[Conflict], openapi_extra=openapi_extra)
    allowed["responses"][200] = {"model": answer, "description": "A dry run."}
    return {"status_code": 201, "response_model": answer, **allowed}


async def _current_lab(request: Request) -> Lab:
    lab: Lab = request.scope["lab"]
    return lab


async def _window(
    cursor: Annotated[str | None, Query(description="The `next` of the page before.")] = None,
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE, description="The most items on the page.")] = 100,
) -> Window:
    return Window(cursor, limit)


CurrentLab = Annotated[Lab, Depends(_current_lab)]
Paged = Annotated[Window, Depends(_window)]
DryRun = Annotated[bool, Query(description="Compute it, answer with 200, and store nothing. A reader may do this.")]


def json_text(text: str, status: int = 200) -> Response:
    """An answer that is JSON already."""
    return Response(text, status, media_type="application/json")


class GuardedRoute(APIRoute):
    """Checks, in this order: the key, its role, the query's names, the body's size, a retry, the body's content."""

    def get_route_handler(self) -> Handler:
        declared = self.openapi_extra or {}
        if "x-role" not in declared:
            raise TypeError(f"{self.path} must say who may call it, with **allow(role)")
        self._role: Role = declared["x-role"]
        self._stores = IDEMPOTENCY_KEY in declared.get("parameters", [])
        self._repeatable = {
            field.alias: _is_list(field.field_info.annotation)
            for field in get_flat_params(self.dependant)
            if field.alias not in self.param_convertors and not isinstance(field.field_info, params.Header)
        }
        self._media_types = set(declared.get("requestBody", {}).get("content", ()))
        self._adapter: TypeAdapter[Any] | None = None
        described, self.dependant = self.dependant, self._with_query_read_at_once()
        self._endpoint_handler = super().get_route_handler()
        self.dependant = described
        return self._guard

    def _with_query_read_at_once(self) -> Dependant:
        """A query that is one model is validated from the parameters that were given.

        FastAPI would inspect every field of the model anew for each request, which is a third of a lookup's time.
        """
        fields = self.dependant.query_params
        model = fields[0].field_info.annotation if len(fields) == 1 else None
        if not (isinstance(model, type) and issubclass(model, BaseModel)):
            return self.dependant

        async def read(request: Request) -> BaseModel:
            given = request.query_params
            values = {name: given.getlist(name) if self._repeatable[name] else given[name] for name in given}
            return from_query(model, **values)

        query = Dependant(name=fields[0].name, call=read, request_param_name="request")
        return replace(self.dependant, query_params=[], dependencies=[*self.dependant.dependencies, query])

    async def _guard(self, request: Request) -> Response:
        state = request.app.state
        caller = await state.gate.caller(request.headers.get("authorization"))
        request.scope["lab"] = Lab(state.lab.database, state.lab.settings, caller)
        require_role(caller, "reader" if self._is_dry_run(request) else self._role)
        self._check_address(request)
        if request.method == "GET":
            return await self._endpoint_handler(request)
        limit = MAX_CERTIFICATE_BYTES if self._takes_certificate(request) else MAX_BODY_BYTES
        async with received(request, limit, state.large_bodies) as body:
            read = ReadRequest(request.scope, request.receive)
            read.raw = body
            try:
                return await self._with_body(read)
            except AlreadyAnswered as retry:
                response = json_text(retry.answer, self.status_code or 200)
                response.headers["Idempotent-Replayed"] = "true"
                return response

    async def _with_body(self, request: ReadRequest) -> Response:
        lab: Lab = request.scope["lab"]
        if self._stores and (attempt := _attempt(request)):
            lab = request.scope["lab"] = Lab(lab.database, lab.settings, lab.caller, attempt)
            await reading(lab.require_first_attempt)
        if self.body_field and (request.raw or self.body_field.field_info.is_required()):
            form: Any = self.body_field.field_info.annotation
            self._adapter = self._adapter or TypeAdapter(form)
            request.content = await json_body(request, self._adapter)
        try:
            return await self._endpoint_handler(request)
        except CalchainError:
            if lab.attempt:  # the first attempt may have been stored meanwhile, and be the cause
                await reading(lab.require_first_attempt)
            raise

    def _is_dry_run(self, request: Request) -> bool:
        if "dry_run" not in self._repeatable:
            return False
        try:
            return _FLAG.validate_python(request.query_params.get("dry_run", False))
        except ValidationError:
            return False

    def _takes_certificate(self, request: Request) -> bool:
        return media_type(request) != "application/json" and not self._media_types.isdisjoint(CERTIFICATE_FILES)

    def _check_address(self, request: Request) -> None:
        """A misspelt `on` must not quietly mean today. PostgreSQL cannot be asked for a NUL."""
        if "\0" in request.scope["path"]:
            raise NotFound("no id holds the character U+0000")
        seen = set()
        for name, value in request.query_params.multi_items():
            if name not in self._repeatable:
                known = ", ".join(self._repeatable) or "none"
                raise _bad_parameter(name, f"this parameter is not known here; the route takes: {known}")
            if name in seen and not self._repeatable[name]:
                raise _bad_parameter(name, "this parameter is given more than once")
            if "\0" in value:
                raise _bad_parameter(name, "text may not hold the control character U+0000")
            seen.add(name)


def _is_list(annotation: object) -> bool:
    """Whether it is a list, or a union or an annotated type with a list in it."""
    return get_origin(annotation) is list or any(map(_is_list, get_args(annotation)))


def _attempt(request: ReadRequest) -> Attempt | None:
    key = request.headers.get("idempotency-key")
    if key is None:
        return None
    if not _USABLE_KEY.fullmatch(key):
        raise _bad_parameter("Idempotency-Key", "this is 1 to 200 ASCII characters without spaces, such as a UUID")
    target = b"%s?%s\n" % (request.scope["path"].encode(), request.scope["query_string"])
    return Attempt(key, hashlib.sha256(target + request.raw).hexdigest())


def _bad_parameter(name: str, message: str) -> InvalidFields:
    return InvalidFields([Fault(pointer="", parameter=name, message=message)])
