"""A model's coefficients in the form that bridges and readouts take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.errors import InvalidInput
from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import gradient
from service.metrology.algebra.parser import parse
from service.metrology.curves.equation import Parameter
from service.metrology.uncertainty.sources import Uncertain


@dataclass(frozen=True)
class Readout:
    """As many coefficients as the equation has parameters, each set being a function of the other."""

    title: str
    parameters: tuple[Parameter, ...]
    definitions: tuple[str, ...]  # each coefficient, as an expression in the equation's parameters
    own_names: tuple[str, ...]  # of the equation's parameters
    own_definitions: tuple[str, ...]  # each of those, as an expression in the coefficients

    @property
    def names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    def from_parameters(self, parameters: Uncertain) -> Uncertain:
        """The readout's coefficients, from the equation's parameters."""
        return _converted(parameters, self.own_names, self.definitions)

    def to_parameters(self, coefficients: Uncertain) -> Uncertain:
        """The equation's parameters, from coefficients in the order of `names`."""
        return _converted(coefficients, self.names, self.own_definitions)


def _converted(given: Uncertain, names: Sequence[str], definitions: Sequence[str]) -> Uncertain:
    outputs = [each for function in map(parse, definitions) for each in (function, *gradient(function, names))]
    results = Program(names, outputs).stacked(given.values).reshape(len(definitions), -1)
    if not np.isfinite(results).all():
        raise InvalidInput(f"these values of {', '.join(names)} have no equivalent form", code="unphysical")
    return given.propagate(results[:, 0], results[:, 1:])
