"""The models and the fixed points that a request can name."""

from functools import cache
from typing import Any

from pydantic import TypeAdapter

from service.lab.computing import fits
from service.metrology.curves.axes import KELVIN
from service.metrology.models import MODELS
from service.metrology.thermometry.assigned import ASSIGNED_POINTS, SOURCE
from service.metrology.thermometry.its90 import FIXED_POINTS, ICE, SUBRANGES
from service.schemas.models import AnyModel
from service.schemas.planning import AssignedValue, FixedPoint, ModelEntry

# For the models that have no equation until a request says more.
_TYPICAL: dict[str, dict[str, Any]] = {
    "planck-integral": {"responsivity": {"unit": "nm", "wavelengths": [640, 650, 660], "values": [0, 1, 0]}},
    "its90-sprt": {"subranges": ["Ar-H2O", "H2O-Al"]},
    "polynomial": {"degree": 2},
    "expression": {"expression": "a*exp(b*x)", "parameters": [{"name": "a"}, {"name": "b"}]},
}


@cache
def models() -> list[ModelEntry]:
    entries = []
    for name in MODELS:
        spec = TypeAdapter[AnyModel](AnyModel).validate_python({"type": name, **_TYPICAL.get(name, {})})
        model = spec.build(KELVIN)
        entries.append(
            ModelEntry(
                **dict(fits.summary(name, model, model.equation(8))),
                source=model.source,
                residual=model.residual_in,
                options=[field for field, _ in spec if field != "type"],
            )
        )
    return entries


def fixed_points() -> list[FixedPoint]:
    """Those of ITS-90, and then the eutectics, which have thermodynamic temperatures only."""
    return [_fixed_point(name) for name in FIXED_POINTS | ASSIGNED_POINTS]


def _fixed_point(name: str) -> FixedPoint:
    defined, assigned = FIXED_POINTS.get(name), ASSIGNED_POINTS.get(name)
    point = defined or ASSIGNED_POINTS[name]
    return FixedPoint(
        name=name,
        state=point.state,
        scale="ITS-90" if defined else "thermodynamic",
        kelvin=point.kelvin,
        celsius=round(point.kelvin - ICE, 10),
        assigned=AssignedValue(kelvin=assigned.kelvin, u=assigned.u, source=SOURCE) if assigned else None,
        reference_ratio=defined.ratio if defined else None,
        subranges=[subrange for subrange, span in SUBRANGES.items() if name in span.points],
    )
