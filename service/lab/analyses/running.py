"""Runs an analysis: to store it, to plot it, or to compute a stored one again."""

import json
import re
from collections.abc import Sequence

from pydantic import TypeAdapter

from service.certificates.plots import Format, render
from service.errors import InvalidInput, NoSolution
from service.lab.analyses import non_linearity, plateau, size_of_source, temperature_drop
from service.lab.analyses.reduction import Reduction
from service.lab.computing import measurements
from service.lab.context import Lab, new_id
from service.lab.inputs.citations import Citations
from service.lab.records import archive
from service.lab.records.results import Measured
from service.schemas.computing.analyses import AnyAnalysis, NonLinearityRequest, PlateauRequest, SizeOfSourceRequest
from service.schemas.computing.measurements import Measurement, MeasurementRequest

_ANY: TypeAdapter[AnyAnalysis] = TypeAdapter(AnyAnalysis)


def analyse(lab: Lab | None, request: AnyAnalysis, dry_run: bool = False) -> Measurement:
    """The raw data are stored with the result. Without a `lab` it is a dry run that can cite nothing."""
    record = None if dry_run or lab is None else new_id()
    _, answer, measured = _solve(request, Citations(lab, request.performed_on), record)
    if lab and record:
        marked = request.model_copy(update={"analysis": request.analysis})
        measurements.store(lab, record, marked.model_dump_json(exclude_unset=True), answer, measured)
    return answer


def solve_stored(request: str, citations: Citations, record: str) -> tuple[Measurement, Measured]:
    """Computes the stored request of any measurement again, an analysis or not, without Monte Carlo."""
    stored = json.loads(request)
    if "analysis" in stored:
        return _solve(_ANY.validate_python(stored), citations, record)[1:]
    linear = MeasurementRequest.model_validate(stored | {"monte_carlo": None})
    return measurements.solve_measurement(linear, citations, record)


def plot(lab: Lab | None, request: AnyAnalysis, file_format: Format = "svg", again: bool = False) -> bytes:
    """Stores nothing. `again` is for a stored request, which may cite what has since been withdrawn."""
    reduction, answer, _ = _solve(request, Citations(lab, request.performed_on, again=again), None)
    return render(reduction.panels(answer), file_format)


def plot_stored(lab: Lab, id: str) -> bytes:
    """The plot of a stored analysis, from its stored data."""
    stored = json.loads(archive.document(lab, archive.find(lab, id, "measurement").id, "request"))
    if "analysis" not in stored:
        raise InvalidInput("this measurement is no analysis of raw data, and has no plot", code="no_plot")
    return plot(lab, _ANY.validate_python(stored), again=True)


def _solve(request: AnyAnalysis, citations: Citations, record: str | None) -> tuple[Reduction, Measurement, Measured]:
    reduction = _reduce(request, citations)
    common = request.model_dump(include={"name", "performed_on", "valid_until", "coverage"}, exclude_none=True)
    try:
        reduced = MeasurementRequest.model_validate(reduction.measurement | common)
    except ValueError as error:
        raise NoSolution("these data give figures that are too large to compute with") from error
    answer, measured = measurements.solve_measurement(reduced, citations, record)
    warnings = [
        each.model_copy(update={"pointer": _in_request(each.pointer, reduction.input_fields)})
        for each in answer.warnings
    ]
    stated = dict(answer) | reduction.details | {"warnings": [*reduction.warnings, *warnings]}
    return reduction, reduction.answer.model_validate(stated), measured


def _reduce(request: AnyAnalysis, citations: Citations) -> Reduction:
    if isinstance(request, PlateauRequest):
        return plateau.reduce(request)
    if isinstance(request, SizeOfSourceRequest):
        return size_of_source.reduce(request)
    if isinstance(request, NonLinearityRequest):
        return non_linearity.reduce(request)
    return temperature_drop.reduce(request, citations)


def _in_request(pointer: str | None, fields: Sequence[str]) -> str | None:
    """A pointer into the reduced measurement, as one into what the user sent."""
    found = re.fullmatch(r"/inputs/(\d+)(.*)", pointer or "")
    if found is None:
        return pointer
    return f"/{fields[int(found[1])]}{found[2]}" if fields else None
