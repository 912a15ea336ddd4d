"""Connections and transactions, alike on SQLite and PostgreSQL."""

import logging
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Column, Connection, Engine, create_engine, event, exc, func, make_url, select

from service.errors import InvalidInput, Unavailable

LOCK_SECONDS = 60  # that a writer waits for its turn
_WRITE_LOCK = int.from_bytes(b"calchain")  # names PostgreSQL's advisory lock
_POOL = {"pool_size": 16, "max_overflow": 16, "pool_use_lifo": True, "isolation_level": "AUTOCOMMIT"}
_USES_BEFORE_PREPARING = 5  # psycopg's default

log = logging.getLogger(__name__)


class Database:
    """Readers never wait. Writers take turns, across threads, processes and replicas."""

    def __init__(self, place: str | Path) -> None:
        """`place` is a URL, or the path of a SQLite file, in which no character has a meaning."""
        self.url = URL.create("sqlite", database=str(place)) if isinstance(place, Path) else _parse(place)
        self.file = Path(str(self.url.database)).resolve() if self.url.get_backend_name() == "sqlite" else None
        self.engine = _sqlite_engine(self.file) if self.file else _postgresql_engine(self.url)
        self._turn = threading.Lock()  # SQLite polls for its lock, so threads queue here instead

    def __str__(self) -> str:
        return str(self.file) if self.file else self.url.set(query={}).render_as_string(hide_password=True)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A connection on which each statement sees what was committed when it began."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except (exc.DBAPIError, exc.TimeoutError) as error:
            if not _is_outage(error):
                raise
            raise _unavailable(error) from error

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """A connection on which all statements see one state of the database."""
        with self._transaction("BEGIN" if self.file else "BEGIN ISOLATION LEVEL REPEATABLE READ") as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """The only transaction that is writing. It is on disk when the block ends, or leaves no trace."""
        # Whatever the server's default: a stricter level would not see what was stored while it waited for the lock.
        begin = "BEGIN IMMEDIATE" if self.file else "BEGIN ISOLATION LEVEL READ COMMITTED"
        with self._turn, self._transaction(begin) as connection:
            if not self.file:
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'")
                connection.execute(select(func.pg_advisory_xact_lock(_WRITE_LOCK)))
            yield connection

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        # Stated by hand: the drivers' own transactions would cost each read two more round trips.
        with self.read() as connection:
            connection.exec_driver_sql(begin)
            try:
                yield connection
                connection.exec_driver_sql("COMMIT")
            finally:
                connection.rollback()  # nothing to do after a commit


def next_number(connection: Connection, column: Column[int]) -> int:
    """The next of a gap-free series that starts at 1. Call it within `Database.write`."""
    return (connection.scalar(select(func.max(column))) or 0) + 1


def _parse(text: str) -> URL:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername in ("sqlite", "sqlite+pysqlite") and url.database not in (None, "", ":memory:") and not url.query:
        return url
    raise InvalidInput(
        "a database URL is sqlite:///PATH, naming a file, or postgresql://USER:PASSWORD@HOST/NAME",
        code="invalid_setting",
    )


def sqlite_uri(file: PurePath) -> str:
    """SQLite takes no host, so the server of a Windows share goes into the path, unlike with `Path.as_uri`."""
    path = quote(os.fsencode(file.as_posix()), safe="/:")
    # mode=rw: a lost file must be an error, and not a new, empty laboratory.
    return f"file://{path if path.startswith('/') else f'/{path}'}?mode=rw"


def _sqlite_engine(file: Path) -> Engine:
    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(sqlite_uri(file), timeout=LOCK_SECONDS, check_same_thread=False, uri=True)
        connection.executescript("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON")
        return connection

    engine = create_engine(URL.create("sqlite", database=str(file)), creator=connect, hide_parameters=True, **_POOL)

    @event.listens_for(engine, "checkout")
    def require_same_file(_connection: Any, entry: Any, _proxy: Any) -> None:
        """SQLite would go on acknowledging writes to a file that has been deleted."""
        try:
            inode = file.stat().st_ino
        except OSError:
            raise exc.InvalidatePoolError from None
        if entry.info.setdefault("inode", inode) != inode:
            raise exc.InvalidatePoolError

    return engine


def _postgresql_engine(url: URL) -> Engine:
    # Without these, a server that vanishes would hold a thread for a quarter of an hour. The URL may override them.
    patience = {"connect_timeout": "5", "keepalives_idle": "30", "tcp_user_timeout": "30000"}
    try:
        engine = create_engine(
            url.set(query={**patience, **url.query}),
            connect_args={"prepare_threshold": None},
            pool_pre_ping=True,  # so that a connection which a restart has cut costs no request
            hide_parameters=True,
            **_POOL,
        )
    except ImportError:
        raise InvalidInput(
            'PostgreSQL needs the "postgres" extra: run pip install ".[postgres]" in the checkout',
            code="invalid_setting",
        ) from None

    @event.listens_for(engine, "connect")
    def prepare_unless_pooled(connection: Any, _entry: Any) -> None:
        """Prepared statements spare a lookup its planning, but behind a pooler such as PgBouncer their names collide.

        A pooler gives itself away by announcing another process id than that of the server which answers.
        """
        if connection.execute("SELECT pg_backend_pid()").fetchone()[0] == connection.info.backend_pid:
            connection.prepare_threshold = _USES_BEFORE_PREPARING
        connection.rollback()

    return engine


def _is_outage(error: exc.SQLAlchemyError) -> bool:
    """Whether the database is at fault (lost, full, read-only, damaged), rather than a statement."""
    return not isinstance(error, exc.IntegrityError | exc.DataError | exc.ProgrammingError)


def _unavailable(error: exc.SQLAlchemyError) -> Unavailable:
    cause = getattr(error, "orig", error)
    log.error("the database failed: %s", cause)
    if getattr(cause, "sqlite_errorname", None) == "SQLITE_FULL" or getattr(cause, "sqlstate", None) == "53100":
        return Unavailable("the database's disk is full, and nothing was stored", code="disk_full")
    return Unavailable("the database cannot be used at present; the log has the cause", code="database_unavailable")
