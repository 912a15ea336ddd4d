"""calchain audit."""

from typing import Annotated

import typer

from service.errors import Conflict

commands = typer.Typer(name="audit", help="Check the audit trail.", no_args_is_help=True)


@commands.command()
def verify(
    head: Annotated[str | None, typer.Option(help="A hash that this command printed earlier, kept elsewhere.")] = None,
) -> None:
    """Check the chain of hashes, and every stored row against it. The exit status is 1 if anything differs."""
    from service.lab.administration import audit
    from service.lab.opening import open_existing_lab

    with open_existing_lab() as lab:
        verdict = audit.verify(lab, head)
    if verdict.faults:
        print(*verdict.faults, sep="\n")
        raise Conflict(f"the audit trail and the records disagree in {len(verdict.faults)} place(s)")
    print(f"{verdict.entries} entries agree with the records. The last hash is {verdict.head}")
