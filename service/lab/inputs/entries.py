"""A Quantity in its place in a request."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from service.errors import InvalidInput
from service.metrology.arrays import Vector
from service.metrology.uncertainty.sources import Source
from service.metrology.uncertainty.structured import Estimates
from service.schemas.values.quantities import Quantity, QuantityObject

Result = TypeVar("Result")


class Entry(NamedTuple):
    quantity: Quantity
    unit: str | None  # None: whatever a cited value or a fixed point comes in
    name: str  # in budgets
    pointer: str
    difference: bool = False  # it converts without an offset
    source: Source | None = None  # of its typed uncertainty, where it has that in common with other entries

    @property
    def stated(self) -> QuantityObject:
        """The Quantity as an object, also where it is a bare number."""
        if isinstance(self.quantity, QuantityObject):
            return self.quantity
        return QuantityObject.model_construct(value=self.quantity)


Resolve = Callable[[Sequence[Entry], Vector | None], Estimates]
"""Gives the entries' values with their sources. Sensitivities are taken at the values plus the shifts, if any."""


def naming_the_row(
    estimates: Estimates, compute: Callable[[Estimates], Result], pointer: Callable[[int], str]
) -> Result:
    """Compute on all rows at once; if that is refused, find the first row at fault by halving."""
    try:
        return compute(estimates)
    except InvalidInput as error:
        refusal, rows = error, np.arange(len(estimates))
        while len(rows) > 1 and error.code != "limit_exceeded":
            first, rows = np.array_split(rows, 2)
            try:
                compute(estimates.take(first))
            except InvalidInput as nearer:
                refusal, rows = nearer, first
        refusal.pointer = refusal.pointer or pointer(int(rows[0]))
        raise refusal from None
