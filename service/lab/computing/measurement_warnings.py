"""What a measurement's equations and units give cause to say."""

from collections.abc import Iterator, Sequence

import numpy as np

from service.errors import abridged
from service.lab import units
from service.metrology.measurement.equations import System
from service.metrology.measurement.solution import Solution
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.computing.measurements import MeasurementRequest


def of_solution(
    request: MeasurementRequest, system: System, x: Estimates, input_units: list[str | None], solution: Solution
) -> list[Notice]:
    return [
        *_idle_inputs(system, x, solution),
        *_mixed_units(request, input_units),
        *_angles(system, input_units),
        *_other_root(system, solution),
    ]


def of_units(request: MeasurementRequest, input_units: Sequence[str | None]) -> list[Notice]:
    """One doubt, for the first `C` or `F` that nothing shows to be a temperature."""
    stated = [(unit, f"/inputs/{i}/unit") for i, unit in enumerate(input_units)]
    stated += [(output.unit, f"/outputs/{i}/unit") for i, output in enumerate(request.outputs)]
    return [doubt for unit, pointer in stated for doubt in units.ambiguity(unit, pointer)][:1]


def _angles(system: System, input_units: Sequence[str | None]) -> Iterator[Notice]:
    in_degrees = [i for i, unit in enumerate(input_units) if units.is_degrees_of_angle(unit)]
    for i in in_degrees:
        if (name := system.inputs[i]) in system.taken_as_radians:
            yield Notice(
                code="angle_in_degrees",
                message=f"{name!r} is in {input_units[i]}, but reaches a function that takes radians unconverted",
                pointer=f"/inputs/{i}",
                severity="doubt",
                advice=f"Convert it in the equation, as in sin({name}*pi/180), or give it in rad.",
            )


def _idle_inputs(system: System, x: Estimates, solution: Solution) -> Iterator[Notice]:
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
            if units.convertible(unit, other) and units.conversion(unit, other) != (1, 0):
                message = f"{each.name!r} comes in {unit} and another input in {other}"
                advice = "Give it a `unit` to convert it."
                yield Notice(code="mixed_units", message=message, pointer=f"/inputs/{i}", advice=advice)
                return


def _other_root(system: System, solution: Solution) -> Iterator[Notice]:
    if solution.other_root is not None:
        i = int(np.argmax(np.abs(solution.other_root - solution.outputs.values)))
        message = (
            f"the equations have more than one solution: {system.outputs[i]} = {solution.outputs.values[i]:.7g} was "
            f"taken, and {solution.other_root[i]:.7g} is another"
        )
        yield Notice(
            code="several_solutions", message=message, pointer=f"/outputs/{i}", advice="Give a `start` to choose."
        )
