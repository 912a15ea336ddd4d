"""calchain serve."""

from typing import Annotated

import typer

from service.cli.options import RUNNING

commands = typer.Typer()


@commands.command(rich_help_panel=RUNNING)
def serve(
    host: Annotated[str, typer.Option(help="Any address but loopback needs a key to exist.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    workers: Annotated[int, typer.Option(min=1, max=256, help="Processes. Each can keep about one core busy.")] = 1,
) -> None:
    """Migrate the database, then serve the API and the page."""
    from service.api import server

    server.run(host, port, workers)
