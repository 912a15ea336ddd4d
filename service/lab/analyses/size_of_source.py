"""From a measured size-of-source effect and a furnace's profile to the factor on a signal."""

from collections.abc import Iterator

import numpy as np

from service.errors import InvalidInput
from service.lab.analyses import plots
from service.lab.analyses.reduction import Reduction
from service.metrology.analyses.size_of_source import Profile, weights
from service.metrology.arrays import Vector
from service.schemas.base import Notice
from service.schemas.computing.analyses import SizeOfSourceRequest

_DARK = 0.01  # of the radiance at the centre
_DIM_CENTRE = 0.5  # of the profile's highest radiance
_LARGEST_EFFECT = 0.5  # more than this is in per cent, or is a signal


def reduce(request: SizeOfSourceRequest) -> Reduction:
    effect, target = request.effect, request.target_diameter
    diameters, sigma = _in_order(effect.diameters, effect.values, "/effect/diameters")
    positions, radiance = _in_order(request.profile.positions, request.profile.values, "/profile/positions")
    profile = Profile(positions - request.profile.centre, radiance)
    _require_effect(diameters, sigma, target)
    _require_profile(profile, diameters[-1], target)
    w = weights(diameters, profile, target)
    added = float(w @ sigma)
    budget = {
        "scale of the effect": abs(added) * (effect.u_rel or 0),
        "noise of the effect": float(np.linalg.norm(w)) * (effect.u or 0),
        "profile of the furnace": abs(added) * (request.profile.u_rel or 0),
    }
    components = [{"name": name, "u": u} for name, u in budget.items() if u]
    measurement = {
        "name": "Size of source",
        "inputs": [{"name": "factor", "value": 1 + added, "unit": "1", "components": components}],
    }
    return Reduction(
        measurement, lambda _: plots.of_size_of_source(diameters, sigma, profile, target), [*_unseen_glow(profile)]
    )


def _in_order(places: list[float], values: list[float], pointer: str) -> tuple[Vector, Vector]:
    order = np.argsort(places, kind="stable")
    rising = np.array(places)[order]
    if len(twice := np.flatnonzero(np.diff(rising) == 0)):
        message = f"{rising[twice[0]]:g} occurs twice; give the mean of its values once"
        raise InvalidInput(message, pointer=f"{pointer}/{order[twice[0] + 1]}")
    return rising, np.array(values)[order]


def _require_effect(diameters: Vector, sigma: Vector, target: float) -> None:
    if diameters[0] < 0:
        raise InvalidInput("a diameter is negative; is this the furnace's profile?", pointer="/effect/diameters")
    if np.ptp(sigma) > _LARGEST_EFFECT:
        message = f"the effect changes by {np.ptp(sigma):.3g}, but it is a fraction of the signal, such as 0.0002"
        raise InvalidInput(message, pointer="/effect/values")
    if not diameters[0] <= target < diameters[-1]:
        raise InvalidInput(
            f"the effect is measured from {diameters[0]:g} to {diameters[-1]:g}, and the target's diameter of "
            f"{target:g} must be within that; all lengths are in one unit",
            code="out_of_range",
            pointer="/target_diameter",
        )


def _require_profile(profile: Profile, largest: float, target: float) -> None:
    reaches_centre = profile.positions[0] <= 0 <= profile.positions[-1]
    if not (reaches_centre and profile.centre > _DIM_CENTRE * max(profile.values.max(), 0)):
        raise InvalidInput(
            "the profile is not bright at its `centre`, which is 0 by default; give the target's position there",
            pointer="/profile/centre",
        )
    if profile.edge <= target:
        raise InvalidInput(
            f"the profile spans a diameter of {profile.edge:g}, and so ends within the target; all lengths are in one "
            "unit",
            code="out_of_range",
            pointer="/profile/positions",
        )
    if profile.edge > largest:
        beyond = np.maximum(2 * np.abs(profile.positions), largest)
        if profile.radiance(beyond).max() > _DARK:
            raise InvalidInput(
                f"the furnace still glows beyond a diameter of {largest:g}, where the measured effect ends",
                code="out_of_range",
                pointer="/effect/diameters",
            )


def _unseen_glow(profile: Profile) -> Iterator[Notice]:
    if (left := profile.radiance(np.array([profile.edge]))[0]) > _DARK:
        yield Notice(
            code="profile_cut_short",
            message=f"the profile ends at {left:.0%} of the central radiance, and all beyond it is taken to be dark",
            pointer="/profile",
            advice="Unless an aperture ends the source there, scan further.",
        )
