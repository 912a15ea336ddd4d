"""calchain fit, calibrate, lookup and models."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import fields
from functools import partial
from json import dumps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.fit_options import CurveOutputs, FitOptions, PointOptions, cite_standard
from service.cli.options import (
    CALIBRATING,
    LAST_VERSION,
    RECORD,
    At,
    AtReading,
    CsvFile,
    InstrumentOptions,
    JsonFile,
    K,
    Manufacturer,
    Probability,
    ValidUntil,
    day,
    option,
    with_option_groups,
)
from service.cli.output import report, require_outputs, say_stored
from service.cli.requests import Json, as_options, flag, given, naming_options, validated
from service.errors import InvalidInput

if TYPE_CHECKING:
    from service.lab.context import Lab
    from service.metrology.curves.curve import Curve
    from service.schemas.computing.calibrations import Calibration, Validity
    from service.schemas.computing.fits import FitAnswer
    from service.schemas.register.instruments import InstrumentRequest

commands = typer.Typer()

_PROCEDURE = "Under a procedure"
# The fields that a warning or a refusal may name, and that are options here.
_OPTIONS = ("reference_correlation", "uncertainty_from", "resolution", "performed_on", "valid_until", "serial")


@commands.command(rich_help_panel=CALIBRATING)
@with_option_groups
def fit(points: PointOptions, options: FitOptions, outputs: CurveOutputs) -> None:
    """Fit an equation to a file of points, and print its parameters and u table. Nothing is stored.

    Example: `calchain fit points.csv --model sakuma-hattori --reference-unit K --reading-unit nA`
    """
    from service.cli.files import naming_rows
    from service.cli.printing import progress_bar
    from service.lab.computing import fits
    from service.lab.inputs.citations import Citations
    from service.lab.opening import open_existing_lab
    from service.schemas.computing.fits import FitRequest

    require_outputs([points.file], outputs.json, outputs.csv, plot=outputs.plot)
    stated = options.applied_to(points.fields())
    cites = options.standard or any(f'"{kind}":' in dumps(stated) for kind in ("calibration", "measurement"))
    with open_existing_lab() if cites else nullcontext() as lab:
        if lab and options.standard:
            cite_standard(lab, options.standard, points, stated)
        with naming_options(*_OPTIONS), naming_rows(points.file, points.dataset):
            request = validated(FitRequest, stated)
            with progress_bar(request.monte_carlo is not None) as progress:
                computed = fits.fit_and_tabulate(request, Citations(lab), progress=progress)
        _report(lab, computed.answer, lambda: computed.calibrated.curve, outputs)


@commands.command(rich_help_panel=CALIBRATING)
@with_option_groups
def calibrate(
    *,
    instrument: InstrumentOptions,
    performed_on: Annotated[str, day(RECORD, "The day of the calibration.")],
    valid_until: ValidUntil = None,
    procedure: Annotated[str | None, option(_PROCEDURE, "Its name. The file then holds the readings alone.")] = None,
    procedure_version: Annotated[
        int | None, option(_PROCEDURE, "The latest by default.", min=1, max=LAST_VERSION, metavar="N")
    ] = None,
    dry_run: Annotated[bool, option(_PROCEDURE, "Compute it, and store nothing.", "--dry-run")] = False,
    points: PointOptions,
    options: FitOptions,
    outputs: CurveOutputs,
) -> None:
    """Fit a file of points, or follow a procedure, and store the calibration.

    The last line printed has its id. With --register, the instrument and the calibration are both stored, or neither.

    Example: `calchain calibrate readings.csv --procedure "Digital thermometer" --serial D-7 --performed-on 2026-03-02`
    """
    from service.lab.opening import open_lab
    from service.lab.records import results
    from service.schemas.computing.calibrations import Validity

    require_outputs([points.file], outputs.json, outputs.csv, plot=outputs.plot)
    if procedure is None and (dry_run or procedure_version):
        raise InvalidInput("--dry-run and --procedure-version go with --procedure; `calchain fit` stores nothing")
    if dry_run and outputs.plot:
        raise InvalidInput("--plot draws a stored calibration, so it does not go with --dry-run")
    with open_lab() as lab:
        with naming_options(*_OPTIONS):
            dates = validated(Validity, given(performed_on=performed_on, valid_until=valid_until))
            named = instrument.named(lab)
            if procedure is None:
                answer = _fit_and_store(lab, named, dates, points, options)
            else:
                _require_no_settings(options)
                job = given(procedure=procedure, version=procedure_version)
                answer = _run_job(lab, job | _instrument_fields(named), dates, points, dry_run)
        try:
            _report(lab, answer, lambda: results.calibration(lab, answer.id).curve, outputs)
        finally:
            say_stored("calibration", None if dry_run else answer.id, outputs.json, outputs.csv)


def _fit_and_store(
    lab: "Lab", instrument: "str | InstrumentRequest", dates: "Validity", points: PointOptions, options: FitOptions
) -> "Calibration":
    from service.cli.files import naming_rows
    from service.cli.printing import progress_bar
    from service.lab.computing import calibrations
    from service.schemas.computing.calibrations import CalibrationRequest

    stated = options.applied_to(points.fields()) | dates.model_dump(exclude_unset=True)
    if options.standard:
        cite_standard(lab, options.standard, points, stated)
    with naming_rows(points.file, points.dataset):
        request = validated(CalibrationRequest, stated)
        with progress_bar(request.monte_carlo is not None) as progress:
            return calibrations.calibrate(lab, instrument, request, progress)


def _run_job(lab: "Lab", job: Json, dates: "Validity", points: PointOptions, dry_run: bool) -> "Calibration":
    from service.cli.files import naming_rows
    from service.cli.jobs import in_units_of, readings
    from service.cli.printing import progress_bar
    from service.lab.procedures import jobs, library
    from service.schemas.workflow.jobs import JobRequest

    with naming_options("procedure"):
        followed = library.named(lab, job["procedure"], job.get("version")).definition
        points = in_units_of(lab, followed, points, dates.performed_on)
        with naming_rows(points.file, points.dataset):
            request = validated(JobRequest, readings(followed, points) | job | dates.model_dump(exclude_unset=True))
            with progress_bar(followed.monte_carlo is not None) as progress:
                return jobs.run(lab, request, progress, dry_run=dry_run)


def _instrument_fields(named: "str | InstrumentRequest") -> Json:
    if isinstance(named, str):
        return {"instrument_id": named, "instrument": None}
    return {"instrument_id": None, "instrument": named}


def _require_no_settings(options: FitOptions) -> None:
    for field in fields(options):
        if getattr(options, field.name) not in (field.default, []):
            raise InvalidInput(f"{flag(field.name)} does not go with --procedure, which settles that")


def _report(
    lab: "Lab | None", answer: "FitAnswer | Calibration", curve: Callable[[], "Curve"], outputs: CurveOutputs
) -> None:
    from service.cli import curves

    def show() -> None:
        curves.show_result(answer)
        for row in answer.table.rows:
            if row.budget:
                curves.show_budget(row, answer.units, curves.record_names(lab))

    report(answer, outputs.json, show, spelt=partial(as_options, options=_OPTIONS), csv=outputs.csv)
    curves.write_table(outputs.csv, answer.table, answer.units)
    if outputs.plot:
        from service.certificates import plots

        file_format: Any = outputs.plot.suffix.lower()[1:]
        outputs.plot.write_bytes(plots.draw(answer, curve(), None, file_format))


@commands.command(rich_help_panel=CALIBRATING)
def lookup(
    serial: Annotated[str, typer.Argument(help="The instrument's serial number.")],
    on: Annotated[str | None, day(RECORD, "The day of use; today by default.")] = None,
    manufacturer: Manufacturer = None,
    at: At = None,
    reading: AtReading = None,
    k: K = None,
    probability: Probability = None,
    json: JsonFile = None,
    csv: CsvFile = None,
) -> None:
    """Print the u table of the calibration that was in force on a day."""
    from service.cli import curves
    from service.lab.computing import lookups
    from service.lab.opening import open_existing_lab
    from service.schemas.values.tables import Lookup
    from service.schemas.values.uncertainty import CoverageRequest

    def show() -> None:
        print(f"Calibration {answer.calibration_id}")
        curves.show_table(answer, answer.units)

    wanted = given(serial=serial, manufacturer=manufacturer, on=on, references=at, readings=reading)
    coverage = given(k=k, probability=probability)
    with naming_options("on", "manufacturer", "k", "probability"):
        request = validated(Lookup, wanted)
        with open_existing_lab() as lab:
            answer = lookups.lookup(lab, request, validated(CoverageRequest, coverage) if coverage else None)
    report(answer, json, show, csv=csv)
    curves.write_table(csv, answer, answer.units)


@commands.command(rich_help_panel=CALIBRATING)
def models() -> None:
    """List the calibration equations, with their further fields."""
    from service.lab.planning import catalogue

    for model in catalogue.models():
        print(f"{model.type}: {model.title}" + (f" ({', '.join(model.options)})" if model.options else ""))
