"""Makes a curve of parameters that were fitted elsewhere."""

import math
from collections.abc import Sequence

import numpy as np

from service.errors import InvalidInput, pointing_at
from service.lab import units
from service.lab.computing import fit_warnings
from service.lab.importing.imported import Imported
from service.lab.importing.stated_uncertainty import source_name
from service.lab.inputs import covariances
from service.lab.records.results import Calibrated
from service.metrology.curves.curve import Curve, Range
from service.metrology.curves.equation import Equation
from service.metrology.curves.model import Model
from service.metrology.curves.reading_range import reading_range
from service.metrology.uncertainty.sources import NewSources, Uncertain, from_covariance
from service.schemas.computing.importing import ImportRequest
from service.schemas.models import AnyModel
from service.schemas.values.tables import Units


def curve_of(
    spec: AnyModel,
    axes: Units,
    names: Sequence[str],
    parameters: Uncertain,
    references: Sequence[float],
    readings: Sequence[float] | None = None,
) -> Imported:
    """`parameters` are in the order of `names`. `references` and `readings` span the calibrated ranges."""
    require_no_quantities(spec)
    axes = settled(axes, spec)
    model = spec.build(units.axes(axes))
    with pointing_at("/parameters"):
        equation = model.equation(len(names))
        parameters = _of_equation(model, equation, names, parameters)
    span = _ends(references)
    if span[0] <= equation.reference_floor:
        raise InvalidInput("the range must lie above absolute zero", code="out_of_domain", pointer="/range")
    stated = None if readings is None else _ends(readings)
    reading_span, remarks = reading_range(model, equation, parameters.values, span, stated)
    calibrated = Calibrated(spec.without_quantities(), axes, model, [], Curve(equation, parameters, span, reading_span))
    return Imported(calibrated, fit_warnings.as_notices(remarks))


def require_no_quantities(spec: AnyModel) -> None:
    """A certificate's results already allow for whatever its issuer held, such as a thermocouple's junction."""
    if spec.quantities() != spec.without_quantities().quantities():
        raise InvalidInput("an imported model holds no Quantities: all are among its `parameters`", pointer="/model")


def settled(axes: Units, spec: AnyModel | None) -> Units:
    """With `C` and `F` as degrees, where the model or the other axis shows that."""
    is_thermometer = spec is not None and spec.suits.temperature
    return units.settled(axes, temperature=is_thermometer, signal=is_thermometer)


def typed_in(request: ImportRequest, new_sources: NewSources, by_name: bool) -> Imported:
    """With the request's covariance, if it has one. `by_name` makes its sources the same in any order of typing."""
    count = len(request.parameters)
    order = sorted(range(count), key=lambda i: request.parameters[i].name if by_name else "")
    names, values = [request.parameters[i].name for i in order], np.array([request.parameters[i].value for i in order])
    parameters = Uncertain.exact(values)
    if request.covariance is not None:
        covariance = covariances.square(request.covariance, count, "parameters", "/covariance")[np.ix_(order, order)]
        name = source_name(request.certificate_number) if request.certificate_number else "imported covariance"
        with pointing_at("/covariance"):
            parameters = from_covariance(values, covariance, new_sources, name, request.dof or math.inf)
    imported = curve_of(request.model, request.units, names, parameters, request.range, request.reading_range)
    _check_statements(request, dict(zip(names, parameters.u, strict=True)), imported.calibrated)
    return imported.noting(
        *fit_warnings.as_notices(imported.calibrated.model.remarks_on_import(imported.calibrated.curve))
    )


def _ends(values: Sequence[float]) -> Range:
    return min(values), max(values)


def _of_equation(model: Model, equation: Equation, names: Sequence[str], given: Uncertain) -> Uncertain:
    """The equation's parameters, from themselves in any order or from the form that a readout takes."""

    def ordered(wanted: Sequence[str]) -> Uncertain:
        order = [names.index(name) for name in wanted]
        return Uncertain(given.values[order], given.sensitivities[order], given.sources)

    if readout := model.readout(equation):
        names = [readout.spelt(name) for name in names]
    if sorted(names) == sorted(equation.names):
        parameters = ordered(equation.names)
    elif readout and sorted(names) == sorted(readout.names):
        parameters = readout.to_parameters(ordered(readout.names))
    else:
        other = f"; or {', '.join(readout.names)}" if readout else ""
        raise InvalidInput(
            f"the parameters of this model are {', '.join(equation.names[:40])}, each once{other}",
            code="wrong_parameters",
        )
    if not equation.is_physical(parameters.values):
        positive = [parameter.name for parameter in equation.parameters if parameter.positive]
        rule = f"{', '.join(positive)} must be positive" if positive else "the readings of the nodes must ascend"
        raise InvalidInput(f"these parameters are unphysical: {rule}", code="unphysical")
    return parameters


def _check_statements(request: ImportRequest, u_of: dict[str, float], calibrated: Calibrated) -> None:
    """A parameter's own `u` and `unit` only guard against a slip in typing."""
    equation = calibrated.curve.equation
    readout = calibrated.model.readout(equation)
    unit_of = {each.name: each.unit for each in (*(readout.parameters if readout else ()), *equation.parameters)}
    for i, parameter in enumerate(request.parameters):
        u, unit = u_of[parameter.name], unit_of[readout.spelt(parameter.name) if readout else parameter.name]
        if parameter.u is not None and abs(parameter.u - u) > 0.05 * u:
            raise InvalidInput(f"the covariance gives {parameter.name} a u of {u:.3g}", pointer=f"/parameters/{i}/u")
        if parameter.unit not in (None, unit):
            raise InvalidInput(
                f"{parameter.name} and its covariance must be in {unit or 'no unit'}",
                code="wrong_unit",
                pointer=f"/parameters/{i}/unit",
            )
