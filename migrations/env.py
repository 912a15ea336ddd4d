"""Alembic's entry point: on the service's own connection, or from the `alembic` command."""

from contextlib import closing

from alembic import context
from sqlalchemy import Connection

from service.settings import read_settings
from service.store.database import Database
from service.store.tables import metadata


def run(connection: Connection) -> None:
    context.configure(connection, target_metadata=metadata, render_as_batch=True)
    context.run_migrations()


if given := context.config.attributes.get("connection"):
    run(given)
else:
    with closing(Database(read_settings().database_url)) as database, database.write() as opened:
        run(opened)
