"""Draws sources from their own distributions (JCGM 101, 6.4), and carries them linearly to the inputs."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from service.metrology.arrays import Indices, Matrix
from service.metrology.limits import PRODUCTS_AN_ADDITION
from service.metrology.uncertainty.sources import DIVISORS, Distribution, Source
from service.metrology.uncertainty.structured import Estimates

_DRAW_COST = 20  # in additions
_LAYER_COST = 4  # of adding one source to its value


def _normal(random: np.random.Generator, shape: tuple[int, int]) -> Matrix:
    """The Box–Muller transform (JCGM 101, C.4), which is vectorised where NumPy's own method is not.

    Single precision gives each draw seven digits, and reaches 6.6 standard deviations.
    """
    count = math.prod(shape)
    pairs = (count + 1) // 2
    bits = random.bit_generator.random_raw(pairs).view(np.int32).reshape(2, pairs)
    radius, angle = bits.astype(np.float32) * 2.0**-31  # each uniform from −1 to 1
    radius = np.sqrt(-2 * np.log(np.abs(radius + 2.0**-32)))  # half a step keeps it from zero
    angle *= math.pi
    normal = np.empty((2, pairs))
    normal[0], normal[1] = radius * np.cos(angle), radius * np.sin(angle)
    return normal.ravel()[:count].reshape(shape)


# Each has zero mean and unit variance.
_DRAWS: dict[Distribution, Callable[[np.random.Generator, tuple[int, int]], Matrix]] = {
    "normal": _normal,
    "rectangular": lambda random, shape: DIVISORS["rectangular"] * random.uniform(-1, 1, shape),
    "triangular": lambda random, shape: DIVISORS["triangular"] * random.triangular(-1, 0, 1, shape),
    "arcsine": lambda random, shape: DIVISORS["arcsine"] * np.cos(random.uniform(0, math.pi, shape)),
}


class Sampler:
    """Draws several inputs together, so that a source that they share has one value in each trial."""

    def __init__(self, estimates: Sequence[Estimates], seed: int) -> None:
        self._seed = seed
        unique = {source[:2]: source for each in estimates for source in each.sources}
        self.sources = sorted(unique.values(), key=lambda source: source.distribution)
        place = {source[:2]: i for i, source in enumerate(self.sources)}
        self._counts = {name: sum(s.distribution == name for s in self.sources) for name in sorted(_DRAWS)}
        self._maps = [_Map(each, np.array([place[s[:2]] for s in each.sources], dtype=np.intp)) for each in estimates]

        students = [i for i, source in enumerate(self.sources) if is_student(source)]
        groups = {(self.sources[i].origin, self.sources[i].group): self.sources[i].dof for i in students}
        number = {group: i for i, group in enumerate(groups)}
        self._students = np.array(students, dtype=np.intp)
        self._group_of = [number[self.sources[i].origin, self.sources[i].group] for i in students]
        self._dof = np.array(list(groups.values()))[:, None]

    @property
    def cost(self) -> int:
        """Of one trial, in additions."""
        return _DRAW_COST * (len(self.sources) + len(self._dof)) + sum(each.cost for each in self._maps)

    def draw(self, block: int, trials: int) -> list[Matrix]:
        """Each input as (values, trials). Each block has a random stream of its own, so they may come in any order."""
        random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(self._seed, spawn_key=(block,))))
        parts = [_DRAWS[name](random, (count, trials)) for name, count in self._counts.items() if count]
        z = parts[0] if len(parts) == 1 else np.vstack([np.zeros((0, trials)), *parts])
        if len(self._students):  # one χ² for each group makes it a multivariate t (JCGM 102, 5.3.2)
            chi_squared = random.chisquare(self._dof, (len(self._dof), trials))
            z[self._students] *= np.sqrt(self._dof / chi_squared)[self._group_of]
        return [each(z) for each in self._maps]


def is_student(source: Source) -> bool:
    """A standard uncertainty with degrees of freedom is the scale of a t-distribution (JCGM 101, 6.4.9)."""
    return source.distribution == "normal" and source.dof < math.inf


class _Map:
    """From the draws of all the sources to one input."""

    def __init__(self, estimates: Estimates, places: Indices) -> None:
        self._estimates = estimates
        self._common = places[: len(estimates.common.sources)]
        own, own_places = estimates.independent, places[len(self._common) :]
        # In layers that each touch a value at most once, so that a layer is one array operation.
        order = np.argsort(own.rows, kind="stable")
        depth = np.arange(len(order)) - np.searchsorted(own.rows[order], own.rows[order])
        layers = [order[depth == level] for level in range(depth.max(initial=-1) + 1)]
        self._layers = [(_as_slice(own.rows[k]), own.weights[k, None], _as_slice(own_places[k])) for k in layers]
        self.cost = (
            len(estimates)
            + _LAYER_COST * len(order)
            + (estimates.jacobian.size + estimates.common.sensitivities.size) // PRODUCTS_AN_ADDITION
        )

    def __call__(self, z: Matrix) -> Matrix:
        estimates = self._estimates
        values = np.repeat(estimates.values[:, None], z.shape[1], axis=1)
        if len(self._common):
            values += estimates.jacobian @ (estimates.common.sensitivities @ z[self._common])
        for rows, weights, places in self._layers:
            values[rows] += weights * z[places]
        return values


def _as_slice(indices: Indices) -> Indices | slice:
    """Consecutive indices as a slice, which selects without copying."""
    return slice(indices[0], indices[-1] + 1) if (np.diff(indices) == 1).all() else indices
