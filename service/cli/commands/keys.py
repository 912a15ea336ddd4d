"""calchain keys."""

import sys
from typing import Annotated, Literal

import typer

from service.cli.options import RUNNING
from service.cli.requests import validated

commands = typer.Typer()
key_commands = typer.Typer(no_args_is_help=True, help="Create, list and revoke the keys that give access.")
commands.add_typer(key_commands, name="keys", rich_help_panel=RUNNING)


@key_commands.command()
def create(
    name: Annotated[str, typer.Option(help="Who or what holds the key, as the audit trail will show it.")],
    role: Annotated[
        Literal["customer", "reader", "technician", "signatory", "admin"],
        typer.Option(help="Each may do all that those before it may."),
    ],
    owner: Annotated[str | None, typer.Option(help="For a customer: the owner of the instruments.")] = None,
) -> None:
    """Print a new key, this once. From the first key on, every request needs one."""
    from service.lab.administration import keys
    from service.lab.opening import open_lab
    from service.schemas.administration.keys import KeyRequest

    request = validated(KeyRequest, {"name": name, "role": role, "owner": owner})
    with open_lab() as lab:
        print(keys.create(lab, request).key)


@key_commands.command("list")
def list_keys() -> None:
    """Show every key that has existed, without its secret: one to a line, with tabs between the columns."""
    from service.lab.administration import keys
    from service.lab.opening import open_lab
    from service.schemas.paging import EVERYTHING

    with open_lab() as lab:
        found = keys.list_keys(lab, EVERYTHING).items
    print("id", "role", "created", "revoked", "name", "owner", sep="\t")
    for key in found:
        revoked = key.revoked_at.date() if key.revoked_at else "-"
        print(key.id, key.role, key.created_at.date(), revoked, key.name, key.owner or "-", sep="\t")


@key_commands.command()
def revoke(id: Annotated[str, typer.Argument(help="As `calchain keys list` shows it.")]) -> None:
    """Stop a key from working, within a second."""
    from service.lab.administration import keys
    from service.lab.opening import open_lab

    with open_lab() as lab:
        print(f"Revoked the key of {keys.revoke(lab, id).name}.", file=sys.stderr)
