"""Refusals, as RFC 9457 has them."""

from service.schemas.base import Answer


class Fault(Answer):
    pointer: str
    """A JSON pointer into the request's body; empty for the whole body, and for a parameter."""
    parameter: str | None = None
    """The query parameter or header at fault."""
    message: str


class Problem(Answer):
    """Why a request was refused."""

    title: str
    status: int
    code: str
    """Stable, for programs."""
    detail: str
    errors: list[Fault]
    request_id: str
    """As in the service's log."""
