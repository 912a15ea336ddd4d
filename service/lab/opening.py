"""Opens the laboratory's database, and brings it up to date."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager

from service.errors import NotFound
from service.lab.context import Lab
from service.settings import Settings, read_settings
from service.store import schema
from service.store.database import Database


@contextmanager
def open_lab(settings: Settings | None = None) -> Iterator[Lab]:
    """Migrate the database, and give the view of whoever is at the machine."""
    settings = settings or read_settings()
    with closing(Database(settings.database_url)) as database:
        schema.migrate(database)
        yield Lab(database, settings)


def open_existing_lab() -> AbstractContextManager[Lab]:
    """A mistyped path must not give a sound backup, or a clean audit, of an empty laboratory."""
    settings = read_settings()
    with closing(Database(settings.database_url)) as database:
        if database.file and not database.file.exists():
            raise NotFound(f"there is no database at {database.file}; set CALCHAIN_DATABASE_URL")
    return open_lab(settings)
