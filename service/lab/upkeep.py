"""Looking after the database."""

from service.lab.context import Lab
from service.store import schema


def require_ready(lab: Lab) -> None:
    with lab.read() as connection:
        schema.require_current(connection)
