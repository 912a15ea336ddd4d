"""The `calchain` command.

Each module here that has `commands = typer.Typer()` adds its commands. All are imported at every start, so they
import anything heavy within their functions. A CalchainError is printed as one line, with exit status 1.
"""

import importlib
import io
import pkgutil
import sys
from typing import Annotated

import typer

from service import __version__
from service.errors import CalchainError


def build() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown"
    )
    app.callback()(_calchain)
    for found in pkgutil.iter_modules(__path__):
        if commands := getattr(importlib.import_module(f"{__name__}.{found.name}"), "commands", None):
            app.add_typer(commands)
    return app


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):  # a code page without χ or Ω must not end the command
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        build()(arguments, prog_name="calchain")
    except CalchainError as error:
        place = f"{error.pointer}: " if error.pointer else ""
        _fail(place + error.message)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def _fail(message: str) -> None:
    print(f"calchain: {message}", file=sys.stderr)
    sys.exit(1)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"calchain {__version__}")
        raise typer.Exit


def _calchain(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Calibration equations, full covariances and exact traceability chains.

    The database is the file calchain.db in this directory, unless CALCHAIN_DATABASE_URL names another.
    """
