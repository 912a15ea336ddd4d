"""The temperature drop across the back wall of a fixed point's cavity, through which it loses what it radiates."""

from typing import Any

from service.errors import InvalidInput, pointing_at
from service.lab import units
from service.lab.analyses import plots
from service.lab.analyses.reduction import Reduction
from service.lab.inputs.citations import Citations
from service.lab.inputs.entries import Entry
from service.lab.inputs.quantities import Resolver
from service.metrology.uncertainty.sources import NewSources
from service.schemas.computing.analyses import TemperatureDropRequest
from service.schemas.values.quantities import QuantityObject

STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m²·K⁴), CODATA 2018
_THICKEST = 0.1  # m; a thicker wall is a slip of the unit


def reduce(request: TemperatureDropRequest, citations: Citations) -> Reduction:
    unit, lengths = units.as_temperature(request.unit), request.length_unit
    with pointing_at("/unit"):
        kelvin = units.conversion(unit, "K")
    with pointing_at("/length_unit"):
        metres = units.conversion(lengths, "m").scale
    fields = {"temperature": unit, "emissivity": "1", "conductivity": "W/(m*K)", "angle": "deg"}
    fields |= dict.fromkeys(("thickness", "aperture_radius", "length"), lengths)
    entries = [Entry(getattr(request, name), unit, name, f"/{name}") for name, unit in fields.items()]
    values = dict(zip(fields, Resolver(citations, NewSources()).estimates(entries).values.tolist(), strict=True))
    _require_a_cavity(values, kelvin.back(0.0), _THICKEST / metres)
    measurement = {
        "name": "Temperature drop",
        "inputs": [_as_input(entry) for entry in entries],
        "outputs": [{"name": name, "unit": "K", "difference": True} for name in ("correction", "drop")],
        "equations": [
            "correction = -drop",
            f"drop = cos(angle*pi/180) * emissivity * {STEFAN_BOLTZMANN} * ({kelvin.scale}*temperature + "
            f"{kelvin.offset})^4 * {metres}*thickness/conductivity * (aperture_radius/length)^2",
        ],
    }
    return Reduction(
        measurement,
        lambda answer: plots.of_temperature_drop(values["temperature"], unit, kelvin, answer.outputs[1]),
        input_fields=list(fields),
    )


def _as_input(entry: Entry) -> dict[str, Any]:
    given = entry.quantity
    stated = given.model_dump(exclude_unset=True) if isinstance(given, QuantityObject) else {"value": given}
    return stated | {"name": entry.name, "unit": entry.unit}


def _require_a_cavity(values: dict[str, float], absolute_zero: float, thickest: float) -> None:
    for name, holds, wanted in (
        ("temperature", absolute_zero < values["temperature"], "above absolute zero"),
        ("emissivity", 0 < values["emissivity"] <= 1, "above 0 and at most 1"),
        ("conductivity", values["conductivity"] > 0, "positive"),
        ("angle", 0 <= values["angle"] < 90, "from 0 to under 90 degrees: it is 30 for a cone of 120°"),
        ("thickness", 0 < values["thickness"] < thickest, f"positive and under {_THICKEST} m; check `length_unit`"),
        ("length", values["length"] > 0, "positive"),
        ("aperture_radius", 0 < values["aperture_radius"] < values["length"], "positive and less than the length"),
    ):
        if not holds:
            message = f"`{name}` is {values[name]:g}, and must be {wanted}"
            raise InvalidInput(message, code="out_of_domain", pointer=f"/{name}")
