"""From options and JSON files to the requests that the API takes."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from service.errors import InvalidInput

if TYPE_CHECKING:
    from pydantic import BaseModel

Model = TypeVar("Model", bound="BaseModel")
Json = dict[str, Any]


def validated(model: type[Model], fields: Json) -> Model:
    from pydantic import TypeAdapter

    from service.api.validation import validate

    return validate(TypeAdapter(model), fields)


def given(**fields: Any) -> Json:
    return {name: value for name, value in fields.items() if value is not None and value not in ([], {})}


def read_json(source: Path | str | None) -> Json:
    """From a file, or from the text itself where that is an object."""
    from service.api import strict_json

    if source is None:
        return {}
    content = strict_json.parse(str(source).encode() if str(source).lstrip()[:1] == "{" else Path(source).read_bytes())
    if not isinstance(content, dict):
        raise InvalidInput(f"{source} does not hold a JSON object")
    return content


def pairs(option: str, texts: list[str] | None) -> dict[str, list[str]]:
    """Each NAME=VALUE, with the values of a repeated name in a list."""
    found: dict[str, list[str]] = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        if not equals:
            raise InvalidInput(f"{option} takes NAME=VALUE, and not {text!r}")
        found.setdefault(name.replace("-", "_"), []).append(value)
    return found
