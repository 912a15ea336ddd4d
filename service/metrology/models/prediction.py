"""The three ways in which a function of x can be a calibration equation."""

from collections.abc import Callable, Iterable
from typing import Literal

from service.metrology.algebra.expression import Expr
from service.metrology.algebra.typeset import formula
from service.metrology.curves.axes import Axes
from service.metrology.curves.equation import READING, REFERENCE, Parameter, SymbolicEquation

Predicts = Literal["reference", "reading", "correction"]


def argument(predicts: Predicts) -> Literal["reference", "reading"]:
    return "reference" if predicts == "reading" else "reading"


def power_series(x: str, powers: Iterable[int]) -> str:
    """The text of c0 + c1*x + c2*x^2 …, with these powers only."""
    return " + ".join({0: "c0", 1: f"c1*{x}"}.get(power, f"c{power}*{x}^{power}") for power in powers)


def predicting(
    predicts: Predicts, axes: Axes, function: Callable[[Expr], Expr], text: str, parameters: tuple[Parameter, ...]
) -> SymbolicEquation:
    """`text` is the function as it is printed, in x."""
    left = "y" if all(parameter.name != "y" for parameter in parameters) else predicts
    x_unit, y_unit = (axes.reference, axes.reading) if predicts == "reading" else (axes.reading, axes.reference)
    meaning = "correction, reference − reading" if predicts == "correction" else predicts
    formulas = (
        formula(left, text, f"{left} is the {meaning}{_in(y_unit)}; x is the {argument(predicts)}{_in(x_unit)}"),
    )
    if predicts == "reading":
        return SymbolicEquation(
            predicts="reading", function=function(REFERENCE), parameters=parameters, formulas=formulas
        )
    reference = function(READING)
    if predicts == "correction":
        if axes.reading_as_reference is None:
            raise axes.no_correction("/model/predicts")
        reference = axes.reading_as_reference(READING) + reference
    return SymbolicEquation(predicts="reference", function=reference, parameters=parameters, formulas=formulas)


def _in(unit: str) -> str:
    return "" if unit == "1" else f", in {unit.replace('deg', '°') if unit in ('degC', 'degF') else unit}"
