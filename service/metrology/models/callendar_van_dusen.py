"""The Callendar–Van Dusen equation of industrial platinum thermometers (IEC 60751)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from service.metrology.algebra.expression import if_negative, substitute
from service.metrology.algebra.parser import parse
from service.metrology.algebra.typeset import formula
from service.metrology.arrays import Vector
from service.metrology.curves.curve import Curve
from service.metrology.curves.equation import REFERENCE, Equation, Parameter, SymbolicEquation
from service.metrology.curves.model import Characteristic, Example, Remark, Suits
from service.metrology.curves.readout import Readout
from service.metrology.fitting.fitted_model import in_predicted, require_distinct
from service.metrology.fitting.problem import Problem, Residual, Setup
from service.metrology.models.thermometer import Thermometer, deviations_from, naming_the_way_out
from service.metrology.uncertainty.sources import Uncertain
from service.metrology.uncertainty.structured import Estimates

PT100 = {"R0": 100.0, "A": 3.9083e-3, "B": -5.775e-7, "C": -4.183e-12}  # the standard's
_STANDARD = np.array([*PT100.values()])
_C_MATTERS_BELOW = -10.0  # °C: above this, the term in C is under 0.12 mK, and no point could fix C
_FURTHEST_FROM_NOMINAL = 0.05  # of R0: twenty times the widest class
_C_IS_MISSED_BELOW = -20.0  # °C: here its term reaches 1 mK
_ROUNDING = 1e-9  # K: what a change of unit may have added

# What a certificate's coefficients may be. The equation also serves for nickel and copper, whose B is quite another.
_METALS_A, _PLATINUM_A = (2e-3, 8e-3), (3.7e-3, 4.05e-3)  # 1/K
_PLATINUM_B = (-2e-6, 0.0)  # 1/K²

_ABOVE_ZERO = "R0*(1 + A*t + B*t^2)"
_BELOW_ZERO = "R0*(1 + A*t + B*t^2 + C*(t - 100)*t^3)"


@dataclass(frozen=True, kw_only=True)
class CallendarVanDusen(Thermometer):
    title = "Callendar–Van Dusen equation"
    source = "IEC 60751"
    residual_in = "R"
    suits = Suits(temperature=True, readings=("ohm",))
    example = Example(
        units=("degC", "ohm"),
        points=[(-40, 84.2823), (0, 100.0120), (50, 119.4094), (100, 138.5182), (200, 175.8689), (300, 212.0644)],
        reference_uncertainty={"u": 0.005},
        reading_uncertainty={"u": 0.001, "dof": 8},
        options={"nominal": 100},
    )

    nominal: float | None = None  # R0

    def equation(self, count: int) -> Equation:
        return _residual(self, count > 3).equation

    def setup(self, reference: Vector, reading: Vector, held: Vector) -> Setup:
        self.require_domain(reference, reading)
        with_c = self._needs_c(reference.min())
        residual = _residual(self, with_c)
        count = len(residual.unknowns)
        with naming_the_way_out(f"below {_C_MATTERS_BELOW:g} °C the equation has C as well" if with_c else None):
            require_distinct(reference, count, "reference")
        r0 = PT100["R0"] * np.median(reading / np.abs(self.equation(4).predict(reference, _STANDARD)))
        return Setup(Problem(residual, reference, reading, held), [np.append(r0, _STANDARD[1:count])])

    def remarks(self, curve: Curve, reference: Vector) -> list[Remark]:
        r0 = curve.parameters.values[0]
        if self.nominal is None or abs(r0 / self.nominal - 1) <= _FURTHEST_FROM_NOMINAL:
            return []
        message = f"R0 is {r0:.6g} {self.axes.reading}, far from the nominal {self.nominal:g} {self.axes.reading}"
        advice = "Check `nominal`, the unit of the readings, and whether they include the resistance of the leads."
        return [Remark("implausible_parameters", message, advice=advice, is_doubt=True)]

    def remarks_on_import(self, curve: Curve) -> list[Remark]:
        remarks, (_, a, b, *c) = self.remarks(curve, np.array(curve.range)), curve.parameters.values.tolist()
        is_platinum = _PLATINUM_A[0] < a < _PLATINUM_A[1]
        if not _METALS_A[0] < a < _METALS_A[1] or (is_platinum and not _PLATINUM_B[0] < b <= _PLATINUM_B[1]):
            message = (
                f"A = {a:.5g} /K and B = {b:.4g} /K² are far from the {PT100['A']} /K and {PT100['B']} /K² of platinum"
            )
            advice = "Check the sign and the power of ten of each coefficient. Typically α is 0.00385, and δ is 1.5."
            remarks.append(Remark("implausible_parameters", message, advice=advice, is_doubt=True))
        if not c and self.celsius(curve.range[0]) < _C_IS_MISSED_BELOW:
            message = "the range reaches below 0 °C, and there is no C, whose term is usually 0.2 K at −100 °C"
            advice = "Give the certificate's C or β, if it has one."
            remarks.append(Remark("term_missing", message, advice=advice))
        return remarks

    def _needs_c(self, coldest: float) -> bool:
        return bool(self.celsius(coldest) < _C_MATTERS_BELOW - _ROUNDING)

    @property
    def characteristic(self) -> Characteristic | None:
        if self.nominal is None:
            return None
        name = f"Pt{self.nominal:g}" if self.axes.reading in ("ohm", "Ohm", "Ω") else "platinum sensor"
        return Characteristic("platinum", f"{name} of IEC 60751")

    def deviations(self, points: Estimates, held: Uncertain) -> Estimates | None:
        return None if self.nominal is None else deviations_from(_residual(self, True), self._typical, points, held)

    def readout(self, equation: Equation) -> Readout:
        """Callendar's own form."""
        count = len(equation.parameters)
        greek = (Parameter("alpha", "1/K", positive=True), Parameter("delta", "K"), Parameter("beta", "K"))
        return Readout(
            title="Callendar's form",
            parameters=(equation.parameters[0], *greek)[:count],
            definitions=("R0", "A + 100*B", "-1e4*B/(A + 100*B)", "-1e8*C/(A + 100*B)")[:count],
            own_names=tuple(equation.names),
            own_definitions=("R0", "alpha*(1 + delta/100)", "-alpha*delta/1e4", "-alpha*beta/1e8")[:count],
        )

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        return self.equation(4).predict(reference, self._typical)

    @property
    def _typical(self) -> Vector:
        return np.append(self.nominal or PT100["R0"], _STANDARD[1:])


@lru_cache(maxsize=64)
def _residual(model: CallendarVanDusen, with_c: bool) -> Residual:
    t = model.celsius(REFERENCE)
    function = substitute(parse(_ABOVE_ZERO), {"t": t})
    parameters = [Parameter("R0", model.axes.reading, positive=True), Parameter("A", "1/K"), Parameter("B", "1/K^2")]
    formulas = [formula("R", _ABOVE_ZERO, "t is in °C" + (", at and above 0 °C" if with_c else ""))]
    if with_c:
        function = if_negative(t, substitute(parse(_BELOW_ZERO), {"t": t}), function)
        parameters.append(Parameter("C", "1/K^4"))
        formulas.append(formula("R", _BELOW_ZERO, "below 0 °C"))
    equation = SymbolicEquation(
        predicts="reading",
        function=function,
        parameters=tuple(parameters),
        formulas=tuple(formulas),
        reference_floor=model.absolute_zero,
        reading_floor=0,
    )
    return in_predicted(equation)
