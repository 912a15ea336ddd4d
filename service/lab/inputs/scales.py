"""Fixed points by name, and the temperature scale that a request's values are on."""

import uuid
from collections.abc import Mapping

from service.errors import pointing_at
from service.lab import units
from service.lab.inputs.entries import Entry
from service.metrology.thermometry.assigned import ASSIGNED_POINTS, AssignedPoint
from service.metrology.thermometry.its90 import FIXED_POINTS
from service.metrology.uncertainty.sources import Source
from service.schemas.base import Notice
from service.schemas.values.quantities import Scale

_ASSIGNMENTS = uuid.UUID("0e3c7c52-5d0b-4f6e-8a41-6b1f2c9d7e13")  # never change it: it names stored sources


def fixed_point(entry: Entry, scale: Scale | None) -> float:
    """The temperature of the entry's fixed point, in the entry's unit."""
    name = entry.stated.fixed_point or ""
    kelvin = (_assigned(name, scale) or FIXED_POINTS[name]).kelvin
    with pointing_at(f"{entry.pointer}/fixed_point"):
        return round(units.conversion("K", entry.unit or "K")(kelvin), 10)


def assigned_uncertainty(entry: Entry, scale: Scale | None) -> tuple[float, Source] | None:
    """The u of an assigned temperature in the entry's unit, and its source, which is the same in every laboratory."""
    name = entry.stated.fixed_point or ""
    if (point := _assigned(name, scale)) is None:
        return None
    source = Source(str(uuid.uuid5(_ASSIGNMENTS, name)), 0, 0, f"assigned temperature of {name}")
    return point.u * units.conversion("K", entry.unit or "K").scale, source


def of_fixed_point(name: str, scale: Scale | None) -> Scale | None:
    """The scale that its temperature is on. The water point is the same on both, within 0.1 mK."""
    if name == "H2O":
        return None
    return "thermodynamic" if _assigned(name, scale) else "ITS-90"


def settle(stated: Scale | None, found: Mapping[Scale, Entry]) -> tuple[Scale | None, list[Notice]]:
    """The scale of a result, from the first entry that is known to be on each, and a warning where they are mixed."""
    scale = stated or (next(iter(found)) if len(found) == 1 else "ITS-90" if found else None)
    notices = [
        Notice(
            code="mixed_scales",
            message=(
                f"the result is stated as {_WORDS[scale]}, but the {entry.name} is {_WORDS[other]}; the two differ "
                "by some tens of millikelvin at the silver point, and by more above it"
            ),
            pointer=entry.pointer,
            advice="Set `scale`, and take references on that scale, or add their difference as a component.",
        )
        for other, entry in found.items()
        if scale and other != scale
    ]
    return scale, notices


_WORDS: dict[Scale, str] = {"ITS-90": "a temperature on ITS-90", "thermodynamic": "a thermodynamic temperature"}


def _assigned(name: str, scale: Scale | None) -> AssignedPoint | None:
    """A point that ITS-90 defines too has its assigned value only on the thermodynamic scale."""
    return ASSIGNED_POINTS.get(name) if scale == "thermodynamic" or name not in FIXED_POINTS else None
