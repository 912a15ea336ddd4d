"""The OpenAPI description."""

import json
import re
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from fastapi.routing import APIRoute

from service.api.openapi import codes
from service.api.openapi.examples import EXAMPLES
from service.api.problems import MEDIA_TYPE
from service.schemas.administration.keys import ROLES
from service.schemas.computing.importing import ImportRequest
from service.schemas.problems import Problem

_INTRODUCTION = """\
calchain fits calibration equations, carries their covariances down a traceability chain, and issues certificates.
A calibration relates a **reference**, which is the true value, to a **reading**, which is what the instrument gives.
The usual order of use is that of this page: register an instrument, store its calibration, look up its uncertainty,
and issue its certificate.

<details><summary>Keys, lists and refusals</summary>

- Send a key as `Authorization: Bearer KEY`. Until the first key is created, the service needs none, and answers only
  on its own machine. An operation's `x-role` is the least role that may call it, in the order: {roles}.
  A reader may also call any operation with `dry_run=true`.
- A list has `items`. Where there are more, pass its `next` as the `cursor` of the following request.
- Unknown fields and parameters are refused. A refusal is a problem document (RFC 9457) with a stable `code`.
- An answer's `warnings` have stable codes too. Later releases may add codes and fields.

</details>
<details><summary>Error codes</summary>

{errors}

</details>
<details><summary>Warning codes: doubts, where the value or its uncertainty may be wrong</summary>

{doubts}

</details>
<details><summary>Warning codes: notes, under which the result stands</summary>

{notes}

</details>
"""

# In the order of use, which is the order of the page.
TAGS = {
    "Instruments": "Register an instrument, find it, and see which are due.",
    "Calibrations": "Store a calibration, or import another laboratory's certificate.",
    "Procedures": "Keep what stays the same from job to job, and calibrate from the readings alone.",
    "Lookups": "Correct a reading, and get its uncertainty, from the calibration in force.",
    "Certificates": "Issue, approve, find and verify certificates, and state the laboratory's particulars.",
    "Records": "Read stored calibrations and measurements, follow their chains, and withdraw them.",
    "History": "See an instrument's drift, compare calibrations, and see what a correction would change.",
    "Files": "Read a laboratory's own file into the points of a request.",
    "Computation": "Fit without storing, and solve any system of measurement equations.",
    "Analyses": "Turn raw data into stored results that calibrations can cite.",
    "Planning": "List the equations and fixed points, and compare schemes before anything is measured.",
    "Access": "Manage keys, and read the audit trail.",
    "Operations": "Watch over the service, and store a demonstration.",
}

# What the `{id}` of a path identifies, by the segment before it.
_IDENTIFIED = {
    "instruments": "instrument",
    "calibrations": "calibration",
    "measurements": "measurement",
    "records": "calibration or the measurement",
    "procedures": "procedure's version",
    "certificates": "certificate",
    "drafts": "draft",
    "keys": "key",
}
_PLOT = "Which plot to draw: the uncertainty along the curve, or the residuals of the points."
_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
_ACRONYMS = re.compile(r"\b(dcc|pdf|gtc)\b")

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
    listed = codes.listed()
    description = _merge_twins(
        get_openapi(
            title=app.title,
            version=app.version,
            description=_INTRODUCTION.format(roles=", ".join(ROLES), **listed.tables()),
            routes=sorted((route for route in app.routes if isinstance(route, APIRoute)), key=_place_on_page),
            tags=[{"name": name, "description": text} for name, text in TAGS.items()],
        )
    )
    description["x-codes"] = listed._asdict()
    schemas = description["components"]["schemas"]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    for model in (Problem, ImportRequest):  # no route's signature names these
        schema = model.model_json_schema(ref_template="#/components/schemas/{model}")
        schemas |= {**schema.pop("$defs"), model.__name__: schema} | schemas
    for name, example in EXAMPLES.items():
        schemas[name]["examples"] = [example]
    for schema in schemas.values():
        for field in schema.get("properties", {}).values():
            _put_default_in_words(field)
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


def _place_on_page(route: APIRoute) -> tuple[int, str, int]:
    """Within a tag, the operations keep the order in which they are written."""
    tag = list(TAGS).index(str(route.tags[0])) if route.tags else len(TAGS)
    return tag, route.endpoint.__module__, route.endpoint.__code__.co_firstlineno


def _put_default_in_words(field: dict[str, Any]) -> None:
    """Generators take a field with a `default` for a required one, or send the default as if it had been stated.

    Stating it is not the same as leaving it out: an amendment keeps only what is left out.
    """
    default = field.pop("default", None)
    if isinstance(default, str | int | float) and "const" not in field:
        text = field.get("description", "")
        field["description"] = f"{text} Left out, it is `{json.dumps(default)}`.".lstrip()


def _merge_twins(description: dict[str, Any]) -> dict[str, Any]:
    """FastAPI writes a recursive model twice, as X-Input and X-Output, which client generators take for a clash."""
    text = re.sub(r'-(?:Input|Output)"', '"', json.dumps(description))
    merged: dict[str, Any] = json.loads(text, object_hook=_with_standard_bounds)
    return merged


def _with_standard_bounds(schema: dict[str, Any]) -> dict[str, Any]:
    """Pydantic keeps its own names for the bounds of a number that has a validator."""
    return {_BOUNDS.get(key, key): value for key, value in schema.items()}


def _complete(path: str, operation: dict[str, Any]) -> None:
    statuses = {"403", "503", *operation["responses"]}
    if "x-role" in operation:
        operation["security"] = [{"key": []}]
        statuses |= {"401", "422"}
    if "{" in path:
        statuses.add("404")
    for parameter in operation.get("parameters", []):
        if parameter["in"] == "path" and parameter["name"] == "id":
            parameter.setdefault("description", f"The id of the {_IDENTIFIED[path.split('/')[2]]}.")
        elif parameter["in"] == "path" and parameter["name"] == "plot":
            parameter.setdefault("description", _PLOT)
    if "requestBody" in operation:
        statuses |= {"413", "415"}
    if path.endswith("/uncertainty"):  # clients were generated with types that have no null
        for parameter in operation["parameters"]:
            parameter["schema"] = parameter["schema"].get("anyOf", [parameter["schema"]])[0]
    operation["summary"] = _ACRONYMS.sub(lambda found: found[0].upper(), operation["summary"].capitalize())
    operation["responses"] = {
        status: {"$ref": f"#/components/responses/Problem{status}"}
        if status in _REFUSALS
        else operation["responses"][status]
        for status in sorted(statuses)
    }


def as_text(app: FastAPI) -> str:
    return json.dumps(app.openapi(), indent=1, ensure_ascii=False) + "\n"
