"""calchain list and due."""

from collections.abc import Callable, Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

import typer

from service.cli.options import REGISTER, JsonFile, Manufacturer, day, option
from service.cli.output import report, require_outputs
from service.cli.requests import flag
from service.errors import InvalidInput

if TYPE_CHECKING:
    from service.lab.context import Lab
    from service.schemas.base import Page
    from service.schemas.paging import Window
    from service.schemas.register.records import RecordSummary

commands = typer.Typer()
lists = typer.Typer()
commands.add_typer(lists, name="list", rich_help_panel=REGISTER)

Item = TypeVar("Item")
Search = Annotated[str | None, option(None, "Words, each a part of any of its texts, in any letter case.")]
Doubtful = Annotated[bool, option(None, "Only those with a doubt, their own or upstream.", "--doubtful")]
Recalled = Annotated[bool, option(None, "Only those that are withdrawn, or rest on one that is.", "--recalled")]

_INSTRUMENT: dict[str, Callable[[Any], object]] = {
    "serial": lambda each: each.serial,
    "name": lambda each: each.name,
    "manufacturer": lambda each: each.manufacturer,
    "owner": lambda each: each.owner,
}
_WHY_DUE = {"uncalibrated": "no calibration", "upstream_withdrawn": "recalled"}


@lists.callback(invoke_without_command=True)
def _list(context: typer.Context, json: JsonFile = None) -> None:
    """List instruments, calibrations, certificates and the rest. On its own, it lists the instruments."""
    if json and (context.invoked_subcommand or str(json) in [each.name for each in lists.registered_commands]):
        raise InvalidInput("put --json after what is to be listed")
    if context.invoked_subcommand is None:
        list_instruments(json=json)


@lists.command("instruments")
def list_instruments(
    search: Search = None,
    owner: Annotated[str | None, option(None, "Only those of exactly this owner.")] = None,
    json: JsonFile = None,
) -> None:
    """The register of instruments."""
    from service.lab.records import instruments

    def state(each: Any) -> str:
        return "retired" if each.retired_at else "arrived out of tolerance" if each.out_of_tolerance else ""

    page = _whole(lambda lab, window: instruments.list_instruments(lab, window, search, owner=owner), json)
    _report("Instruments", page, json, _INSTRUMENT | {"state": state, "id": lambda each: each.id})


@lists.command("standards")
def list_standards(
    on: Annotated[str | None, day(None, "The day of use; today by default.")] = None, json: JsonFile = None
) -> None:
    """The laboratory's own instruments that have a calibration in force."""
    from service.lab.records import instruments

    used_on = _date("on", on) or date.today()
    page = _whole(lambda lab, window: instruments.list_standards(lab, used_on, window), json)
    _report(f"Standards in force on {used_on}", page, json, _INSTRUMENT | _validity())


@lists.command("calibrations")
def list_calibrations(
    serial: Annotated[str | None, option(None, "Only this instrument's history.")] = None,
    manufacturer: Manufacturer = None,
    doubtful: Doubtful = False,
    recalled: Recalled = False,
    json: JsonFile = None,
) -> None:
    """Calibrations, the newest first."""
    from service.lab.records import instruments, listing
    from service.schemas.register.records import RecordFilter

    def find(lab: "Lab", window: "Window") -> "Page[RecordSummary]":
        if serial is None:
            return listing.list_records(lab, "calibration", window, RecordFilter(doubtful or None, recalled or None))
        return listing.list_history(lab, instruments.instrument_by_serial(lab, serial, manufacturer), window)

    if serial is None and manufacturer is not None:
        raise InvalidInput("--manufacturer goes with --serial")
    if serial is not None and (doubtful or recalled):
        raise InvalidInput("--serial lists an instrument's whole history, so leave out --doubtful and --recalled")
    _report_records("Calibrations", _whole(find, json), json)


@lists.command("measurements")
def list_measurements(doubtful: Doubtful = False, recalled: Recalled = False, json: JsonFile = None) -> None:
    """Measurements and analyses, the newest first."""
    from service.lab.records import listing
    from service.schemas.register.records import RecordFilter

    only = RecordFilter(doubtful or None, recalled or None)
    page = _whole(lambda lab, window: listing.list_records(lab, "measurement", window, only), json)
    _report_records("Measurements", page, json)


