"""calchain import."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from service.cli.options import (
    CALIBRATING,
    DryRun,
    InstrumentOptions,
    JsonFile,
    Read,
    ReadingUnit,
    ReferenceUnit,
    day,
    input_file,
    option,
    with_option_groups,
)
from service.cli.output import report, require_outputs, say_stored
from service.cli.requests import Json, as_options, flag, given, is_json, naming_options, read_json, validated
from service.errors import InvalidInput

if TYPE_CHECKING:
    from service.lab.context import Lab
    from service.schemas.computing.calibrations import Calibration

commands = typer.Typer()

Import = Callable[["Lab", str], "Calibration"]  # stores the certificate under the instrument with this id
_PAPER, _CURVE = "A paper certificate", "From its points to a curve"
_PROVENANCE = ("issuer", "certificate_number", "performed_on")
_SNIFFED = 256  # bytes


class _RolledBack(Exception):
    """Ends the transaction of a dry run, in which a new instrument has to be registered all the same."""


@dataclass(frozen=True)
class ImportOptions:
    issuer: Annotated[str | None, option(_PAPER, "The laboratory that issued it.")] = None
    certificate_number: Annotated[str | None, option(_PAPER, "Its number.")] = None
    performed_on: Annotated[str | None, day(_PAPER, "The day of the calibration.")] = None
    valid_until: Annotated[str | None, day(_PAPER, "The last day on which it is in force.")] = None
    probability: Annotated[float | None, option(_PAPER, "The coverage probability of its U; 0.95 by default.")] = None
    reference_unit: ReferenceUnit = None
    reading_unit: ReadingUnit = None
    model: Annotated[str | None, option(_CURVE, "The equation, such as `linear` or `callendar-van-dusen`.")] = None
    degree: Annotated[int | None, option(_CURVE, "Fit a polynomial of this degree instead.")] = None
    correlation: Annotated[
        Literal["full", "none"] | None, option(_CURVE, "That between the points' uncertainties; full by default.")
    ] = None
    table: Annotated[int | None, option(_CURVE, "Which of a DCC's tables, counting from 1.")] = None


@commands.command("import", rich_help_panel=CALIBRATING)
@with_option_groups
def import_certificate(
    file: Annotated[Path, input_file("A DCC, a PDF that holds one, a table of points with U, or a .json request.")],
    instrument: InstrumentOptions,
    options: ImportOptions,
    read: Read = None,
    dry_run: DryRun = False,
    json: JsonFile = None,
) -> None:
    """Store another laboratory's certificate as the calibration of a standard.

    The last line printed has its id. With --register, the instrument and the calibration are both stored, or neither.

    Example: `calchain import national.xml --serial N-1 --register`
    """
    from service.cli.curves import show_result
    from service.cli.files import READ_OPTIONS, read_options
    from service.cli.printing import warn
    from service.lab.opening import open_lab
    from service.lab.records import filing

    def show() -> None:
        source = ", ".join(filter(None, (answer.certificate_number, answer.issuer)))
        until = f" until {answer.valid_until}" if answer.valid_until else ""
        print(f"Certificate {source or 'without a number'}: in force from {answer.performed_on}{until}")
        show_result(answer)

    require_outputs([file], json)
    flags = list(asdict(options))
    with naming_options(*flags, "serial", read=READ_OPTIONS):
        store = _importer(file, given(**asdict(options)) | read_options(read))
        with open_lab() as lab:
            place = filing.place(lab, instrument.named(lab))
            with suppress(_RolledBack), lab.write() as writing:
                filing.register(writing, place)
                answer = store(writing.joined, place.instrument_id)
                if dry_run:
                    raise _RolledBack
    try:
        warn(place.warnings)
        report(answer, json, show, spelt=partial(as_options, options=flags, read=READ_OPTIONS))
    finally:
        say_stored("calibration", None if dry_run else answer.id, json)


def _importer(file: Path, stated: Json) -> Import:
    """An option that this kind of file has no use for is refused, and never dropped."""
    from service.lab.importing import paper
    from service.lab.importing.dcc.certificate import import_dcc
    from service.schemas.computing.importing import DccOptions, ImportRequest, PointsImportRequest, TableFileOptions

    if is_json(file):
        _refuse_others(stated, {*_PROVENANCE, "valid_until", "probability", "correlation"}, "a .json request")
        fields = read_json(file) | stated
        typed = validated(PointsImportRequest, fields) if "points" in fields else validated(ImportRequest, fields)
        return lambda lab, id: paper.import_typed(lab, id, typed)
    content = file.read_bytes()
    if _is_digital_certificate(content):
        _refuse_others(stated, set(DccOptions.model_fields), "a DCC or a PDF, which states its own particulars")
        choices = validated(DccOptions, stated)
        return lambda lab, id: import_dcc(lab, id, content, choices)
    _refuse_others(stated, set(TableFileOptions.model_fields), "a table")
    if missing := [flag(name) for name in _PROVENANCE if name not in stated]:
        raise InvalidInput(f"{file} is read as the table of a paper certificate, which needs {', '.join(missing)}")
    particulars = validated(TableFileOptions, stated)
    return lambda lab, id: paper.import_table(lab, id, content, particulars)


def _is_digital_certificate(content: bytes) -> bool:
    """Whether it is a PDF or XML. XML shows its encoding in its first bytes, just as JSON does."""
    start = content[:_SNIFFED].decode(json.detect_encoding(content), errors="ignore")
    return start.lstrip().startswith(("%PDF-", "<"))


def _refuse_others(stated: Json, known: set[str], kind: str) -> None:
    for name in stated:
        if name not in known:
            raise InvalidInput(f"`{name}` does not apply to {kind}")
