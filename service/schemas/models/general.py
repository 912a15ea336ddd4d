"""The models that suit any quantity."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from service.metrology.limits import MAX_EXPRESSION_LENGTH, MAX_PARAMETERS
from service.metrology.models.prediction import Predicts
from service.metrology.models.user_expression import Unknown
from service.schemas.base import Integer, Name, NonNegative, Number, Request, Text
from service.schemas.models.specification import Held, Specification
from service.schemas.values.quantities import Quantity, Unit

Expression = Annotated[Text, Field(max_length=MAX_EXPRESSION_LENGTH)]


class PolynomialModel(Specification):
    """c0 + c1 (x − origin) + … + cn (x − origin)ⁿ."""

    type: Literal["polynomial"]
    """The name that selects this model."""
    degree: Annotated[Integer, Field(ge=0, lt=MAX_PARAMETERS)]
    """The highest power: 1 is a straight line. The fit needs at least one point more than this."""
    origin: Number = 0.0
    """The x about which the powers are taken. Set it within the range for a high degree."""
    predicts: Predicts = "reference"
    """What it gives: the `reference` or the `correction` (reference − reading) where x is the reading, or the `reading`
    where x is the reference."""


class ExpressionParameter(Request):
    name: Name
    """The parameter's name in the expression."""
    start: Number | None = None
    """A rough value, from which the fit starts."""
    held: Quantity | None = None
    """Instead of `start`: the parameter is not fitted, and the uncertainty of this Quantity is propagated."""
    unit: Unit | None = None
    """The unit that is printed beside it. Nothing is converted."""

    @model_validator(mode="after")
    def _fitted_or_held(self) -> Self:
        if self.start is not None and self.held is not None:
            raise ValueError("a parameter has a `start` or is `held`, not both")
        return self


class ExpressionModel(Specification):
    """The user's own equation."""

    type: Literal["expression"]
    """The name that selects this model."""
    expression: Expression
    """The function, in `x` and the parameters, such as `a*exp(b*x)`."""
    parameters: Annotated[list[ExpressionParameter], Field(min_length=1, max_length=MAX_PARAMETERS)]
    """Every name in the expression but `x`, each with a `start` or `held` at a known value."""
    predicts: Predicts = "reference"
    """What it gives: the `reference` or the `correction` (reference − reading) where x is the reading, or the `reading`
    where x is the reference."""

    def _held(self) -> list[Held]:
        return [
            Held(each.name, each.held, each.unit, f"parameters/{i}/held")
            for i, each in enumerate(self.parameters)
            if each.held is not None
        ]

    def without_quantities(self) -> Self:
        bare = [ExpressionParameter(name=each.name, unit=each.unit) for each in self.parameters]
        return self.model_copy(update={"parameters": bare})

    def settings(self) -> dict[str, Any]:
        unknowns = tuple(Unknown(each.name, each.start, each.unit) for each in self.parameters)
        return super().settings() | {"parameters": unknowns}


class InterpolationModel(Specification):
    """The reference as a function of the reading, through every point."""

    type: Literal["linear", "local-cubic", "lagrange", "natural-spline"]
    """How the curve runs between its points: in straight lines, as local cubics, as one polynomial, or as a spline."""


class CorrectionsModel(Specification):
    """For an instrument that indicates the quantity itself: its correction at each point, and straight between them.

    One point is enough. Repeated points, and series run up and down, are merged.
    """

    type: Literal["corrections"]
    """The name that selects this model."""
    repeats_within: NonNegative | None = None
    """Points are repeats where their references lie within this of each other, in the reference unit. By default
    labels that recur decide, or else how close the references are."""
