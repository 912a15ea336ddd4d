"""The answer to a probe."""

from typing import Literal

from service.schemas.base import Answer


class Health(Answer):
    status: Literal["ok"]
    """Always `ok`, since a service that is not ready answers with a problem instead."""
    version: str
    """The version of calchain that is running."""
