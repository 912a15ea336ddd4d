"""The options that `fit` and `calibrate` share, and the request that they make."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from service.cli.options import (
    FILE,
    OUTPUT,
    TABLE,
    At,
    AtReading,
    CsvFile,
    JsonFile,
    K,
    Probability,
    Read,
    ReadingUnit,
    ReferenceUnit,
    input_file,
    option,
)
from service.cli.requests import Json, given, is_json, is_json_text, read_json, with_further_fields
from service.errors import InvalidInput

if TYPE_CHECKING:
    from service.lab.context import Lab
    from service.schemas.computing.datasets import Dataset

_MODEL, _POINTS = "The equation", "The points"
_UNCERTAINTIES = {"u", "u_rel", "expanded", "half_width", "components"}


@dataclass(frozen=True)
class PointOptions:
    """The file of points, and what it does not say."""

    file: Annotated[Path, input_file("CSV, text, a workbook, or a request in a .json file.")]
    reference_unit: ReferenceUnit = None
    reading_unit: ReadingUnit = None
    read: Read = None
    u_reference: Annotated[float | None, option(_POINTS, "A standard uncertainty for every reference.")] = None
    u_reading: Annotated[float | None, option(_POINTS, "A standard uncertainty for every reading.")] = None
    u_reading_rel: Annotated[float | None, option(_POINTS, "The same, as a fraction of the reading.")] = None
    resolution: Annotated[float | None, option(_POINTS, "The step of the instrument's display.")] = None
    adjusted: Annotated[
        bool | None, option("Adjustment", "Whether the instrument was adjusted.", "--adjusted/--not-adjusted")
    ] = None
    request: Annotated[
        str | None, option(FILE, "Further fields that the API takes, such as `cmc`, as JSON or a JSON file.")
    ] = None

    @cached_property
    def dataset(self) -> "Dataset | None":
        """The file as it was read; None for a .json file."""
        from service.cli.files import parsed, read_options

        units = given(reference_unit=self.reference_unit, reading_unit=self.reading_unit)
        if is_json(self.file):
            if units or self.read:
                raise InvalidInput("a .json file is a request, so the options for reading a table do not apply")
            return None
        dataset = parsed(self.file, read_options(self.read) | units)
        if dataset.content != "points":
            advice = "; give it as --responsivity, beside a file of points" if dataset.responsivity else ""
            raise InvalidInput(f"{self.file} holds a {dataset.content}{advice}")
        return dataset

    def fields(self) -> Json:
        """A request in a .json file is taken as it is, but for what the options say."""
        stated = {"reference": given(u=self.u_reference), "reading": given(u=self.u_reading, u_rel=self.u_reading_rel)}
        if self.dataset is None:
            if any(stated.values()) or self.resolution is not None:
                raise InvalidInput("a .json file is a request, and states its own uncertainties")
            fields = read_json(self.file)
        else:
            fields = given(**self.dataset.model_dump(include={"units", "points", "as_found"}))
            for point in every_point(fields):
                for side, uncertainty in stated.items():
                    _add_uncertainty(point[side], uncertainty, side)
                if self.resolution is not None and "resolution" in point["reading"]:
                    raise InvalidInput("the file already gives the resolution of each reading")
                point["reading"] |= given(resolution=self.resolution)
        return with_further_fields(fields, self.request) | given(adjusted=self.adjusted)


def every_point(fields: Json) -> list[Json]:
    """Those of a table as left, and as found."""
    return [*fields["points"], *fields.get("as_found", {}).get("points", [])]


def _add_uncertainty(quantity: Json, uncertainty: Json, side: str) -> None:
    if not uncertainty:
        return
    if _UNCERTAINTIES & quantity.keys():
        raise InvalidInput(f"the file already gives the uncertainty of each {side}")
    # Repeated readings have their scatter as their own uncertainty.
    is_repeated = "observations" in quantity
    quantity |= {"components": [{"name": "stated uncertainty", **uncertainty}]} if is_repeated else uncertainty


@dataclass(frozen=True)
class FitOptions:
    """All that a procedure would settle."""

    model: Annotated[
        str | None,
        option(_MODEL, """A type from `calchain models`, or JSON such as '{"type": "polynomial", "degree": 2}'."""),
    ] = None
    degree: Annotated[int | None, option(_MODEL, "The degree of a polynomial.")] = None
    predicts: Annotated[
        Literal["reference", "reading", "correction"] | None,
        option(_MODEL, "What a polynomial or an expression gives: reference, reading or correction.", metavar="WHAT"),
    ] = None
    variant: Annotated[str | None, option(_MODEL, "The form of the Sakuma–Hattori equation.")] = None
    subrange: Annotated[list[str] | None, option(_MODEL, "An SPRT's subrange, such as H2O-Zn; once or twice.")] = None
    responsivity: Annotated[
        Path | None, option(_MODEL, "A file with the responsivity, for `planck-integral`.", exists=True, dir_okay=False)
    ] = None
    method: Annotated[Literal["ols", "wls", "gls"] | None, option(_MODEL, "The estimator; ols by default.")] = None
    uncertainty_from: Annotated[
        Literal["inputs", "residuals", "both"] | None,
        option(_MODEL, "inputs, residuals or both; by default inputs, where any is uncertain.", metavar="WHAT"),
    ] = None
    standard: Annotated[
        str | None,
        option(_POINTS, "The id of a stored calibration: the reference column then holds that standard's readings."),
    ] = None
    reference_correlation: Annotated[
        Literal["full", "none"] | None,
        option(_POINTS, "`full` if the references' uncertainty is common to all points, or `none`.", metavar="HOW"),
    ] = None
    at: At = None
    reading: AtReading = None
    steps: Annotated[
        tuple[float, float, float] | None, option(TABLE, "Evenly spaced references.", metavar="START STOP STEP")
    ] = None
    k: K = None
    probability: Probability = None
    budget: Annotated[bool, option(TABLE, "Give each row's budget.", "--budget")] = False
    monte_carlo: Annotated[int | None, option(TABLE, "Check the result with this many trials.")] = None
    seed: Annotated[int | None, option(TABLE, "The seed of Monte Carlo; 0 by default.")] = None

    def applied_to(self, request: Json) -> Json:
        """The request, with what these options say in place of its own settings."""
        if self.seed is not None and self.monte_carlo is None:
            raise InvalidInput("--seed goes with --monte-carlo")
        steps = dict(zip(("start", "stop", "step"), self.steps or (), strict=False))
        table = given(references=self.at, readings=self.reading, **steps) or _part(request, "table")
        return request | given(
            model=self._model(request),
            method=self.method,
            uncertainty_from=self.uncertainty_from,
            reference_correlation=self.reference_correlation,
            table=table | ({"include": ["budget"]} if self.budget else {}),
            coverage=given(k=self.k, probability=self.probability),
            monte_carlo=given(trials=self.monte_carlo, seed=self.seed),
        )

    def _model(self, request: Json) -> Json:
        from service.cli.files import parsed

        if self.model is None:
            stated = _part(request, "model")
        else:
            stated = read_json(self.model) if is_json_text(self.model) else {"type": self.model}
        if not stated:
            raise InvalidInput("give --model; `calchain models` lists the types")
        measured = self.responsivity and parsed(self.responsivity, {"content": "responsivity"}, flags={})
        return stated | given(
            degree=self.degree,
            predicts=self.predicts,
            variant=self.variant,
            subranges=self.subrange,
            responsivity=measured and measured.model_dump()["responsivity"],
        )


def _part(request: Json, name: str) -> Json:
    part = request.get(name, {})
    if not isinstance(part, dict):
        raise InvalidInput("this should be an object", pointer=f"/{name}")
    return part


def cite_standard(lab: "Lab", calibration_id: str, points: PointOptions, request: Json) -> None:
    """Take the reference column for that standard's readings."""
    from service.cli.files import require_unit
    from service.lab.records import results

    if points.dataset is None:
        raise InvalidInput("a .json file is a request, so it cites its own standards, without --standard")
    units = results.calibration(lab, calibration_id).units
    require_unit("the standard's readings", request["units"]["reference"], units.reading)
    request["units"]["reference"] = units.reference
    for point in every_point(request):
        point["reference"] = {"calibration": calibration_id, "reading": point["reference"]}


@dataclass(frozen=True)
class CurveOutputs:
    json: JsonFile = None
    csv: CsvFile = None
    plot: Annotated[Path | None, option(OUTPUT, "Draw u and the residuals into this .svg, .png or .pdf.")] = None
