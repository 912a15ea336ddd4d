"""Looking after the database: readiness, backups, and moving a laboratory."""

import os
import shutil
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from service.errors import Conflict, Unavailable
from service.lab.context import Lab
from service.settings import Settings
from service.store import audit, copying, schema
from service.store.database import Database


def require_ready(lab: Lab) -> None:
    with lab.read() as connection:
        schema.require_current(connection)


def copy(lab: Lab, place: str | Path) -> int:
    """Copy one moment's state into an empty database, of either sort. Gives the number of audit entries."""
    with closing(Database(place)) as target:
        if target.url == lab.database.url or (target.file and target.file == lab.database.file):
            raise Conflict("the target is the database itself")
        schema.migrate(target)
        with lab.database.snapshot() as source, target.write() as connection:
            copying.copy_rows(source, connection)
            if list(audit.faults(connection)) != list(audit.faults(source)):
                raise Unavailable("the copy differs from its source, and has been discarded")
            return audit.head(connection)[0]


def backup(lab: Lab, file: Path) -> int:
    """One SQLite file, whatever the database is. It appears only once it is whole."""
    if file.exists():
        raise Conflict(f"{file} exists, and a backup never overwrites")
    with TemporaryDirectory(prefix=".calchain-", dir=file.resolve().parent) as folder:
        partial = Path(folder, "backup.db")
        entries = copy(lab, partial)
        if partial.with_name("backup.db-wal").exists():
            raise Unavailable("the backup could not be completed; is the disk full?")
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.rename(file)
    return entries


def restore(file: Path, settings: Settings) -> int:
    """From a copy of the file, so that a migration leaves the backup as it is."""
    if not file.stat().st_size or file.with_name(f"{file.name}-wal").exists():
        raise Conflict(f"{file} is empty, or a database in use; make a backup with `calchain backup`")
    with TemporaryDirectory(prefix="calchain-") as folder:
        working = Path(shutil.copyfile(file, Path(folder, "backup.db")))
        with closing(Database(working)) as source:
            schema.migrate(source)
            return copy(Lab(source, settings), settings.database_url)
