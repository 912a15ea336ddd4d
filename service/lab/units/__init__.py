"""Units, at the edge: what each means, how it converts, and what its context adds."""

from service.lab.units.context import ambient_unit, ambiguity, as_temperature, axes, is_temperature, settled
from service.lab.units.conversions import (
    conversion,
    convertible,
    dimension,
    has_offset,
    in_si,
    is_degrees_of_angle,
    require_absolute,
)

__all__ = [
    "ambient_unit",
    "ambiguity",
    "as_temperature",
    "axes",
    "conversion",
    "convertible",
    "dimension",
    "has_offset",
    "in_si",
    "is_degrees_of_angle",
    "is_temperature",
    "require_absolute",
    "settled",
]
