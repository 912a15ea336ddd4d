"""calchain impact and withdraw."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.options import REGISTER, JsonFile, option
from service.cli.output import all_pages, is_piped, report, require_outputs
from service.cli.requests import given, naming_options, validated
from service.errors import InvalidInput

if TYPE_CHECKING:
    from service.lab.context import Lab
    from service.schemas.base import Page
    from service.schemas.register.history import Affected, Impact
    from service.schemas.register.records import Recall, RecordSummary

commands = typer.Typer()
RecordId = Annotated[str, typer.Argument(help="The id of a calibration or a measurement, as `calchain list` shows it.")]


@commands.command(rich_help_panel=REGISTER)
def impact(
    id: RecordId,
    corrected: Annotated[
        str | None, option(None, "The id of the corrected record; by default the one that replaced this.")
    ] = None,
    json: JsonFile = None,
) -> None:
    """Show what rests on a record, and how far a correction would move it. Nothing is stored.

    Where there is no corrected record, it lists the dependents without figures.
    """
    from service.cli.printing import show_records
    from service.lab.history import impact
    from service.lab.opening import open_existing_lab
    from service.lab.records import listing

    require_outputs([], json)
    with open_existing_lab() as lab, naming_options("corrected"):
        record = listing.summary(lab, id)
        dependents = _dependents(lab, record)
        if corrected is None and not (record.withdrawal and record.withdrawal.replaced_by):
            report(dependents, json, lambda: show_records(f"What rests on {_title(record)}", dependents.items))
            if dependents.items:
                print("\nTo see how far these would move, store the correction and give --corrected.", file=sys.stderr)
        else:
            answer = all_pages(lambda window: impact.report(lab, id, record.kind, corrected, window))
            report(answer, json, lambda: _show_impact(lab, record, answer, dependents))
        if record.withdrawn and not is_piped(json):
            from service.lab.history import withdrawal

            _show_recall(withdrawal.recall_of(lab, id))


@commands.command(rich_help_panel=REGISTER)
def withdraw(
    id: RecordId,
    reason: Annotated[str, option(None, "Why. It is quoted in the warnings of all that rests on the record.")],
    replaced_by: Annotated[str | None, option(None, "The id of the corrected record, which is stored first.")] = None,
    yes: Annotated[
        bool, option(None, "Do not ask first. Only a person at a terminal is asked.", "--yes", "-y")
    ] = False,
    json: JsonFile = None,
) -> None:
    """Withdraw a calibration or a measurement for good, and list the customers to notify.

    `calchain impact` shows beforehand what this will touch.
    """
    from service.lab.history import withdrawal
    from service.lab.opening import open_existing_lab
    from service.lab.records import listing
    from service.schemas.register.records import WithdrawalRequest

    def show() -> None:
        print(f"Withdrew {_title(record)}.")
        _show_recall(recall)

    require_outputs([], json)
    with open_existing_lab() as lab, naming_options("reason", "replaced_by"):
        request = validated(WithdrawalRequest, given(reason=reason, replaced_by=replaced_by))
        record = listing.summary(lab, id)
        if sys.stdin.isatty() and not (yes or record.withdrawn):
            count = len(_dependents(lab, record).items)
            question = f"Withdraw {_title(record)}, and recall the {count} record(s) that rest on it? This is for good."
            if not typer.confirm(question, err=True):
                raise InvalidInput("nothing was withdrawn")
        recall = withdrawal.withdraw(lab, id, record.kind, request)
    report(recall, json, show)


def _dependents(lab: "Lab", record: "RecordSummary") -> "Page[RecordSummary]":
    from service.lab.records import listing

    return all_pages(lambda window: listing.list_related(lab, record.id, record.kind, "downstream", window))


def _title(record: "RecordSummary") -> str:
    subject = f"the calibration of {record.instrument_serial}" if record.instrument_serial else "the measurement"
    return " ".join(filter(None, (subject, record.name, f"on {record.performed_on}" if record.performed_on else None)))


def _show_recall(recall: "Recall") -> None:
    from service.cli.printing import show_list

    certificates: dict[str, Callable[[Any], object]] = {
        "number": lambda each: each.number,
        "serial": lambda each: each.instrument_serial,
        "customer": lambda each: each.customer,
    }
    customers: dict[str, Callable[[Any], object]] = {
        "name": lambda each: each.name,
        "e-mail": lambda each: each.email,
        "telephone": lambda each: each.phone,
        "certificates": lambda each: ", ".join(each.certificate_numbers),
    }
    show_list("Certificates to replace", recall.certificates, certificates)
    show_list("Customers to notify", recall.customers, customers)


def _show_impact(lab: "Lab", record: "RecordSummary", answer: "Impact", dependents: "Page[RecordSummary]") -> None:
    from service.cli.printing import show_list

    summaries = {each.id: each for each in dependents.items}
    lines = [
        {
            "id": item.id,
            "serial": summaries[item.id].instrument_serial,
            "name": summaries[item.id].name or summaries[item.id].instrument_name,
            "certificate": summaries[item.id].certificate_number,
            **_largest_shift(lab, item),
        }
        for item in answer.items
    ]
    headings = ("id", "serial", "name", "certificate", "largest shift", "at", "u", "new u")
    columns = {name: lambda line, name=name: line.get(name) for name in headings}
    show_list(f"What moves if {answer.corrected_id} replaces {_title(record)}", lines, columns)
    for item in answer.items:
        for each in item.changed_decisions:
            point = f"point {each.point + 1}{' as found' if each.as_found else ''}"
            print(f"Certificate {each.certificate_number}, {point}: {each.was} becomes {each.becomes}.")
        if item.error:
            print(f"{item.id}: {item.error.detail}")


def _largest_shift(lab: "Lab", item: "Affected") -> dict[str, str]:
    """The shift that is largest beside its own uncertainty, in a calibration's table or a measurement's outputs."""
    from service.certificates.symbols import unit_symbol
    from service.cli.printing import matching, uncertainty
    from service.lab.records import results

    shifts = item.rows or item.outputs
    if not shifts:
        return {}
    worst = max(shifts, key=lambda each: abs(each.shift) / (each.u or each.new_u or 1.0))
    unit = f" {unit_symbol(results.calibration(lab, item.id).units.reference)}" if item.rows else ""
    return {
        "largest shift": matching(worst.shift, worst.u or worst.new_u) + unit,
        "at": matching(worst.value, worst.u) + unit if item.rows else worst.name,
        "u": uncertainty(worst.u) + unit,
        "new u": uncertainty(worst.new_u) + unit,
    }
