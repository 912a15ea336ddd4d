"""The user's own equation."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from service.errors import InvalidInput, pointing_at
from service.metrology.algebra.expression import names_in, substitute
from service.metrology.algebra.parser import parse, require_name
from service.metrology.arrays import Vector
from service.metrology.curves.equation import Equation, Parameter
from service.metrology.curves.model import Example
from service.metrology.fitting.fitted_model import FittedModel, in_predicted, require_distinct
from service.metrology.fitting.problem import Problem, Residual, Setup
from service.metrology.models.prediction import Predicts, argument, predicting


class Unknown(NamedTuple):
    name: str
    start: float | None = None
    unit: str | None = None


@dataclass(frozen=True, kw_only=True)
class UserExpression(FittedModel):
    title = "The user's own expression"
    source = "Saunders 2001, eqs. B8–B9"
    is_users_own = True
    example = Example(
        units=("kPa", "V"),
        points=[(1.6487, 1), (2.7186, 2), (4.4812, 3), (7.3895, 4), (12.1822, 5)],
        reference_uncertainty={"u": 0.0005},
        reading_uncertainty={"u": 0.0001},
        options={"expression": "a*exp(b*x)", "parameters": [{"name": "a", "start": 1}, {"name": "b", "start": 0.4}]},
    )

    expression: str
    parameters: tuple[Unknown, ...]
    predicts: Predicts = "reference"

    def equation(self, count: int) -> Equation:
        return _residual(self).equation

    def setup(self, reference: Vector, reading: Vector, held: Vector) -> Setup:
        residual = _residual(self)
        if not residual.unknowns:
            raise InvalidInput("every parameter is held, so there is nothing to fit", pointer="/model/parameters")
        for i, parameter in enumerate(self.parameters):
            if parameter.start is None and parameter.name not in self.held:
                raise InvalidInput(
                    f"the parameter {parameter.name!r} needs a `start`, or `held`", pointer=f"/model/parameters/{i}"
                )
        x = reference if self.predicts == "reading" else reading
        require_distinct(x, len(residual.unknowns), argument(self.predicts))
        start = np.array([parameter.start for parameter in self.parameters if parameter.name not in self.held])
        return Setup(Problem(residual, reference, reading, held), [start], rough=True)


@lru_cache(maxsize=64)
def _residual(model: UserExpression) -> Residual:
    names = [parameter.name for parameter in model.parameters]
    with pointing_at("/model/expression"):
        function = parse(model.expression)
        used = names_in(function)
        if undefined := used - {"x", *names}:
            raise InvalidInput(f"{min(undefined)!r} is neither x nor a parameter", code="undefined_name")
    for i, name in enumerate(names):
        with pointing_at(f"/model/parameters/{i}/name"):
            require_name(name)
            if name == "x" or name in names[:i]:
                raise InvalidInput(f"the name {name!r} is already taken", code="invalid_name")
            if name not in used:
                raise InvalidInput(f"the parameter {name!r} does not occur in the expression", code="unused_name")
    parameters = tuple(Parameter(parameter.name, parameter.unit) for parameter in model.parameters)
    equation = predicting(
        model.predicts, model.axes, lambda x: substitute(function, {"x": x}), model.expression, parameters
    )
    return in_predicted(equation, model.held)
