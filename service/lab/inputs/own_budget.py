"""The uncertainties that a request types for its values, as sources.

Sources are handed out in the order of the request, and a stored request must get the same ones again.
"""

import copy
import math
import statistics
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from service.errors import InvalidInput
from service.lab.inputs import scales
from service.lab.inputs.entries import Entry
from service.metrology.arrays import Vector
from service.metrology.uncertainty.sources import DIVISORS, Distribution, NewSources, Source, Uncertain, require_size
from service.metrology.uncertainty.structured import Estimates, Independent
from service.schemas.values.quantities import Component, QuantityObject, Scale

_LARGEST_U = 1e120  # beyond it, a variance overflows


class _Term(NamedTuple):
    """One line of a value's own budget."""

    name: str
    u: float
    pointer: str
    distribution: Distribution = "normal"
    dof: float = math.inf
    is_relative: bool = False  # u is in proportion to the value
    is_shared: bool = False  # by name, throughout the request
    source: Source | None = None  # where it exists already


class RequestSources:
    """The sources that one request introduces, with those that must be one wherever they occur in it."""

    def __init__(self, new_sources: NewSources) -> None:
        self.new_sources = new_sources
        self._shared: dict[str, Source] = {}
        self._uses: dict[Source, Source] = {}

    def copy(self) -> "RequestSources":
        """One that will hand out the very sources that this one hands out from now on."""
        twin = RequestSources(copy.copy(self.new_sources))
        twin._shared, twin._uses = dict(self._shared), dict(self._uses)
        return twin

    @contextmanager
    def rehearsing(self) -> Iterator[None]:
        """Whatever is handed out within the block is handed out again after it."""
        before = self.copy()
        yield
        self.new_sources, self._shared, self._uses = before.new_sources, before._shared, before._uses

    def shared(self, name: str, distribution: Distribution, dof: float, pointer: str) -> Source:
        """The one source of all the shared components of this name."""
        if name not in self._shared:
            self._shared[name] = self.new_sources.source(name, distribution, dof)
        source = self._shared[name]
        if (source.distribution, source.dof) != (distribution, dof):
            raise InvalidInput(
                f"the shared component {name!r} is one source, so it needs the same distribution and degrees "
                "of freedom wherever it occurs",
                code="inconsistent_component",
                pointer=pointer,
            )
        return source

    def for_this_use(self, allowance: Source) -> Source:
        """This request's own draw of a cited curve's allowance `per_use`."""
        if allowance not in self._uses:
            self._uses[allowance] = self.new_sources.source(allowance.name, allowance.distribution, allowance.dof)
        return self._uses[allowance]


def with_own_sources(
    entries: Sequence[Entry], values: Vector, at: Vector, sources: RequestSources, scale: Scale | None
) -> Estimates:
    """The values, with the uncertainties typed for them. Relative ones are taken `at` these other values."""
    own: list[tuple[int, float, Source]] = []
    common: list[tuple[int, float, Source]] = []
    for row, (entry, value, moved) in enumerate(zip(entries, values.tolist(), at.tolist(), strict=True)):
        for term in _terms(entry, value, scale):
            if not abs(term.u) < _LARGEST_U:
                raise InvalidInput("this uncertainty is too large to compute with", pointer=term.pointer)
            u = term.u * (moved / value) if term.is_relative and value else term.u
            if term.source:
                common.append((row, u, term.source))
            elif term.is_shared:
                common.append((row, u, sources.shared(term.name, term.distribution, term.dof, term.pointer)))
            elif term.u:
                own.append((row, u, sources.new_sources.source(term.name, term.distribution, term.dof)))

    rows = np.array([row for row, _, _ in own], dtype=np.intp)
    independent = Independent(rows, np.array([u for _, u, _ in own]), tuple(source for _, _, source in own))
    columns = {source: i for i, source in enumerate(dict.fromkeys(source for _, _, source in common))}
    require_size(len(entries), len(columns))
    jacobian = np.zeros((len(entries), len(columns)))
    for row, u, source in common:
        jacobian[row, columns[source]] += u
    return Estimates(values, jacobian, Uncertain.standard(list(columns)), independent)


def is_relative(quantity: QuantityObject) -> bool:
    """Whether any of its uncertainty is in proportion to its value."""
    if quantity.factors or quantity.u_rel is not None:
        return True
    return any(component.u_rel is not None for component in quantity.components)


def lacks_resolution(quantity: QuantityObject) -> bool:
    """Equal observations show only that the display is coarser than the noise (GUM F.2.2.1)."""
    if not quantity.observations or quantity.resolution or quantity.components or quantity.factors:
        return False
    return len(set(quantity.observations)) == 1


def _terms(entry: Entry, value: float, scale: Scale | None) -> Iterator[_Term]:
    quantity, name, pointer = entry.quantity, entry.name, entry.pointer
    if not isinstance(quantity, QuantityObject):
        return
    if observations := quantity.observations:  # GUM 4.2
        u = statistics.stdev(observations) / math.sqrt(len(observations))
        yield _Term(name, u, pointer, dof=len(observations) - 1)
    else:
        u, dof, relative = quantity.standard(value), quantity.dof or math.inf, quantity.u_rel is not None
        yield _Term(name, u, pointer, quantity.shape, dof, relative, source=entry.source)
    for i, component in enumerate(quantity.components):
        if not component.measurement:
            u, relative = component.standard(value), component.u_rel is not None
            yield _line(component, name, u, f"{pointer}/components/{i}", relative)
    for i, factor in enumerate(quantity.factors):
        if factor.value:
            u = -value * factor.standard(factor.value) / factor.value
            yield _line(factor, name, u, f"{pointer}/factors/{i}", relative=True)
    if quantity.resolution:
        yield _Term(f"{name}: resolution", quantity.resolution / 2 / DIVISORS["rectangular"], pointer, "rectangular")
    if quantity.fixed_point and (assigned := scales.assigned_uncertainty(entry, scale)):
        yield _Term(name, assigned[0], pointer, source=assigned[1])


def _line(component: Component, owner: str, u: float, pointer: str, relative: bool) -> _Term:
    name = component.name if component.shared else f"{owner}: {component.name}"
    return _Term(name, u, pointer, component.shape, component.dof or math.inf, relative, component.shared)
