"""The page: static files that call the API as any other client does, with no build step and no network."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from service.errors import NotFound

# No inline script, no other origin, and no framing: a user's text can never run.
POLICY = "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_MEDIA_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}  # not from a Windows registry


def asset(name: str) -> tuple[bytes, str]:
    """Its content and media type."""
    if name not in _assets():
        raise NotFound(f"the page has no file {name}")
    return _assets()[name], _MEDIA_TYPES[name.rpartition(".")[2]]


@cache
def _assets() -> dict[str, bytes]:
    """Every file by its path. A request is looked up here, so no path from outside reaches the file system."""
    return dict(_files_in(files(__name__) / "static"))


def _files_in(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _files_in(entry, f"{prefix}{entry.name}/")
        elif entry.name.rpartition(".")[2] in _MEDIA_TYPES:
            yield prefix + entry.name, entry.read_bytes()
