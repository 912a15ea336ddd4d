"""calchain procedure: store, show and example."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.options import CALIBRATING, LAST_VERSION, JsonFile, input_file, option
from service.cli.output import report, require_outputs, write
from service.cli.requests import read_json, validated
from service.errors import NotFound

if TYPE_CHECKING:
    from service.schemas.workflow.procedures import ProcedureRequest

commands = typer.Typer()
procedure = typer.Typer(no_args_is_help=True, help="Keep the procedures that calibrations follow.")
commands.add_typer(procedure, name="procedure", rich_help_panel=CALIBRATING)


@procedure.command()
def store(file: Annotated[Path, input_file("Its definition, in JSON.")], json: JsonFile = None) -> None:
    """Store a procedure for good. Under a name that exists, it is the next version."""
    from service.lab.opening import open_lab
    from service.lab.procedures import library
    from service.schemas.workflow.procedures import ProcedureRequest

    require_outputs([file], json)
    request = validated(ProcedureRequest, read_json(file))
    with open_lab() as lab:
        stored = library.store(lab, request)
    report(stored, json, lambda: print(f"Stored version {stored.version} of {stored.name}"), exclude_unset=True)


@procedure.command()
def show(
    name: Annotated[str, typer.Argument(help="As `calchain list procedures` shows it.")],
    version: Annotated[int | None, option(None, "The latest by default.", min=1, max=LAST_VERSION, metavar="N")] = None,
) -> None:
    """Print a procedure's definition, which can be edited and stored as its next version."""
    from service.lab.opening import open_existing_lab
    from service.lab.procedures import library

    with open_existing_lab() as lab:
        _print(library.named(lab, name, version).definition)


@procedure.command()
def example(name: Annotated[str | None, typer.Argument(help="Without it, the names are listed.")] = None) -> None:
    """Print an example's definition, to be given the laboratory's own standards and figures."""
    from service.lab.procedures import library

    examples = {each.definition.name: each.definition for each in library.examples()}
    if name is None:
        print(*examples, sep="\n")
    elif name in examples:
        _print(examples[name])
    else:
        raise NotFound(f"there is no example {name!r}; there are: {', '.join(examples)}")


def _print(definition: "ProcedureRequest") -> None:
    write(Path("-"), definition.model_dump_json(indent=1, by_alias=True, exclude_unset=True) + "\n")
