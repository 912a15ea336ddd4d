"""calchain audit."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.options import RUNNING
from service.errors import Conflict

if TYPE_CHECKING:
    from service.schemas.register.history import Recomputation
    from service.schemas.register.records import RecordSummary

commands = typer.Typer()
audit_commands = typer.Typer(no_args_is_help=True, help="Check the audit trail, and the stored results.")
commands.add_typer(audit_commands, name="audit", rich_help_panel=RUNNING)


@audit_commands.command()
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


@audit_commands.command()
def recompute() -> None:
    """Compute every record again, and list those to review, with their certificates. Run it after each upgrade.

    A record is listed if its result would differ today, if it would get a new doubt, or if a correction concerns its
    certificates. Nothing is stored. The exit status is 1 if a record differs and no correction explains that.
    """
    from service.lab.history import recomputation
    from service.lab.opening import open_existing_lab

    count = listed = unexplained = 0
    with open_existing_lab() as lab:
        for record, found in recomputation.check_all(lab):
            count += 1
            if found.corrections or found.new_doubts or not found.agrees:
                print(_title(record), *_findings(found), sep="\n  ", end="\n\n", flush=True)
                listed += 1
                unexplained += found.unexplained
    print(f"{count} record(s) were computed again, and {listed} need review.")
    if unexplained:
        raise Conflict(f"{unexplained} record(s) differ, and no known correction explains that")


def _title(record: "RecordSummary") -> str:
    particulars = [record.instrument_serial or record.name, record.performed_on, record.withdrawn and "withdrawn"]
    return ", ".join([f"{record.kind} {record.id}", *map(str, filter(None, particulars))])


def _findings(found: "Recomputation") -> Iterator[str]:
    if found.differences:
        # A customer reads the table, and not the parameters.
        rows = [each for each in found.differences if each.name.startswith("row ")] or found.differences
        worst = max(rows, key=lambda each: max(abs(each.shift), abs(each.new_u - each.u)))
        yield f"Differs: {worst.name} shifts by {worst.shift:.3g}; its u was {worst.u:.3g}, and is {worst.new_u:.3g}."
    if found.error:
        yield f"Not reproduced: {found.error.detail}."
    if found.unexplained:
        yield "No known correction explains this. Run `calchain audit verify`."
    yield from (f"Correction {each.code}: {each.description}" for each in found.corrections)
    yield from (f"New doubt {each.code}: {each.message}." for each in found.new_doubts)
    yield f"Certificates: {', '.join(found.certificates) or 'none'}"
    if found.dependent_certificates:
        yield f"Certificates that rest on it: {', '.join(found.dependent_certificates)}"
