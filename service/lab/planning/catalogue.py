"""The models and the fixed points that a request can name."""

from functools import cache
from inspect import cleandoc
from typing import Any

from pydantic import TypeAdapter

from service.errors import InvalidInput
from service.lab import units
from service.lab.planning.model_fields import described_fields
from service.metrology.curves.model import Suits
from service.metrology.models import MODELS
from service.metrology.thermometry.assigned import ASSIGNED_POINTS, SOURCE
from service.metrology.thermometry.its90 import FIXED_POINTS, ICE, SUBRANGES
from service.schemas.computing.planning import AssignedValue, FixedPoint, ModelEntry
from service.schemas.models import AnyModel
from service.schemas.values.tables import Units


def models(reference: str | None = None, reading: str | None = None) -> list[ModelEntry]:
    """All of them; or, given a calibration's units, those that are meant for them, with the likeliest first."""
    if reference is None and reading is None:
        return [_entry(name) for name in MODELS]
    if reference is None or reading is None:
        raise InvalidInput("give the units of both `reference` and `reading`, or neither")
    stated = Units(reference=reference, reading=reading)
    ranks = {name: rank for name, model in MODELS.items() if (rank := _rank(model.suits, stated))}
    return [_entry(name) for name in sorted(ranks, key=ranks.__getitem__)]


def example(name: str) -> dict[str, Any]:
    """The request for a fit of this model's own example."""
    stated = MODELS[name].example
    points = [
        {
            "reference": {"value": reference, **stated.reference_uncertainty},
            "reading": {"value": reading, **stated.reading_uncertainty},
        }
        for reference, reading in stated.points
    ]
    return {
        "model": {"type": name, **stated.options},
        "units": {"reference": stated.units[0], "reading": stated.units[1]},
        "points": points,
        "reference_correlation": "none",
        "allowances": list(stated.allowances),
    }


@cache
def _entry(name: str) -> ModelEntry:
    request = example(name)
    spec = TypeAdapter[AnyModel](AnyModel).validate_python(request["model"])
    model = spec.build(units.axes(Units(**request["units"])))
    equation = model.equation(2 * len(request["points"]))  # no model has more parameters than its points have values
    return ModelEntry.model_validate(
        {
            "type": name,
            "title": model.title,
            "description": " ".join(cleandoc(spec.__doc__ or "").split()),
            "source": model.source,
            "residual": model.residual_in,
            "options": [field for field, _ in spec if field != "type"],
            "fields": described_fields(type(spec)),
            "suits": model.suits._asdict(),
            "equations": [vars(formula) for formula in equation.formulas],
            "example": request,
        }
    )


def _rank(suits: Suits, stated: Units) -> tuple[int, int, int] | None:
    """Lower is likelier: a model made for such readings, and for few others, comes before a general one."""
    stated = units.settled(stated, temperature=suits.temperature)
    axes, usual = units.axes(stated), [units.dimension(unit) for unit in suits.readings]
    if (suits.temperature and axes.to_kelvin is None) or (suits.indication and axes.reading_as_reference is None):
        return None
    if not usual:
        return int(not suits.indication), 0, 0
    dimension = units.dimension(stated.reading)
    return (0, usual.index(dimension), len(usual)) if dimension in usual else None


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
