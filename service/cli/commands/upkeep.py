"""calchain backup, restore and copy."""

from pathlib import Path
from typing import Annotated

import typer

from service.cli.options import RUNNING

commands = typer.Typer()


@commands.command(rich_help_panel=RUNNING)
def backup(file: Annotated[Path, typer.Argument(help="A new file.", dir_okay=False)]) -> None:
    """Copy the database, SQLite or PostgreSQL, into one SQLite file. It is safe while serving."""
    from service.lab.administration import backups
    from service.lab.opening import open_existing_lab

    with open_existing_lab() as lab:
        print(f"Wrote {file}, with {backups.backup(lab, file)} audit entries")


@commands.command(rich_help_panel=RUNNING)
def restore(file: Annotated[Path, typer.Argument(help="From `calchain backup`.", exists=True, dir_okay=False)]) -> None:
    """Fill the database, which must be new or empty, from a backup."""
    from service.lab.administration import backups
    from service.settings import read_settings

    print(f"Restored {backups.restore(file, read_settings())} audit entries, and all that they account for")


@commands.command(rich_help_panel=RUNNING)
def copy(url: Annotated[str, typer.Argument(help="Such as postgresql://USER:PASSWORD@HOST/NAME.")]) -> None:
    """Copy the laboratory into an empty database: from SQLite to PostgreSQL, or back. Stop the service first."""
    from service.lab.administration import backups
    from service.lab.opening import open_existing_lab

    with open_existing_lab() as lab:
        print(f"Copied {backups.copy(lab, url)} audit entries, and all that they account for")
