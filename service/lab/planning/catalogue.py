"""The models and the fixed points that a request can name."""

from functools import cache
from typing import Any

from pydantic import TypeAdapter

from service.lab.computing import fits
from service.metrology.curves.axes import KELVIN
from service.metrology.models import MODELS
from service.metrology.thermometry.its90 import FIXED_POINTS, SUBRANGES
from service.schemas.models import AnyModel
from service.schemas.planning import FixedPoint, ModelEntry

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
    return [
        FixedPoint(
            name=name,
            state=point.state,
            kelvin=point.kelvin,
            celsius=round(point.kelvin - 273.15, 10),
            reference_ratio=point.ratio,
            subranges=[subrange for subrange, span in SUBRANGES.items() if name in span.points],
        )
        for name, point in FIXED_POINTS.items()
    ]
