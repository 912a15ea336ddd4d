"""From pydantic's errors to JSON pointers and messages."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from service.errors import InvalidInput
from service.schemas.problems import Fault

MAX_FAULTS = 20
_MESSAGES = {
    "extra_forbidden": "this field is not known here; check its spelling",
    "missing": "this is required",
    "model_type": "this should be an object",
    "model_attributes_type": "this should be an object",
}

Path = tuple[str | int, ...]
Content = TypeVar("Content")


class InvalidFields(InvalidInput):
    """One refusal for several faults."""

    def __init__(self, faults: Sequence[Fault], code: str | None = None) -> None:
        place = faults[0].parameter or faults[0].pointer or "the body"
        others = " (`errors` has further faults)" if len(faults) > 1 else ""
        super().__init__(f"{place}: {faults[0].message}{others}", code=code)
        self.faults = list(faults)


def validate(adapter: TypeAdapter[Content], body: Any) -> Content:
    try:
        return adapter.validate_python(body)
    except ValidationError as error:
        found = ({**each, "loc": ("body", *each["loc"])} for each in _first_errors(error))
        raise invalid_fields(list(found), body) from None


def invalid_fields(errors: Sequence[Mapping[str, Any]], body: Any) -> InvalidFields:
    """Each error's `loc` starts as FastAPI's does: body, query, header or path."""
    faults: list[Fault] = []
    for error in errors[:MAX_FAULTS]:
        source, *loc = error["loc"]
        message = _MESSAGES.get(error["type"]) or error["msg"].removeprefix("Value error, ")
        if source == "body":
            fault = Fault(pointer=pointer(_locate(error, tuple(loc), body)), message=message)
        else:
            fault = Fault(pointer="", parameter=str(loc[0]) if loc else source, message=message)
        if fault not in faults:
            faults.append(fault)
    return InvalidFields(faults, "limit_exceeded" if errors[0]["type"] in ("too_long", "string_too_long") else None)


def pointer(path: Path) -> str:
    """RFC 6901."""
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)


def _first_errors(error: ValidationError) -> Sequence[Mapping[str, Any]]:
    if error.error_count() < 10_000:
        return error.errors(include_url=False, include_context=False)[:MAX_FAULTS]
    # Millions of errors would take gigabytes as objects, so read only the first from their text.
    text = error.json(include_url=False, include_context=False, include_input=False)
    return [json.JSONDecoder().raw_decode(text, 1)[0]]


def _locate(error: Mapping[str, Any], loc: Path, body: Any) -> Path:
    """The path in the body. A `loc` also names the members of unions, and a member may share its name with a field.

    So try each way of reading it, and take the one that leads to the value complained of, or else the longest.
    """
    absent: Path = ()
    if error["type"] == "missing":
        loc, absent = loc[:-1], loc[-1:]
    elif error["type"] in ("union_tag_invalid", "union_tag_not_found"):
        absent = ("type",) if "'type'" in error["msg"] else ()
    readings = _readings(loc, body, ())
    return max(readings, key=lambda found: (found[1] is error.get("input"), len(found[0])))[0] + absent


def _readings(loc: Path, node: Any, path: Path) -> Iterator[tuple[Path, Any]]:
    if not loc:
        yield path, node
        return
    step = loc[0]
    in_list = isinstance(node, list) and isinstance(step, int) and step < len(node)
    if in_list or (isinstance(node, dict) and step in node):
        yield from _readings(loc[1:], node[step], (*path, step))
    if not in_list:
        yield from _readings(loc[1:], node, path)
