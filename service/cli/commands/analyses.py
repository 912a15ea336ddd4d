"""calchain analyse: plateau, size-of-source, non-linearity and temperature-drop."""

from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from service.cli.options import (
    CALIBRATING,
    FILE,
    OUTPUT,
    RECORD,
    DryRun,
    JsonFile,
    Read,
    ValidUntil,
    day,
    input_file,
    option,
    with_option_groups,
)
from service.cli.output import report, require_outputs, say_stored
from service.cli.requests import Json, as_options, given, naming_options, read_json, validated
from service.errors import InvalidInput

if TYPE_CHECKING:
    from service.schemas.computing.analyses import AnyAnalysis
    from service.schemas.computing.measurements import Measurement

commands = typer.Typer()
analyse = typer.Typer(no_args_is_help=True, help="Analyse raw data, and store a measurement that fits can cite.")
commands.add_typer(analyse, name="analyse", rich_help_panel=CALIBRATING)

_ANALYSIS = "The analysis"
_OPTIONS = ("limits", "kind", "degree", "target_diameter", "performed_on", "valid_until")
Unit = Annotated[str | None, option(FILE, "The unit of the values, where the file states none.")]


@dataclass(frozen=True)
class RecordOptions:
    name: Annotated[str | None, option(RECORD, "Its name in lists and in certificates' chains.")] = None
    performed_on: Annotated[str | None, day(RECORD, "The day of the data.")] = None
    valid_until: ValidUntil = None
    dry_run: DryRun = False
    json: JsonFile = None
    plot: Annotated[Path | None, option(OUTPUT, "Draw it into this .svg, .png or .pdf.")] = None


@analyse.command()
@with_option_groups
def plateau(
    options: RecordOptions,
    log: Annotated[Path, input_file("Times, as clock times or seconds, and a temperature or a signal.")],
    kind: Annotated[Literal["melt", "freeze"], option(_ANALYSIS, "Which plateaus to take.")],
    column: Annotated[str | None, option(FILE, "The column of the values, by its heading or its number.")] = None,
    unit: Unit = None,
    read: Read = None,
    limits: Annotated[
        list[str] | None, option(_ANALYSIS, "The ends of one plateau, in seconds; repeatable.", metavar="START:END")
    ] = None,
) -> None:
    """Find the melts or the freezes in a log, and give each cycle's value and their mean.

    Example: `calchain analyse plateau log.txt --kind melt --column 2 --unit K --plot melt.png`
    """
    from service.schemas.computing.analyses import PlateauRequest

    raw = _raw(log, "log", read, reading_column=column, reading_unit=unit)["raw"]
    _run(options, PlateauRequest, raw | given(kind=kind, limits=[_limits(each) for each in limits or []]), log)


@analyse.command()
@with_option_groups
def size_of_source(
    options: RecordOptions,
    effect: Annotated[Path, input_file("Diameters, and the instrument's size-of-source effect.")],
    profile: Annotated[Path, input_file("Positions across the furnace, and its radiance.")],
    target_diameter: Annotated[float, option(_ANALYSIS, "In the unit of the diameters and the positions.")],
    u_rel: Annotated[float | None, option(_ANALYSIS, "The relative standard uncertainty of the effect.")] = None,
    u: Annotated[float | None, option(_ANALYSIS, "The noise of each value of the effect.", "--u")] = None,
    u_profile_rel: Annotated[float | None, option(_ANALYSIS, "The relative standard uncertainty of the glow.")] = None,
    centre: Annotated[float | None, option(_ANALYSIS, "The target's position in the profile; 0 by default.")] = None,
    read: Read = None,
) -> None:
    """Give the factor by which a furnace's glow scales the signal from a target within it."""
    from service.schemas.computing.analyses import SizeOfSourceRequest

    measured, scanned = _raw(effect, "effect", read), _raw(profile, "profile", read)
    if len(lengths := {each["units"]["reference"] for each in (measured, scanned)} - {"1"}) > 1:
        raise InvalidInput(f"the two files are in {' and '.join(sorted(lengths))}, and need one unit of length")
    fields = {
        "effect": measured["raw"] | given(u_rel=u_rel, u=u),
        "profile": scanned["raw"] | given(u_rel=u_profile_rel, centre=centre),
        "target_diameter": target_diameter,
    }
    _run(options, SizeOfSourceRequest, fields, effect, profile)


