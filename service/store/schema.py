"""Bringing a database to this version's tables, and refusing one that is ahead of them."""

import sqlite3
import time
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect

from service import __version__
from service.errors import Unavailable
from service.store.database import LOCK_SECONDS, Database

if TYPE_CHECKING:
    from alembic.config import Config

_PACKAGE = Path(__file__).parents[1]
_MIGRATIONS = _PACKAGE / "migrations" if (_PACKAGE / "migrations").is_dir() else _PACKAGE.parent / "migrations"

# Every migration, oldest first. Read from the files' names, so that an ordinary start need not import Alembic.
REVISIONS = tuple(sorted(file.name[:4] for file in _MIGRATIONS.glob("versions/[0-9][0-9][0-9][0-9]_*.py")))


def migrate(database: Database) -> None:
    """Create or upgrade the tables in one transaction. Any number of processes may do so at once."""
    if database.file and not database.file.exists():
        _create(database.file)
    with database.read() as connection:
        current = known_revision(connection)
    if database.file:
        _use_write_ahead_log(database)
    if current != REVISIONS[-1]:
        from alembic import command

        with database.write() as connection:
            known_revision(connection)  # another replica may have gone first
            command.upgrade(alembic_config(connection), "head")


def known_revision(connection: Connection) -> str | None:
    """The database's revision, or None if it is empty. One that this version cannot use is refused."""
    tables = inspect(connection).get_table_names()
    revision = _revision(connection) if "alembic_version" in tables else None
    if revision is None and set(tables) - {"alembic_version"}:
        raise Unavailable("the database holds tables that are not calchain's", code="foreign_database")
    if revision is not None and revision not in REVISIONS:
        raise _other_version(revision)
    return revision


def require_current(connection: Connection) -> None:
    """Refuse to go on once a newer replica has upgraded the tables."""
    if (revision := _revision(connection)) != REVISIONS[-1]:
        raise _other_version(revision)


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    return config


def _revision(connection: Connection) -> str | None:
    revision: str | None = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    return revision


def _other_version(revision: str | None) -> Unavailable:
    return Unavailable(
        f"the database has format {revision}, and calchain {__version__} uses format {REVISIONS[-1]}: "
        "run the version of calchain that wrote it, or a newer one",
        code="database_version",
    )


def _create(file: Path) -> None:
    try:
        file.touch()
    except OSError as error:
        raise Unavailable(f"the database {file} cannot be created: {error.strerror}") from None


def _use_write_ahead_log(database: Database) -> None:
    """SQLite does not wait for the lock that this change needs, so wait here."""
    give_up = time.monotonic() + LOCK_SECONDS
    with database.read() as connection:
        driver = connection.connection.driver_connection
        assert isinstance(driver, sqlite3.Connection)
        while True:
            try:
                driver.execute("PRAGMA journal_mode = WAL").close()
                return
            except sqlite3.OperationalError as error:
                if error.sqlite_errorname != "SQLITE_BUSY" or time.monotonic() > give_up:
                    raise Unavailable(f"the database {database} cannot be written: {error}") from None
                time.sleep(0.02)
