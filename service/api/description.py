"""The OpenAPI description."""

import json
import re
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from service.api.examples import EXAMPLES
from service.api.problems import MEDIA_TYPE
from service.schemas.importing import ImportRequest
from service.schemas.keys import ROLES
from service.schemas.problems import Problem

INTRODUCTION = """\
Fits calibration equations, carries their covariances down a traceability chain, and issues certificates.

- Every calibration relates a **reference** (the true value) to a **reading** (what the instrument gives).
- Unknown fields and parameters are refused. A refusal is a problem document (RFC 9457) with a stable `code`.
- A list has `items`, and `next` to pass as `cursor`.
- Keys travel as `Authorization: Bearer KEY`. Until the first is created, the service answers on its own machine
  only, and needs none. An operation's `x-role` is the least role that may call it, in the order: {roles}.
""".format(roles=", ".join(ROLES))

_REFUSALS = {
    "401": "The key is missing, unknown or revoked.",
    "403": "The key's role does not allow this, or the service has no keys and the request is not local.",
    "404": "There is no such record, or none that the caller may see.",
    "409": "It conflicts with what is stored.",
    "413": "The body is over the limit.",
    "415": "The body's Content-Type is not one that the route takes.",
    "422": "The content is wrong, beyond a limit, or has no trustworthy result.",
    "503": "The service is busy, or its database cannot be used. Try again.",
}


def describe(app: FastAPI) -> dict[str, Any]:
    description = _merge_twins(
        get_openapi(title=app.title, version=app.version, description=INTRODUCTION, routes=app.routes)
    )
    schemas = description["components"]["schemas"]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    for model in (Problem, ImportRequest):  # no route's signature names these
        schema = model.model_json_schema(ref_template="#/components/schemas/{model}")
        schemas |= {**schema.pop("$defs"), model.__name__: schema} | schemas
    for name, example in EXAMPLES.items():
        schemas[name]["examples"] = [example]
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    description["components"] = {
        "schemas": dict(sorted(schemas.items())),
        "responses": {
            f"Problem{status}": {"description": why, "content": content} for status, why in _REFUSALS.items()
        },
        "securitySchemes": {"key": {"type": "http", "scheme": "bearer"}},
    }
    for path, operations in description["paths"].items():
        for operation in operations.values():
            _complete(path, operation)
    return description


def _merge_twins(description: dict[str, Any]) -> dict[str, Any]:
    """FastAPI writes a recursive model twice, as X-Input and X-Output, which client generators take for a clash."""
    merged: dict[str, Any] = json.loads(re.sub(r'-(?:Input|Output)"', '"', json.dumps(description)))
    return merged


def _complete(path: str, operation: dict[str, Any]) -> None:
    statuses = {"403", "503", *operation["responses"]}
    if "x-role" in operation:
        operation["security"] = [{"key": []}]
        statuses |= {"401", "422"}
    if "{" in path:
        statuses.add("404")
    if "requestBody" in operation:
        statuses |= {"413", "415"}
    if path.endswith("/uncertainty"):  # clients were generated with types that have no null
        for parameter in operation["parameters"]:
            parameter["schema"] = parameter["schema"].get("anyOf", [parameter["schema"]])[0]
    operation["summary"] = operation["summary"].capitalize()
    operation["responses"] = {
        status: {"$ref": f"#/components/responses/Problem{status}"}
        if status in _REFUSALS
        else operation["responses"][status]
        for status in sorted(statuses)
    }


def as_text(app: FastAPI) -> str:
    return json.dumps(app.openapi(), indent=1, ensure_ascii=False) + "\n"