@analyse.command()
@with_option_groups
def non_linearity(
    options: RecordOptions,
    additions: Annotated[Path, input_file("The signals of two fluxes, and of both together.")],
    unit: Unit = None,
    read: Read = None,
    u_rel: Annotated[float | None, option(_ANALYSIS, "The relative noise of each signal.")] = None,
    u: Annotated[float | None, option(_ANALYSIS, "The noise that does not depend on the signal.", "--u")] = None,
    degree: Annotated[int | None, option(_ANALYSIS, "The highest power; by default as the data call for.")] = None,
    logarithmic: Annotated[bool, option(_ANALYSIS, "Fit a term that is the same at every doubling.")] = True,
) -> None:
    """Fit a detector's non-linearity to flux additions."""
    from service.schemas.computing.analyses import NonLinearityRequest

    raw = _raw(additions, "additions", read, reading_unit=unit)["raw"]
    _run(options, NonLinearityRequest, raw | given(u_rel=u_rel, u=u, degree=degree, logarithmic=logarithmic), additions)


@analyse.command()
@with_option_groups
def temperature_drop(
    options: RecordOptions,
    cavity: Annotated[Path, input_file("A .json file with the request of `POST /v1/analyses/temperature-drop`.")],
) -> None:
    """Give the correction from a fixed point's temperature to that of its cavity."""
    from service.schemas.computing.analyses import TemperatureDropRequest

    _run(options, TemperatureDropRequest, read_json(cavity), cavity)


def _raw(file: Path, content: str, read: list[str] | None, **stated: str | None) -> Json:
    from service.cli.files import parsed, read_options

    flags = {name: "--" + name.removeprefix("reading_") for name in stated}
    return parsed(file, read_options(read) | given(content=content, **stated), flags).model_dump()


def _limits(text: str) -> Json:
    try:
        start, end = map(float, text.split(":"))
    except ValueError:
        raise InvalidInput(f"--limits takes START:END in seconds, such as 60:310, and not {text!r}") from None
    return {"start": start, "end": end}


def _run(options: RecordOptions, form: "type[AnyAnalysis]", fields: Json, *inputs: Path) -> None:
    from service.lab.analyses import running
    from service.lab.opening import open_existing_lab, open_lab

    require_outputs(inputs, options.json, plot=options.plot)
    record = given(name=options.name, performed_on=options.performed_on, valid_until=options.valid_until)
    cites = any(isinstance(each, dict) and {"measurement", "calibration"} & set(each) for each in fields.values())
    with naming_options(*_OPTIONS):
        request: Any = validated(form, fields | record)
        with open_lab() if not options.dry_run else open_existing_lab() if cites else nullcontext() as lab:
            if options.plot:  # first, so that nothing is stored if it cannot be written
                file_format: Any = options.plot.suffix.lower()[1:]
                options.plot.write_bytes(running.plot(lab, request, file_format))
            answer = running.analyse(lab, request, options.dry_run)
    try:
        report(answer, options.json, lambda: _show(answer), spelt=partial(as_options, options=_OPTIONS))
    finally:
        say_stored("measurement", answer.id, options.json)


def _show(answer: "Measurement") -> None:
    from service.certificates.symbols import unit_symbol
    from service.cli.printing import matching, show_columns, uncertainty
    from service.schemas.computing.analyses import PlateauMeasurement

    def stated(results: list[Any]) -> dict[str, list[str]]:
        values = [matching(each.value, each.u) for each in results]
        return {"value": values, "u": [uncertainty(each.u) for each in results]}

    if isinstance(answer, PlateauMeasurement):
        times = {f"{end} / s": [f"{getattr(each, end):.7g}" for each in answer.cycles] for end in ("start", "end")}
        show_columns("Cycles", times | stated(answer.cycles))
    outputs, result = answer.outputs, answer.outputs[0]
    columns = {"output": [each.name for each in outputs], "unit": [unit_symbol(each.unit) for each in outputs]}
    columns |= stated(outputs) | {"k": [f"{each.k:.2f}" for each in outputs]}
    columns["U"] = [uncertainty(each.expanded) for each in outputs]
    show_columns(answer.name or "Result", columns, left=2)
    if len(result.budget) > 1:
        contributions = [uncertainty(abs(line.contribution)) for line in result.budget]
        show_columns("Budget", {"source": [line.name for line in result.budget], "u": contributions}, left=1)
