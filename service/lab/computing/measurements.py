"""Evaluates a measurement model, and stores it so that others can cite its outputs."""

from collections.abc import Iterator

import numpy as np

from service.errors import InvalidInput, abridged, pointing_at
from service.lab import units
from service.lab.computing import reporting
from service.lab.computing.reporting import Options
from service.lab.context import Lab, new_id
from service.lab.inputs import covariances
from service.lab.inputs.citations import Citations
from service.lab.inputs.quantities import Entry, Resolver
from service.lab.records import archive
from service.lab.records.archive import NewRecord
from service.lab.records.results import Measured
from service.metrology.algebra.parser import require_name
from service.metrology.measurement.equations import System
from service.metrology.measurement.solution import Solution, solution_experiment, solve
from service.metrology.monte_carlo.run import Experiment
from service.metrology.uncertainty.sources import Origin
from service.metrology.uncertainty.structured import Series
from service.schemas.base import Notice
from service.schemas.measurements import Measurement, MeasurementRequest


def measure(lab: Lab, request: MeasurementRequest, dry_run: bool = False) -> Measurement:
    record = None if dry_run else new_id()
    answer, measured = solve_measurement(request, Citations(lab, request.performed_on), record)
    if record is not None:
        new = NewRecord(
            id=record,
            kind="measurement",
            instrument_id=None,
            name=request.name,
            performed_on=request.performed_on,
            valid_until=request.valid_until,
            imported=False,
            model=None,
            cites=answer.cites,
            request=request.model_dump_json(exclude_unset=True),
            answer=answer.model_dump_json(),
            state=measured.dump(),
        )
        archive.save(lab, new)
    return answer


def solve_measurement(
    request: MeasurementRequest, citations: Citations, record: str | None
) -> tuple[Measurement, Measured]:
    options, resolver = Options(request.coverage, request.monte_carlo), Resolver(citations, Origin(record))
    system = _system(request)
    x, input_units = _inputs(request, resolver)
    if system is None:
        measured = Measured([each.name for each in request.inputs], input_units, x.dense())
        solution = Solution(measured.outputs, np.eye(len(x)), -np.eye(len(x)), np.eye(len(x)), None)
    else:
        solution = solve(system, x, [output.start for output in request.outputs])
        measured = Measured(system.outputs, [output.unit for output in request.outputs], solution.outputs)
        resolver.notices += [*_idle_inputs(system, x, solution), *_mixed_units(request, input_units)]
        resolver.notices += _other_root(system, solution)

    outputs = Series.of(measured.outputs)
    columns: reporting.Columns = {"name": measured.names, "value": outputs.values.tolist(), "unit": measured.units}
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


def _inputs(request: MeasurementRequest, resolver: Resolver) -> tuple[Series, list[str | None]]:
    entries = [Entry(each, each.unit, each.name, f"/inputs/{i}") for i, each in enumerate(request.inputs)]
    x = resolver.series(entries)
    if request.correlations:
        x = covariances.in_pairs(x, request.correlations, [entry.name for entry in entries], resolver)
    if request.covariance is not None:
        x = covariances.of_inputs(x, request.covariance, resolver)
    return x, [resolver.unit(entry) for entry in entries]


def _idle_inputs(system: System, x: Series, solution: Solution) -> Iterator[Notice]:
    """Uncertain inputs that leave no trace in the result."""
    idle = np.flatnonzero((x.u > 0) & ~solution.sensitivities.any(axis=0))
    for code, used, cause in (
        ("unused_input", False, "occur(s) in no equation"),
        ("zero_sensitivity", True, "do(es) not act to first order at these values; Monte Carlo shows any other effect"),
    ):
        if found := [i for i in idle if (system.inputs[i] in system.used) == used]:
            names = abridged([system.inputs[i] for i in found], 10)
            yield Notice(code=code, message=f"{names} {cause}", pointer=f"/inputs/{found[0]}")


def _mixed_units(request: MeasurementRequest, resolved: list[str | None]) -> Iterator[Notice]:
    """A cited value comes in its record's unit, which the request does not show."""
    for i, (each, unit) in enumerate(zip(request.inputs, resolved, strict=True)):
        if each.unit is not None or unit is None or units.dimension(unit) is None:
            continue
        for other in dict.fromkeys(filter(None, resolved)):
            if units.dimension(other) == units.dimension(unit) and units.conversion(unit, other) != (1, 0):
                message = f"{each.name!r} comes in {unit} and another input in {other}; give it a `unit` to convert it"
                yield Notice(code="mixed_units", message=message, pointer=f"/inputs/{i}")
                return


def _other_root(system: System, solution: Solution) -> Iterator[Notice]:
    if solution.other_root is not None:
        i = int(np.argmax(np.abs(solution.other_root - solution.outputs.values)))
        message = (
            f"the equations have more than one solution: {system.outputs[i]} = {solution.outputs.values[i]:.7g} was "
            f"taken, and {solution.other_root[i]:.7g} is another. Give a `start` to choose"
        )
        yield Notice(code="several_solutions", message=message, pointer=f"/outputs/{i}")
