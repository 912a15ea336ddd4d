"""Refusals, as RFC 9457 has them."""

from service.schemas.base import Answer


class Fault(Answer):
    pointer: str
    """A JSON pointer into the request's body; empty for the whole body, and for a parameter."""
    parameter: str | None = None
    """The query parameter or header at fault."""
    message: str
    """What is wrong with that field or parameter."""


class Problem(Answer):
    """Why a request was refused."""

    title: str
    """The name of the HTTP status, such as `Not Found`."""
    status: int
    """The HTTP status of this answer."""
    code: str
    """The cause, from the list of error codes. It is stable, so programs should branch on it."""
    detail: str
    """The cause in words, often with the remedy. The wording may change between releases."""
    errors: list[Fault]
    """Each field or parameter at fault, up to twenty. It is empty where the cause lies in none of them."""
    request_id: str
    """Identifies this request in the service's log. It repeats the header X-Request-ID."""
