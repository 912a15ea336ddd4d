"""A model's coefficients in the form that bridges and readouts take."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.errors import InvalidInput
from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import gradient
from service.metrology.algebra.parser import parse
from service.metrology.curves.equation import Parameter
from service.metrology.uncertainty.sources import Uncertain

_SPELLINGS = str.maketrans({"α": "alpha", "β": "beta", "δ": "delta", "_": None, " ": None, "(": None, ")": None})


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

    def spelt(self, typed: str) -> str:
        """The name that is meant by one as certificates and readouts print it, such as α, ALPHA or RTPW."""
        known = (*self.names, *self.own_names)
        return typed if typed in known else next((name for name in known if _plain(name) == _plain(typed)), typed)

    def from_parameters(self, parameters: Uncertain) -> Uncertain:
        """The readout's coefficients, from the equation's parameters."""
        return _converted(parameters, self.own_names, self.definitions)

    def to_parameters(self, coefficients: Uncertain) -> Uncertain:
        """The equation's parameters, from coefficients in the order of `names`."""
        return _converted(coefficients, self.names, self.own_definitions)


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().translate(_SPELLINGS)


def _converted(given: Uncertain, names: Sequence[str], definitions: Sequence[str]) -> Uncertain:
    outputs = [each for function in map(parse, definitions) for each in (function, *gradient(function, names))]
    results = Program(names, outputs).stacked(given.values).reshape(len(definitions), -1)
    if not np.isfinite(results).all():
        raise InvalidInput(f"these values of {', '.join(names)} have no equivalent form", code="unphysical")
    return given.propagate(results[:, 0], results[:, 1:])
