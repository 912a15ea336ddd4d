"""A thermocouple: its type's reference function, plus a fitted deviation.

With f(t) = E_ref(t) + Σ cₙ tⁿ, a reading is f(t) − f(t_j) + f(0) for a reference junction at t_j. The equation is f
itself, so tables are for a junction at 0 °C, whatever it was in the calibration.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from service.errors import InvalidInput, NoSolution
from service.metrology.algebra.expression import Expr, as_expr, if_negative, substitute, symbol
from service.metrology.algebra.parser import parse
from service.metrology.algebra.typeset import formula
from service.metrology.arrays import Array, Vector
from service.metrology.curves.axes import Affine, unit_ratio
from service.metrology.curves.conditions import Conditions, with_condition
from service.metrology.curves.curve import Curve, Range
from service.metrology.curves.equation import READING, REFERENCE, Equation, Parameter, SymbolicEquation
from service.metrology.curves.model import Characteristic, Example, Remark, Suits
from service.metrology.fitting.fitted_model import require_distinct
from service.metrology.fitting.problem import Problem, Residual, Setup
from service.metrology.models.prediction import power_series
from service.metrology.models.thermometer import Thermometer, deviations_from, naming_the_way_out
from service.metrology.thermometry.thermocouples import REFERENCE_FUNCTIONS, ReferenceFunction
from service.metrology.uncertainty.sources import Uncertain
from service.metrology.uncertainty.structured import Estimates

_JUNCTION = "t_j"
_SLACK = 0.05  # K: a point this far beyond the function's range, such as an ice point at −0.002 °C, is within it
_SLACK_IN_USE = 1.0  # K: the same for a row, since noise puts half of the readings at an end beyond it
_MARGIN = 10.0  # K: the equation goes on this far beyond that range, for Monte Carlo's trials at its ends
_FOLD_SAMPLES = 2001

# A deviation beyond the greater of these, four times class 2, is more likely a mistake than a poor wire.
_PLAUSIBLE_KELVIN, _PLAUSIBLE_SHARE = 10.0, 0.03
_SENSITIVE_FROM = 100.0  # °C: some types have next to no sensitivity at their cold end


@dataclass(frozen=True, kw_only=True)
class Thermocouple(Thermometer):
    """`held` is the temperature of the reference junction, if it was not 0 °C exactly."""

    title = "Thermocouple reference function with a deviation"
    source = "NIST Monograph 175; IEC 60584-1; ASTM E1751"
    residual_in = "E"
    suits = Suits(temperature=True, readings=("V",))
    example = Example(
        units=("degC", "uV"),
        points=[(231.928, 1584.6), (419.527, 3318.9), (660.323, 5734.2), (961.78, 9026.0), (1084.62, 10453.3)],
        reference_uncertainty={"u": 0.05},
        reading_uncertainty={"u": 0.5},
        options={"letter": "S", "junction": {"value": 23.0, "u": 0.05}},
        allowances=[{"name": "inhomogeneity", "expression": "2e-4*abs(x - 23)"}],
    )

    letter: str
    powers: tuple[int, ...] = (0, 1, 2)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.axes.to_volts is None:
            raise InvalidInput(
                f"the reading of a thermocouple is a voltage (V, mV or uV), not {self.axes.reading}",
                code="wrong_unit",
                pointer="/units/reading",
            )

    @property
    def function(self) -> ReferenceFunction:
        return REFERENCE_FUNCTIONS[self.letter]

    def equation(self, count: int) -> Equation:
        return _equation(self)

    def setup(self, reference: Vector, reading: Vector, held: Vector) -> Setup:
        for i, temperature in enumerate(reference.tolist()):
            self.require_defined(temperature, f"/points/{i}/reference")
        for temperature in held.tolist():
            self.require_defined(temperature, "/model/junction")
        with naming_the_way_out("the deviation has a parameter for each of its `powers`, and `[1]` needs one point"):
            require_distinct(reference, len(self.powers), "reference")
        return Setup(Problem(_residual(self), reference, reading, held), [self._no_deviation])

    def ranges(self, equation: Equation, p: Vector, reference: Vector, reading: Vector) -> tuple[Range, Range]:
        """The points' readings are for their own junction, and the curve's for one at 0 °C."""
        return super().ranges(equation, p, reference, equation.predict(reference, p))

    def remarks(self, curve: Curve, reference: Vector) -> list[Remark]:
        t = self.celsius(reference)
        allowed = np.maximum(_PLAUSIBLE_KELVIN, _PLAUSIBLE_SHARE * np.abs(t))
        at = np.maximum(t, _SENSITIVE_FROM)
        sensitivity = self.typical_readings(self.celsius.back(at), None) / at  # the mean from 0 °C
        off = curve.equation.predict(reference, curve.parameters.values) - self.typical_readings(reference, None)
        worst = int(np.argmax(excess := np.abs(off) / sensitivity / allowed))
        if excess[worst] <= 1:
            return []
        message = (
            f"at {t[worst]:.6g} °C the emf is {off[worst]:+.4g} {self.axes.reading} from the reference function, "
            f"which is too far for a thermocouple of type {self.letter}"
        )
        advice = "Check the `letter`, the unit and the sign of the readings, and the `junction`."
        return [Remark("implausible_parameters", message, worst, advice, is_doubt=True)]

    def remarks_on_import(self, curve: Curve) -> list[Remark]:
        advice = "Check the `letter`, and that the coefficients are in the unit of the readings."
        return [each._replace(point=None, advice=advice) for each in self.remarks(curve, np.array(curve.range))]

    @property
    def conditions(self) -> tuple[str, ...]:
        return ("junction",)

    def _under(self, curve: Curve, conditions: Conditions) -> Curve:
        assert conditions.junction is not None
        self.require_defined(float(conditions.junction.values[0]))
        return with_condition(curve, _with_junction(self), conditions.junction)

    def table_note(self, conditions: Conditions) -> str | None:
        return None if conditions.junction else "The readings are for a reference junction at 0 °C."

    @property
    def characteristic(self) -> Characteristic:
        return Characteristic(self.letter, f"type {self.letter} of {self.function.standard}")

    def deviations(self, points: Estimates, held: Uncertain) -> Estimates:
        deviations = deviations_from(_residual(self), self._no_deviation, points, held)
        if (fold := self.function.two_valued_below) is None:
            return deviations
        single = self.celsius(points.values[: len(deviations)] + deviations.values) > fold
        return deviations.scaled(np.where(single, deviations.values, np.nan), single.astype(float))

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        return _equation(self).predict(reference, self._no_deviation)

    @property
    def _no_deviation(self) -> Vector:
        return np.zeros(len(self.powers))

    def require_defined(self, temperature: float, pointer: str | None = None, slack: float = _SLACK) -> None:
        """Refuse a temperature, in the reference unit, that lies beyond the range of the reference function."""
        low, high, t = self.function.low, self.function.high, self.celsius(temperature)
        if not low - slack <= t <= high + slack:
            raise InvalidInput(
                f"the reference function of type {self.letter} holds from {low:g} °C to {high:g} °C, "
                f"and not at {t:.10g} °C",
                code="out_of_domain",
                pointer=pointer,
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class _Emf(SymbolicEquation):
    """Where the function folds back on itself, a reading has two solutions even if only one was calibrated."""

    model: Thermocouple
    fold: Range | None

    def require_defined(self, references: Vector) -> None:
        for end in (references.min(), references.max()):
            self.model.require_defined(end, slack=_SLACK_IN_USE)

    def invert(self, f: Array, p: Array) -> None:
        if self.fold is None or p.ndim > 1:  # a Monte Carlo trial stays beside its row's own solution
            return
        emf = self.predict(np.linspace(*self.fold, _FOLD_SAMPLES), p)
        if (twice := (f >= emf.min()) & (f <= emf[0]) & (emf.min() < emf[0])).any():
            raise NoSolution(
                f"the emf of this type has a minimum near room temperature, so two temperatures give the reading "
                f"{f[twice][0]:.10g}. Ask by reference instead",
                code="not_monotonic",
            )


def _emf(model: Thermocouple, t: Expr) -> Expr:
    """f(t) in the reading unit, for t in °C."""
    assert model.axes.to_volts is not None
    from_millivolts = Affine(1e-3 / model.axes.to_volts.scale)
    return from_millivolts(model.function.emf(t)) + substitute(parse(power_series("t", model.powers)), {"t": t})


def _of_junction(model: Thermocouple) -> Expr:
    """f(t_j) − f(0): what a junction at t_j takes from every reading."""
    return _emf(model, model.celsius(symbol(_JUNCTION))) - _emf(model, as_expr(0))


@lru_cache(maxsize=64)
def _equation(model: Thermocouple) -> _Emf:
    function, t, unit = model.function, model.celsius(REFERENCE), model.axes.reading
    beyond = (t - function.low + _MARGIN) * (function.high + _MARGIN - t)  # negative outside
    fold = None
    if function.two_valued_below is not None:
        fold = model.celsius.back(function.low), model.celsius.back(function.two_valued_below)
    note = (
        f"E is in {unit.replace('uV', 'µV')} for a reference junction at 0 °C, t is in °C, and E_ref is the reference "
        f"function of {model.characteristic.title}"
    )
    return _Emf(
        predicts="reading",
        function=_emf(model, t) + if_negative(beyond, np.nan, 0),
        parameters=tuple(Parameter(f"c{power}", unit_ratio(unit, "K", power)) for power in model.powers),
        formulas=(formula("E", f"E_ref + {power_series('t', model.powers)}", note),),
        reference_floor=model.absolute_zero,
        model=model,
        fold=fold,
    )


@lru_cache(maxsize=64)
def _with_junction(model: Thermocouple) -> _Emf:
    equation = _equation(model)
    junction = Parameter(_JUNCTION, model.axes.reference, is_condition=True)
    return replace(
        equation, function=equation.function - _of_junction(model), parameters=(*equation.parameters, junction)
    )


@lru_cache(maxsize=64)
def _residual(model: Thermocouple) -> Residual:
    equation = _equation(model)
    if model.held:
        return Residual(equation, READING - _with_junction(model).function, equation.names, [_JUNCTION])
    return Residual(equation, READING - equation.function, equation.names)
