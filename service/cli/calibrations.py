"""calchain fit, calibrate, lookup and models."""

import sys
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.fit_options import (
    At,
    AtReading,
    CsvFile,
    FitOptions,
    JsonFile,
    K,
    Probability,
    option,
    with_options,
)
from service.cli.requests import Json, given, validated
from service.errors import InvalidInput, NotFound

if TYPE_CHECKING:
    from service.lab.context import Lab
    from service.metrology.curves.curve import Curve
    from service.schemas.calibrations import Calibration
    from service.schemas.fits import FitAnswer

commands = typer.Typer()
Serial = Annotated[str, option("The record", "The instrument's serial number.")]
Manufacturer = Annotated[str | None, option("The record", "Where several instruments have that serial number.")]


@commands.command()
@with_options(FitOptions)
def fit(options: FitOptions) -> None:
    """Fit an equation to a file of points, and print its parameters and u table. Nothing is stored.

    Example: `calchain fit points.csv --model sakuma-hattori --reference-unit K --reading-unit nA`
    """
    from service.cli.printing import progress_bar
    from service.lab.computing import fits
    from service.lab.inputs.citations import Citations
    from service.lab.opening import open_existing_lab
    from service.schemas.fits import FitRequest

    require_outputs([options.file], options.plot, options.json, options.csv)
    text = options.file.read_bytes() if options.file.suffix.lower() == ".json" else b""
    cites = options.standard or b'"calibration"' in text or b'"measurement"' in text
    with open_existing_lab() if cites else nullcontext() as lab:
        request = validated(FitRequest, options.request(_units_of(lab)))
        with progress_bar(request.monte_carlo is not None) as progress:
            computed = fits.fit_and_tabulate(request, Citations(lab), progress=progress)
        _report(lab, computed.answer, computed.calibrated.curve, options)


@commands.command()
@with_options(FitOptions)
def calibrate(
    options: FitOptions,
    serial: Serial,
    performed_on: Annotated[str, option("The record", "The day of the calibration.", metavar="YYYY-MM-DD")],
    valid_until: Annotated[str | None, option("The record", "Its last day in force.", metavar="YYYY-MM-DD")] = None,
    manufacturer: Manufacturer = None,
    register: Annotated[bool, option("The record", "Register the instrument, if it is new.", "--register")] = False,
    name: Annotated[str | None, option("The record", "With --register: what the instrument is.")] = None,
    owner: Annotated[str | None, option("The record", "With --register: whose it is.")] = None,
) -> None:
    """Fit as `calchain fit` does, and store the calibration. The last line printed has its id."""
    from service.cli.printing import progress_bar
    from service.lab.computing import calibrations
    from service.lab.opening import open_lab
    from service.lab.records import instruments, results
    from service.schemas.calibrations import CalibrationRequest
    from service.schemas.instruments import InstrumentRequest

    require_outputs([options.file], options.plot, options.json, options.csv)
    with open_lab() as lab:
        dates = given(performed_on=performed_on, valid_until=valid_until)
        request = validated(CalibrationRequest, options.request(_units_of(lab)) | dates)
        instrument: str | InstrumentRequest
        if register:
            new = given(serial=serial, manufacturer=manufacturer, name=name, owner=owner)
            instrument = validated(InstrumentRequest, new)
        else:
            try:
                instrument = instruments.instrument_by_serial(lab, serial, manufacturer)
            except NotFound as error:
                raise NotFound(f"{error.message}; add --register if it is new") from None
        with progress_bar(request.monte_carlo is not None) as progress:
            answer = calibrations.calibrate(lab, instrument, request, progress)
        try:
            _report(lab, answer, results.calibration(lab, answer.id).curve, options)
        finally:
            print(
                f"\nStored calibration {answer.id}", file=sys.stderr if _is_piped(options.json, options.csv) else None
            )


@commands.command()
def lookup(
    serial: Annotated[str, typer.Argument(help="The instrument's serial number.")],
    on: Annotated[str | None, option("The record", "The day of use; today by default.", metavar="YYYY-MM-DD")] = None,
    manufacturer: Manufacturer = None,
    at: At = None,
    reading: AtReading = None,
    k: K = None,
    probability: Probability = None,
    json: JsonFile = None,
    csv: CsvFile = None,
) -> None:
    """Print the u table of the calibration that was in force on a day."""
    from service.cli import printing
    from service.lab.computing import lookups
    from service.lab.opening import open_existing_lab
    from service.schemas.tables import Lookup
    from service.schemas.uncertainty import CoverageRequest

    request = validated(Lookup, given(serial=serial, manufacturer=manufacturer, on=on, references=at, readings=reading))
    coverage = given(k=k, probability=probability)
    with open_existing_lab() as lab:
        answer = lookups.lookup(lab, request, validated(CoverageRequest, coverage) if coverage else None)
    if not _is_piped(json, csv):
        print(f"Calibration {answer.calibration_id}")
        printing.show_table(answer, answer.units)
    printing.warn(answer.warnings)
    _write(answer, answer, json, csv)


@commands.command()
def models() -> None:
    """List the calibration equations, with their further fields."""
    from service.lab.planning import catalogue

    for model in catalogue.models():
        print(f"{model.type}: {model.title}" + (f" ({', '.join(model.options)})" if model.options else ""))


def record_names(lab: "Lab | None") -> Callable[[str], str]:
    from service.lab.records import listing

    def name(id: str) -> str:
        try:
            record = listing.summary(lab, id) if lab else None
        except NotFound:  # another laboratory's
            record = None
        return (record and (record.name or record.instrument_name or record.instrument_serial)) or id

    return name


def _units_of(lab: "Lab | None") -> Callable[[str], Json]:
    from service.lab.records import results

    def units(id: str) -> Json:
        assert lab is not None
        return results.calibration(lab, id).units.model_dump()

    return units


def _is_piped(*outputs: Path | None) -> bool:
    return Path("-") in outputs


def require_outputs(inputs: list[Path], plot: Path | None, *outputs: Path | None) -> None:
    """Before anything is computed or stored."""
    if plot and plot.suffix.lower() not in (".svg", ".png", ".pdf"):
        raise InvalidInput("--plot takes a file that ends in .svg, .png or .pdf")
    for file in filter(None, (*outputs, plot)):
        if file.resolve() in [each.resolve() for each in inputs]:
            raise InvalidInput(f"{file} is the input, and would be overwritten")
        if not file.resolve().parent.is_dir():
            raise InvalidInput(f"there is no folder {file.parent} for {file.name}")


def _report(lab: "Lab | None", answer: "FitAnswer | Calibration", curve: "Curve", options: FitOptions) -> None:
    from service.certificates import plots
    from service.cli import printing

    if _is_piped(options.json, options.csv):
        printing.warn(answer.warnings)
    else:
        printing.show_result(answer)
        for row in answer.table.rows if options.budget else []:
            printing.show_budget(row, answer.units, record_names(lab))
    _write(answer, answer.table, options.json, options.csv)
    if options.plot:
        file_format: Any = options.plot.suffix.lower()[1:]
        options.plot.write_bytes(plots.draw(answer, curve, None, file_format))


def _write(answer: Any, table: Any, json: Path | None, csv: Path | None) -> None:
    from service.certificates.table_csv import table_csv

    for file, text in (
        (json, lambda: answer.model_dump_json(indent=1) + "\n"),
        (csv, lambda: table_csv(table, answer.units)),
    ):
        if _is_piped(file):
            sys.stdout.buffer.write(text().encode())
        elif file:
            file.write_bytes(text().encode())