@lists.command("certificates")
def list_certificates(
    search: Search = None,
    customer: Annotated[str | None, option(None, "Part of the customer's name.")] = None,
    status: Annotated[Literal["in_force", "replaced", "recalled"] | None, option(None, "How it stands now.")] = None,
    issued_from: Annotated[str | None, day(None, "The first day of issue, in UTC.")] = None,
    issued_to: Annotated[str | None, day(None, "The last day of issue, in UTC.")] = None,
    json: JsonFile = None,
) -> None:
    """Certificates, the newest first."""
    from service.lab.certificates import standing
    from service.schemas.certifying.issued import CertificateSearch

    first, last = _date("issued_from", issued_from), _date("issued_to", issued_to)
    wanted = CertificateSearch(search=search, customer=customer, status=status, issued_from=first, issued_to=last)
    columns: dict[str, Callable[[Any], object]] = {
        "number": lambda each: each.number,
        "issued": lambda each: each.issued_at.date(),
        "customer": lambda each: each.customer,
        "order": lambda each: each.order_number,
        "status": lambda each: each.status.replace("_", " "),
        "replaced by": lambda each: each.replaced_by and each.replaced_by.number,
        "calibration": lambda each: each.calibration_id,
    }
    page = _whole(lambda lab, window: standing.list_certificates(lab, window, wanted), json)
    _report("Certificates", page, json, columns)


@lists.command("drafts")
def list_drafts(json: JsonFile = None) -> None:
    """The drafts of certificates that await a signatory."""
    from service.lab.approval import drafts

    columns: dict[str, Callable[[Any], object]] = {
        "serial": lambda each: each.instrument_serial,
        "submitted": lambda each: each.submitted_at.date(),
        "by": lambda each: each.submitted_by,
        "id": lambda each: each.id,
    }
    page = _whole(lambda lab, window: drafts.list_drafts(lab, window, "submitted", None), json)
    _report("Drafts that await approval", page, json, columns)


@lists.command("out-of-tolerance")
def list_out_of_tolerance(json: JsonFile = None) -> None:
    """Instruments that arrived out of tolerance, each with the work that had relied on it."""
    from service.cli.printing import show_records
    from service.lab.records import out_of_tolerance

    def show() -> None:
        for each in page.items:
            finding = f"{each.instrument.serial}, found out of tolerance on {each.performed_on}"
            show_records(f"Work that relied on {finding}", each.cited_by)
        if not page.items:
            print("No instrument has arrived out of tolerance.")

    page = _whole(lambda lab, window: out_of_tolerance.list_findings(lab, None, window), json)
    report(page, json, show)


@lists.command("procedures")
def list_procedures(json: JsonFile = None) -> None:
    """The latest version of each procedure."""
    from service.cli.printing import show_list
    from service.lab.procedures import library

    columns: dict[str, Callable[[Any], object]] = {
        "name": lambda each: each.name,
        "version": lambda each: each.version,
        "model": lambda each: each.definition.model.type,
        "stored": lambda each: each.stored_at.date(),
    }
    page = _whole(lambda lab, window: library.list_procedures(lab, window, None), json)
    report(page, json, lambda: show_list("Procedures", page.items, columns), exclude_unset=True)


@commands.command(rich_help_panel=REGISTER)
def due(
    by: Annotated[str | None, day(None, "The day to look ahead to; 30 days from today by default.")] = None,
    json: JsonFile = None,
) -> None:
    """List the instruments whose calibration runs out, is missing, or rests on a withdrawn record."""
    from service.lab.records import instruments
    from service.schemas.register.instruments import DUE_WITHIN_DAYS

    last = _date("by", by) or date.today() + timedelta(DUE_WITHIN_DAYS)
    page = _whole(lambda lab, window: instruments.list_due(lab, last, window), json)
    reason = {"reason": lambda each: _WHY_DUE.get(each.reason, each.reason)}
    _report(f"Due by {last}", page, json, _INSTRUMENT | reason | _validity())


def _validity() -> dict[str, Callable[[Any], object]]:
    return {"valid until": lambda each: each.valid_until, "calibration": lambda each: each.calibration_id}


def _date(name: str, text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text)
    except ValueError:
        raise InvalidInput(f"{flag(name)}: {text!r} is no date; a date is written YYYY-MM-DD") from None


def _whole(find: Callable[["Lab", "Window"], "Page[Item]"], json: Path | None) -> "Page[Item]":
    from service.cli.output import all_pages
    from service.lab.opening import open_existing_lab

    require_outputs([], json)
    with open_existing_lab() as lab:
        return all_pages(lambda window: find(lab, window))


def _report(title: str, page: "Page[Any]", json: Path | None, columns: Mapping[str, Callable[[Any], object]]) -> None:
    from service.cli.printing import show_list

    report(page, json, lambda: show_list(title, page.items, columns))


def _report_records(title: str, page: "Page[RecordSummary]", json: Path | None) -> None:
    from service.cli.printing import show_records

    report(page, json, lambda: show_records(title, page.items))
