"""The options that several commands take."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.requests import given, validated
from service.errors import NotFound

if TYPE_CHECKING:
    from service.lab.context import Lab
    from service.schemas.register.instruments import InstrumentRequest

Command = Callable[..., None]
LAST_VERSION = 10**9  # of a procedure, as in the API

# The panels of `calchain --help`, and those of a command's options.
CALIBRATING, CERTIFICATES, REGISTER, RUNNING = "Calibrating", "Certificates", "Lists and recalls", "Running the service"
FILE, INSTRUMENT, RECORD, TABLE, OUTPUT = "Reading the file", "The instrument", "The record", "The table", "Output"


def option(panel: str | None, text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, show_default=False, **more)


def day(panel: str | None, text: str) -> Any:
    return option(panel, text, metavar="YYYY-MM-DD")


def input_file(text: str) -> Any:
    return typer.Argument(help=text, exists=True, dir_okay=False)


def _destination(what: str, name: str) -> Any:
    return option(OUTPUT, f"Write {what} to a file. With no file, or `-`, print that alone.", name, metavar="[FILE]")


JsonFile = Annotated[Path | None, _destination("the API's answer", "--json")]
CsvFile = Annotated[Path | None, _destination("the table", "--csv")]
At = Annotated[list[float] | None, option(TABLE, "A reference to tabulate; repeatable.", "--at")]
AtReading = Annotated[list[float] | None, option(TABLE, "A reading to tabulate; repeatable.", "--reading")]
K = Annotated[float | None, option(TABLE, "A fixed coverage factor.", "--k")]
Probability = Annotated[float | None, option(TABLE, "The coverage probability; 0.9545 by default.")]
ReferenceUnit = Annotated[str | None, option(FILE, "The unit of the references, where the file states none.")]
ReadingUnit = Annotated[str | None, option(FILE, "The same for the readings; 1 for an arbitrary scale.")]
Read = Annotated[
    list[str] | None,
    option(FILE, "Any option that a message names, such as `--read decimal=comma`; repeatable.", metavar="NAME=VALUE"),
]
Manufacturer = Annotated[str | None, option(INSTRUMENT, "Needed where several instruments have that serial number.")]
DryRun = Annotated[bool, option(RECORD, "Compute it, and store nothing.", "--dry-run")]
ValidUntil = Annotated[str | None, day(RECORD, "The last day on which it is in force.")]


@dataclass(frozen=True)
class InstrumentOptions:
    serial: Annotated[str, option(INSTRUMENT, "The instrument's serial number.")]
    manufacturer: Manufacturer = None
    register: Annotated[bool, option(INSTRUMENT, "Register the instrument, if it is new.", "--register")] = False
    name: Annotated[str | None, option(INSTRUMENT, "What the instrument is.")] = None
    owner: Annotated[str | None, option(INSTRUMENT, "Whose it is. The laboratory's own have no owner.")] = None

    def named(self, lab: "Lab") -> "str | InstrumentRequest":
        """Its id, or the particulars that it is to be registered with or checked against."""
        from service.lab.records import instruments
        from service.schemas.register.instruments import InstrumentRequest

        if not self.register:
            try:
                id = instruments.instrument_by_serial(lab, self.serial, self.manufacturer)
            except NotFound as error:
                raise NotFound(f"{error.message}; add --register if it is new") from None
            if self.name is None and self.owner is None:
                return id
        particulars = given(serial=self.serial, manufacturer=self.manufacturer, name=self.name, owner=self.owner)
        return validated(InstrumentRequest, particulars)


def with_option_groups(command: Command) -> Command:
    """Each parameter of the command that is a dataclass stands for its fields, which become options."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: each.annotation for name, each in own.items() if is_dataclass(each.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def gathered(**values: Any) -> None:
        made = {name: group(**{field: values.pop(field) for field in members[name]}) for name, group in groups.items()}
        command(**made, **values)

    flat = [each for name in own for each in members.get(name, {name: own[name]}).values()]
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in flat]
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathered
