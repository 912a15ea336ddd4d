"""What all requests and answers have in common."""

import re
from datetime import date
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, Strict

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def _printable(text: str) -> str:
    """Refuse what XML or PostgreSQL could not hold."""
    if found := _UNPRINTABLE.search(text):
        raise ValueError(f"text may not hold the control character U+{ord(found[0]):04X}")
    if not text.strip():
        raise ValueError("text may not be blank")
    return text


def _iso_date(value: Any) -> Any:
    """Left alone, pydantic would read a number as a Unix time."""
    if isinstance(value, date) or (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)):
        return value
    raise ValueError("a date is written YYYY-MM-DD")


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Number = Annotated[float, Strict(), Field(allow_inf_nan=False, ge=-1e100, le=1e100)]
NonNegative = Annotated[float, Strict(), Field(allow_inf_nan=False, ge=0, le=1e100)]
Positive = Annotated[float, Strict(), Field(allow_inf_nan=False, gt=0, le=1e100)]
Integer = Annotated[int, Strict(), BeforeValidator(_whole)]
Flag = Annotated[bool, Strict()]
Day = Annotated[date, BeforeValidator(_iso_date)]
Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_printable)]
Text = Annotated[str, Field(min_length=1, max_length=4000), AfterValidator(_printable)]
LongText = Annotated[str, Field(min_length=1), AfterValidator(_printable)]


class Request(BaseModel):
    """Unknown fields are refused: a misspelt `u_rel` must never drop an uncertainty."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)


class Answer(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


Severity = Literal["note", "doubt"]


class Notice(Answer):
    """A warning: the result stands, but there is something to know before signing it."""

    code: str
    """The finding, from the list of warning codes. It is stable, so programs should branch on it."""
    message: str
    """What was found. A certificate prints it."""
    pointer: str | None = None
    """A JSON pointer to the part of the request that it concerns."""
    severity: Severity = "note"
    """A `doubt` means that the value or its uncertainty may be wrong."""
    advice: str | None = None
    """What to do about it. A certificate leaves it out."""


Item = TypeVar("Item")


class Page(Answer, Generic[Item]):
    items: list[Item]
    """The items on this page."""
    next: str | None
    """Pass this as `cursor` for the next page; null on the last."""
