"""What a model states so that it can be fitted by least squares."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from service.errors import InvalidInput
from service.metrology.arrays import Vector
from service.metrology.curves.equation import READING, REFERENCE, SymbolicEquation
from service.metrology.curves.model import Model
from service.metrology.fitting.problem import Residual, Setup


@dataclass(frozen=True, kw_only=True)
class FittedModel(Model):
    """A model with fewer parameters than points, as a rule."""

    @abstractmethod
    def setup(self, reference: Vector, reading: Vector, held: Vector) -> Setup:
        """The residual to minimise for these points, and where to start. Points that it cannot fit are refused."""


def in_predicted(equation: SymbolicEquation, held: Sequence[str] = ()) -> Residual:
    """The usual residual: what was observed, less what the equation predicts."""
    observed = REFERENCE if equation.predicts == "reference" else READING
    return Residual(equation, observed - equation.function, [n for n in equation.names if n not in held], held)


def require_distinct(values: Vector, count: int, coordinate: str) -> None:
    """Refuse points that have fewer than `count` different values of this coordinate."""
    distinct = len(set(values.tolist()))
    if distinct < count:
        has = f"{len(values)}" if distinct == len(values) else f"only {distinct} different {coordinate}(s)"
        raise InvalidInput(
            f"the model needs at least {count} points with different {coordinate}s, and has {has}",
            code="too_few_points",
            pointer="/points",
        )
