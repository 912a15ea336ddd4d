"""The options that `fit` and `calibrate` share, and the request that they make."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from service.cli.requests import Json, given, pairs, read_json, validated
from service.errors import InvalidInput


def option(panel: str, text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, show_default=False, **more)


_FILE, _MODEL, _TABLE, _OUTPUT = "Reading the file", "The equation", "The table", "Output"
_EXISTS: Json = {"exists": True, "dir_okay": False}

At = Annotated[list[float] | None, option(_TABLE, "A reference to tabulate; repeatable.", "--at")]
AtReading = Annotated[list[float] | None, option(_TABLE, "A reading to tabulate; repeatable.", "--reading")]
K = Annotated[float | None, option(_TABLE, "A fixed coverage factor.", "--k")]
Probability = Annotated[float | None, option(_TABLE, "The coverage probability; 0.9545 by default.")]
JsonFile = Annotated[Path | None, option(_OUTPUT, "Write the whole answer here; `-` prints it alone.", "--json")]
CsvFile = Annotated[Path | None, option(_OUTPUT, "Write the table here; `-` prints it alone.", "--csv")]


@dataclass(frozen=True)
class FitOptions:
    file: Annotated[Path, typer.Argument(help="CSV, text, a workbook, or a request in a .json file.", **_EXISTS)]
    model: Annotated[
        str | None,
        option(_MODEL, """A type from `calchain models`, or JSON such as '{"type": "polynomial", "degree": 2}'."""),
    ] = None
    degree: Annotated[int | None, option(_MODEL, "Of a polynomial.")] = None
    predicts: Annotated[
        Literal["reference", "reading", "correction"] | None, option(_MODEL, "Of a polynomial or an expression.")
    ] = None
    variant: Annotated[str | None, option(_MODEL, "Of the Sakuma–Hattori equation.")] = None
    subrange: Annotated[list[str] | None, option(_MODEL, "Of an SPRT, such as H2O-Zn; once or twice.")] = None
    responsivity: Annotated[Path | None, option(_MODEL, "A file with that of `planck-integral`.", **_EXISTS)] = None
    method: Annotated[Literal["ols", "wls", "gls"] | None, option(_MODEL, "The estimator; ols by default.")] = None
    uncertainty_from: Annotated[
        Literal["inputs", "residuals", "both"] | None, option(_MODEL, "By default inputs, where any is uncertain.")
    ] = None
    reference_unit: Annotated[str | None, option(_FILE, "Where the file states none.")] = None
    reading_unit: Annotated[str | None, option(_FILE, "Where the file states none; 1 for an arbitrary scale.")] = None
    read: Annotated[
        list[str] | None,
        option(_FILE, "Any option that a message names, such as `--read decimal=comma` or `--read skip=3`."),
    ] = None
    u_reference: Annotated[float | None, option(_FILE, "A standard uncertainty for every reference.")] = None
    u_reading: Annotated[float | None, option(_FILE, "A standard uncertainty for every reading.")] = None
    u_reading_rel: Annotated[float | None, option(_FILE, "The same, as a fraction of the reading.")] = None
    standard: Annotated[
        str | None,
        option(_FILE, "The id of a stored calibration: the reference column then holds that standard's readings."),
    ] = None
    at: At = None
    reading: AtReading = None
    steps: Annotated[tuple[float, float, float] | None, option(_TABLE, "References.", metavar="START STOP STEP")] = None
    k: K = None
    probability: Probability = None
    budget: Annotated[bool, option(_TABLE, "Give each row's budget.", "--budget")] = False
    monte_carlo: Annotated[int | None, option(_TABLE, "Check the result with this many trials.")] = None
    seed: Annotated[int | None, option(_TABLE, "Of Monte Carlo; 0 by default.")] = None
    json: JsonFile = None
    csv: CsvFile = None
    plot: Annotated[Path | None, option(_OUTPUT, "Draw u and the residuals into this .svg, .png or .pdf.")] = None

    def request(self, standard_units: Callable[[str], Json]) -> Json:
        """A request in a .json file is taken as it is, but for what the options say."""
        is_request = self.file.suffix.lower() == ".json"
        if is_request and given(a=self.reference_unit, b=self.reading_unit, c=self.read, d=self.standard):
            raise InvalidInput("a .json file is a request, so the options for reading a table do not apply")
        request = read_json(self.file) if is_request else self._points(standard_units)
        self._add_uncertainties(request)
        if self.seed is not None and self.monte_carlo is None:
            raise InvalidInput("--seed goes with --monte-carlo")
        steps = dict(zip(("start", "stop", "step"), self.steps or (), strict=False))
        table = given(references=self.at, readings=self.reading, **steps) or request.get("table", {})
        return request | given(
            model=self._model(request.get("model", {})),
            method=self.method,
            uncertainty_from=self.uncertainty_from,
            table=table | ({"include": ["budget"]} if self.budget else {}),
            coverage=given(k=self.k, probability=self.probability),
            monte_carlo=given(trials=self.monte_carlo, seed=self.seed),
        )

    def _model(self, stated: Json) -> Json:
        if self.model is not None:
            stated = read_json(self.model) if self.model.lstrip().startswith("{") else {"type": self.model}
        if not stated:
            raise InvalidInput("give --model; `calchain models` lists the types")
        measured = self.responsivity and parsed(self.responsivity, {"content": "responsivity"})["responsivity"]
        return stated | given(
            degree=self.degree,
            predicts=self.predicts,
            variant=self.variant,
            subranges=self.subrange,
            responsivity=measured,
        )

    def _points(self, standard_units: Callable[[str], Json]) -> Json:
        options = read_options(self.read) | given(reference_unit=self.reference_unit, reading_unit=self.reading_unit)
        dataset = parsed(self.file, options)
        if dataset["content"] != "points":
            raise InvalidInput(f"{self.file} holds a responsivity; give it as --responsivity, beside a file of points")
        request = {"units": dataset["units"], "points": dataset["points"]}
        if self.standard is not None:
            units, column = standard_units(self.standard), request["units"]["reference"]
            if column != units["reading"]:
                raise InvalidInput(f"the standard reads in {units['reading']}, and the reference column is in {column}")
            request["units"]["reference"] = units["reference"]
        return request

    def _add_uncertainties(self, request: Json) -> None:
        stated = {"reference": given(u=self.u_reference), "reading": given(u=self.u_reading, u_rel=self.u_reading_rel)}
        if any(stated.values()) and self.file.suffix.lower() == ".json":
            raise InvalidInput("a .json file is a request, and states its own uncertainties")
        for side, uncertainty in stated.items():
            for point in request["points"] if uncertainty else []:
                if len(point[side]) > 1:
                    raise InvalidInput(f"the file already gives the uncertainty of each {side}")
                point[side] |= uncertainty
        for point in request["points"] if self.standard else []:
            point["reference"] = {"calibration": self.standard, "reading": point["reference"]}


def read_options(texts: list[str] | None) -> Json:
    """What `--read NAME=VALUE` says."""
    return {name: each if name == "skip" else each[-1] for name, each in pairs("--read", texts).items()}


def parsed(file: Path, options: Json) -> Json:
    """The file's Dataset. How it was read is printed."""
    from service.cli.printing import show_reading
    from service.lab.inputs import datasets
    from service.schemas.datasets import FileOptions

    def as_flags(message: str) -> str:
        message = re.sub(r"`(reference|reading)_unit`", r"--\1-unit", message)
        return re.sub(
            f"`({'|'.join(FileOptions.model_fields)})(=\\w+)?`",
            lambda name: f"--read {name[1]}{name[2] or '=…'}",
            message,
        )

    try:
        dataset = datasets.parse(file.read_bytes(), validated(FileOptions, options))
    except InvalidInput as error:
        raise InvalidInput(f"{file}: {as_flags(error.message)}") from None
    for warning in dataset.warnings:
        warning.message = as_flags(warning.message)
    show_reading(dataset)
    return dataset.model_dump()


Command = Callable[..., None]


def with_options(options: type) -> Callable[[Command], Command]:
    """Give a command every field of a dataclass as an option, gathered into its first argument."""
    shared = inspect.signature(options).parameters

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathered(**values: Any) -> None:
            command(options(**{name: values.pop(name) for name in shared}), **values)

        _, *own = inspect.signature(command).parameters.values()
        parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*shared.values(), *own)]
        gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        gathered.__annotations__ = {each.name: each.annotation for each in parameters}
        return gathered

    return decorate
