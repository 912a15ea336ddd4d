"""The `calchain` command.

`commands/` has the commands. The modules beside it make requests of options and files, and print answers. A
CalchainError is printed as one line, with exit status 1.
"""

import io
import sys
from itertools import zip_longest
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from service import __version__
from service.cli.commands import (
    analyses,
    audit,
    calibrations,
    certificates,
    importing,
    keys,
    lists,
    procedures,
    recalls,
    serve,
    upkeep,
)
from service.errors import CalchainError

# In the order of `calchain --help`.
_MODULES = (calibrations, importing, analyses, procedures, certificates, lists, recalls, serve, keys, audit, upkeep)
_PRINTED_BY_DEFAULT = ("--json", "--csv")


class _Overview(TyperGroup):
    """`calchain --help` is plain text, because typer's rich help takes longer to import than all the rest."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        self.format_usage(ctx, formatter)
        self.format_help_text(ctx, formatter)
        sections = {"Options": [row for each in self.get_params(ctx) if (row := each.get_help_record(ctx))]}
        for name, command in self.commands.items():
            summary = (command.help or "").partition("\n\n")[0]
            sections.setdefault(getattr(command, "rich_help_panel", "Commands"), []).append((name, summary))
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)


def build() -> typer.Typer:
    app = typer.Typer(
        cls=_Overview,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
    )
    app.callback()(_calchain)
    for module in _MODULES:
        app.add_typer(module.commands)
    return app


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):  # a code page without χ or Ω must not end the command
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        build()(_with_destinations(sys.argv[1:] if arguments is None else arguments), prog_name="calchain")
    except CalchainError as error:
        place = f"{error.pointer}: " if error.pointer else ""
        _fail(place + error.message)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def _with_destinations(arguments: list[str]) -> list[str]:
    """`--json` without a file means `--json -`. Typer has no option whose value may be left out."""
    completed = []
    for word, following in zip_longest(arguments, arguments[1:], fillvalue="--"):
        is_bare = word in _PRINTED_BY_DEFAULT and following.startswith("-") and following != "-"
        completed += [word, "-"] if is_bare else [word]
    return completed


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

    Each command has its own --help. The database is the file calchain.db in this directory, unless
    CALCHAIN_DATABASE_URL names another.
    """
