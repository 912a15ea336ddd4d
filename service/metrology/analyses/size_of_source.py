"""The size-of-source effect of a target within a furnace: how much the glow around it adds to the signal.

    factor = 1 + ∫ L(d/2) dσ(d)

from the target's diameter to the profile's edge. L is the radiance relative to the centre, averaged over both sides,
and σ the measured effect. Both are straight between their samples, so the midpoint rule is exact.
"""

from dataclasses import dataclass

import numpy as np

from service.metrology.arrays import Vector


@dataclass(frozen=True, eq=False)
class Profile:
    """A scan across a furnace, with rising positions and the target at zero."""

    positions: Vector
    values: Vector

    @property
    def edge(self) -> float:
        """The largest diameter that it reaches."""
        return 2 * float(np.abs(self.positions).max())

    @property
    def centre(self) -> float:
        return float(np.interp(0.0, self.positions, self.values))

    def radiance(self, diameters: Vector) -> Vector:
        """L(d/2). Where the scan reaches further on one side, that side stands for both."""
        sides = [np.interp(sign * diameters / 2, self.positions, self.values, np.nan, np.nan) for sign in (-1, 1)]
        relative: Vector = np.nanmean(sides, axis=0) / self.centre
        return relative


def weights(diameters: Vector, profile: Profile, target: float) -> Vector:
    """w, such that the factor is 1 + w · σ for an effect σ measured at these rising diameters."""
    knots = np.concatenate([diameters, 2 * np.abs(profile.positions)])
    knots = np.unique(np.clip(np.append(knots, target), target, min(profile.edge, diameters[-1])))
    middles = (knots[1:] + knots[:-1]) / 2
    piece = np.searchsorted(diameters, middles) - 1
    # The mean of L over each piece between two diameters multiplies the rise of σ across it.
    by_rise = np.bincount(piece, profile.radiance(middles) * np.diff(knots), len(diameters) - 1) / np.diff(diameters)
    return -np.diff(by_rise, prepend=0.0, append=0.0)
