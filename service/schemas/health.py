"""The answer to a probe."""

from typing import Literal

from service.schemas.base import Answer


class Health(Answer):
    status: Literal["ok"]
    version: str
