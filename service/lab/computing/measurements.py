"""Evaluates a measurement model, and stores it so that others can cite its outputs."""

import numpy as np

from service.errors import InvalidInput, pointing_at
from service.lab import units
from service.lab.computing import measurement_warnings, reporting
from service.lab.computing.reporting import Options
from service.lab.context import Lab, new_id
from service.lab.inputs import covariances
from service.lab.inputs.citations import Citations
from service.lab.inputs.entries import Entry
from service.lab.inputs.quantities import Resolver
from service.lab.records import archive
from service.lab.records.archive import NewRecord
from service.lab.records.results import Measured
from service.metrology.algebra.parser import require_name
from service.metrology.measurement.equations import System
from service.metrology.measurement.solution import Solution, solution_experiment, solve
from service.metrology.monte_carlo.run import Experiment
from service.metrology.uncertainty.sources import NewSources
from service.metrology.uncertainty.structured import Estimates
from service.schemas.computing.measurements import Measurement, MeasurementRequest


def measure(lab: Lab, request: MeasurementRequest, dry_run: bool = False) -> Measurement:
    record = None if dry_run else new_id()
    answer, measured = solve_measurement(request, Citations(lab, request.performed_on), record)
    if record is not None:
        store(lab, record, request.model_dump_json(exclude_unset=True), answer, measured)
    return answer


def store(lab: Lab, record: str, request: str, answer: Measurement, measured: Measured) -> None:
    """`request` is the JSON that it can be computed from again."""
    new = NewRecord(
        id=record,
        kind="measurement",
        instrument_id=None,
        name=answer.name,
        performed_on=answer.performed_on,
        valid_until=answer.valid_until,
        imported=False,
        model=None,
        cites=answer.cites,
        request=request,
        answer=answer.model_dump_json(),
        state=measured.dump(),
    )
    archive.save(lab, new)


def solve_measurement(
    request: MeasurementRequest, citations: Citations, record: str | None
) -> tuple[Measurement, Measured]:
    options = Options(request.coverage, request.monte_carlo)
    resolver, system = Resolver(citations, NewSources(record), request.scale), _system(request)
    entries = _entries(request, resolver)
    x, input_units = _inputs(request, entries, resolver), [resolver.unit(entry) for entry in entries]
    scale = resolver.settle_scale(entries)
    resolver.notices += measurement_warnings.of_units(request, input_units)
    if system is None:
        differences = [entry.name for entry in entries if entry.difference]
        measured = Measured([entry.name for entry in entries], input_units, x.dense(), differences, scale)
        solution = Solution(measured.outputs, np.eye(len(x)), -np.eye(len(x)), np.eye(len(x)), None)
    else:
        solution = solve(system, x, [output.start for output in request.outputs])
        differences = [output.name for output in request.outputs if output.difference]
        measured = Measured(
            system.outputs, [each.unit for each in request.outputs], solution.outputs, differences, scale
        )
        resolver.notices += measurement_warnings.of_solution(request, system, x, input_units, solution)

    outputs = Estimates.of(measured.outputs)
    columns: reporting.Columns = {"name": measured.names, "value": outputs.values.tolist(), "unit": measured.units}
    columns["difference"] = [name in differences or None for name in measured.names]
    columns |= reporting.uncertainty_columns(outputs, options, with_budget=True)
    run = None
    if request.monte_carlo:
        unchanged = Experiment([x], lambda draws, _: draws[0], outputs, 50 * len(x), len(x))
        experiment = unchanged if system is None else solution_experiment(system, x, solution)
        run = reporting.monte_carlo(experiment, options, True, columns, resolver.notices)
    answer = {
        "id": record,
        "name": request.name,
        "performed_on": request.performed_on,
        "valid_until": request.valid_until,
        "used_on": citations.assumed_day,
        "scale": scale,
        "cites": citations.ids,
        "outputs": reporting.as_rows(columns),
        "covariance": measured.outputs.covariance.tolist(),
        "correlation": measured.outputs.correlation.tolist(),
        "coverage": options.statement,
        "monte_carlo": run,
        "warnings": resolver.notices,
    }
    if "jacobians" in request.include:
        answer |= {"c_x": solution.c_x.tolist(), "c_y": solution.c_y.tolist()}
    return Measurement.model_validate(answer), measured


def _system(request: MeasurementRequest) -> System | None:
    has_equations, seen = bool(request.equations or request.outputs), set()
    inputs, outputs = [each.name for each in request.inputs], [each.name for each in request.outputs]
    for side, names in (("inputs", inputs), ("outputs", outputs)):
        for i, name in enumerate(names):
            with pointing_at(f"/{side}/{i}/name"):
                if has_equations:
                    require_name(name)
                if name in seen:
                    raise InvalidInput(f"the name {name!r} is already taken", code="invalid_name")
            seen.add(name)
    return System(request.equations, inputs, outputs) if has_equations else None


def _entries(request: MeasurementRequest, resolver: Resolver) -> list[Entry]:
    """An input that cites a difference is one too, and the `C` of one that cites a temperature is degrees."""
    entries = []
    for i, each in enumerate(request.inputs):
        entry = Entry(each, each.unit, each.name, f"/inputs/{i}", each.difference)
        if each.unit and units.is_temperature(resolver.unit_at_source(entry)):
            entry = entry._replace(unit=units.as_temperature(each.unit))
        entries.append(entry._replace(difference=resolver.cited.is_difference(entry)))
    return entries


def _inputs(request: MeasurementRequest, entries: list[Entry], resolver: Resolver) -> Estimates:
    x = resolver.estimates(entries)
    if request.correlations:
        x = covariances.in_pairs(x, request.correlations, [entry.name for entry in entries], resolver)
    if request.covariance is not None:
        x = covariances.of_inputs(x, request.covariance, request.covariance_dof, resolver)
    return x
