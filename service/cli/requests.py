"""From options and JSON files to the requests that the API takes, and from the API's words back to options."""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from service.errors import CalchainError, InvalidInput

if TYPE_CHECKING:
    from pydantic import BaseModel

Model = TypeVar("Model", bound="BaseModel")
Json = dict[str, Any]

_QUOTED_FIELD = re.compile(r"`(\w+)(?:(?:=|: )([^`]+))?`")  # `name`, `name=value` or `name: value`


def validated(model: type[Model], fields: Json) -> Model:
    """The refusal names every fault."""
    from pydantic import TypeAdapter

    from service.api.requests.validation import InvalidFields, validate

    try:
        return validate(TypeAdapter(model), fields)
    except InvalidFields as error:
        first, *others = error.faults
        further = "".join(f"; {each.pointer}: {each.message}" for each in others)
        raise InvalidInput(first.message + further, pointer=first.pointer) from None


def given(**fields: Any) -> Json:
    return {name: value for name, value in fields.items() if value is not None and value not in ([], {})}


def is_json(file: Path) -> bool:
    return file.suffix.lower() == ".json"


def is_json_text(value: Path | str) -> bool:
    """Whether an option holds a JSON object itself, and not the name of a file."""
    return isinstance(value, str) and value.lstrip().startswith("{")


def read_json(source: Path | str | None) -> Json:
    """From a file, or from the text itself where that is an object. Windows saves files in UTF-16, or with a mark."""
    from service.api.requests import strict_json

    if source is None:
        return {}
    is_text = is_json_text(source)
    name = "the option" if is_text else str(source)
    raw = str(source).encode(errors="surrogateescape") if is_text else Path(source).read_bytes()
    try:
        content = strict_json.parse(raw.decode(json.detect_encoding(raw)).encode())
    except UnicodeDecodeError as error:
        raise InvalidInput(f"{name} is not UTF-8 or UTF-16, at byte {error.start}; save it as UTF-8") from None
    except InvalidInput as error:
        message = error.message.replace("the body", name)
        raise InvalidInput(message if name in message else f"{message}, in {name}", pointer=error.pointer) from None
    if not isinstance(content, dict):
        raise InvalidInput(f"{name} does not hold a JSON object")
    return content


def with_further_fields(fields: Json, request: str | None) -> Json:
    """Add what `--request` gives, which may not take the place of anything that a file gave."""
    further = read_json(request)
    if twice := sorted(fields.keys() & further.keys()):
        raise InvalidInput(f"--request gives `{twice[0]}`, and so does the file")
    return fields | further


def flag(field: str) -> str:
    return "--" + field.replace("_", "-")


def as_options(text: str, options: Collection[str], read: Collection[str] = ()) -> str:
    """A message's fields as they are typed here: `options` have a flag of their own, and `read` go with --read."""

    def spelt(found: re.Match[str]) -> str:
        name, value = found.groups()
        if name in options:
            return f"{flag(name)} {value}" if value else flag(name)
        return f"--read {name}={value or '…'}" if name in read else found[0]

    return _QUOTED_FIELD.sub(spelt, text)


@contextmanager
def naming_options(*options: str, read: Collection[str] = ()) -> Iterator[None]:
    """A refusal that concerns one of these fields names its option."""
    try:
        yield
    except CalchainError as error:
        field = (error.pointer or "").removeprefix("/instrument/").removeprefix("/")
        error.message = as_options(error.message, options, read)
        if field in options:
            error.pointer = flag(field)
        raise
