"""Recognises the equation of a foreign DCC's coefficients, by their names and their dimensions."""

from dataclasses import dataclass

import numpy as np
from pydantic import TypeAdapter

from service.certificates.dcc.elements import malformed
from service.certificates.dcc.units import from_dsi
from service.errors import InvalidInput
from service.lab import units
from service.lab.importing import coefficients, points
from service.lab.importing.dcc.stated_results import Coefficients
from service.lab.importing.imported import Imported
from service.lab.importing.points import ModelRequest, Points
from service.metrology.arrays import Vector
from service.metrology.models.callendar_van_dusen import PT100
from service.metrology.uncertainty.sources import Uncertain
from service.schemas.base import Notice
from service.schemas.models import AnyModel

# Each model with the coefficient that is in the reading's unit, and the units of the others.
_EQUATIONS = (
    (points.CALLENDAR, "R0", {"A": "K^-1", "B": "K^-2"}),
    (points.CALLENDAR, "R0", {"A": "K^-1", "B": "K^-2", "C": "K^-4"}),
    ({"type": "sakuma-hattori"}, "C", {"A": "m", "B": "m*K"}),
)
_MOST_DEVIATIONS = 3  # by which coefficients may miss a fit to the points beside them
_MODELS: TypeAdapter[AnyModel] = TypeAdapter(AnyModel)


@dataclass(frozen=True, eq=False)
class Recognised:
    """Coefficients in the units that their model takes."""

    model: ModelRequest
    names: list[str]
    values: Vector
    units: list[str]
    reading_unit: str

    @property
    def spec(self) -> AnyModel:
        return _MODELS.validate_python(self.model)

    @property
    def notice(self) -> Notice:
        constant = "" if self.model == points.CALLENDAR else ", with c₂ = 0.014388 m·K"
        message = f"by their names and units, the coefficients are taken for those of `{self.model['type']}`{constant}"
        return Notice(code="model_assumed", message=message)


def recognised(given: Coefficients) -> Recognised | None:
    stated = {name: from_dsi(unit).replace("degC", "K") for name, unit in zip(given.names, given.units, strict=True)}
    for model, scale, others in _EQUATIONS:
        if sorted(given.names) != sorted([scale, *others]):
            continue
        if all(units.convertible(stated[name], unit) for name, unit in others.items()):
            wanted = [others.get(name, stated[name]) for name in given.names]
            factors = [units.conversion(stated[name], unit).scale for name, unit in zip(stated, wanted, strict=True)]
            return Recognised(model, given.names, given.values * factors, wanted, stated[scale])
    return None


def model_to_fit(given: Recognised, table: Points) -> ModelRequest:
    """The points must not bring in a C that the certificate does not have, so the quadratic is written out."""
    if "C" in given.names:
        return given.model
    to_celsius = units.conversion(table.reference.unit, "degC")
    t = f"({to_celsius.scale!r}*x + {to_celsius.offset!r})"
    starts = PT100 | {"R0": float(table.reading.values.min())}
    return {
        "type": "expression",
        "expression": f"R0*(1 + A*{t} + B*{t}^2)",
        "parameters": [{"name": name, "start": starts[name]} for name in ("R0", "A", "B")],
        "predicts": "reading",
    }


def with_uncertainty_of(given: Recognised, fitted: Imported) -> Imported:
    """The certificate's own values, with the sensitivities of a fit to its points. A C that they miss is exact."""
    curve = fitted.calibrated.curve
    names = list(curve.equation.names)
    if not set(names) <= set(given.names):
        raise malformed(f"its points need the coefficients {', '.join(names)}")
    rows = curve.across(21)
    shifts = given.values[[given.names.index(name) for name in names]] - curve.parameters.values
    if (np.abs(rows.by_parameters @ shifts) > _MOST_DEVIATIONS * rows.references.u).any():
        raise InvalidInput(
            "its coefficients miss its own points by more than three standard uncertainties; "
            "to import the points alone, give a `degree`",
            code="inconsistent_dcc",
        )
    selection = np.array([[name == other for other in names] for name in given.names])
    parameters = Uncertain(given.values, selection @ curve.parameters.sensitivities, curve.parameters.sources)
    stated = coefficients.curve_of(given.spec, fitted.calibrated.units, given.names, parameters, curve.range)
    without_residuals = [point.model_copy(update={"residual": None}) for point in fitted.points]
    return Imported(stated.calibrated, [*fitted.notices, given.notice], None, without_residuals)
