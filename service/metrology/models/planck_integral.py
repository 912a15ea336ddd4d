"""Planck's law integrated over a measured responsivity (Ramnath 2022, eqs. 14–15).

With one point at silver, gold or copper, this is ITS-90 above the silver point.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from service.errors import InvalidInput, NoSolution
from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import Expr, Operation, exp, expm1, gradient, log, symbols
from service.metrology.algebra.typeset import Formula, formula, typeset_name
from service.metrology.arrays import Array, Vector, blocks
from service.metrology.curves.curve import Curve
from service.metrology.curves.equation import READING, REFERENCE, Equation, Parameter, SymbolicEquation
from service.metrology.curves.model import Example, Remark
from service.metrology.fitting.problem import Problem, Residual, Setup
from service.metrology.models.sakuma_hattori import SakumaHattori
from service.metrology.models.thermometer import Thermometer
from service.metrology.thermometry import linearity
from service.metrology.thermometry.its90 import C2
from service.metrology.thermometry.radiometry import C1, Pyrometer, Responsivity

_ARGUMENTS = ("T", "n", "delta")


@dataclass(frozen=True, kw_only=True)
class PlanckIntegral(Thermometer):
    """`held` is the refractive index n, then the shift δ of the wavelength scale, and then any non-linearity."""

    title = "Planck's law, integrated over the spectral responsivity"
    source = "Ramnath 2022, eqs. 14–15"
    residual_in = "ln S"
    suits = SakumaHattori.suits
    example = Example(
        units=("K", "nA"),
        points=[(1357.77, 0.30035)],
        reference_uncertainty={"u": 0.02},
        reading_uncertainty={"u_rel": 1e-4},
        options={
            "responsivity": {"unit": "nm", "wavelengths": [640, 645, 655, 660], "values": [0, 1, 1, 0]},
            "refractive_index": 1.00027,
            "wavelength_shift": {"value": 0, "u": 3e-11},
        },
    )

    responsivity: Responsivity
    c2: float = C2
    has_linearity: bool = False
    index_is_stated: bool = True

    def equation(self, count: int) -> Equation:
        return _residual(self).equation

    def setup(self, reference: Vector, reading: Vector, held: Vector) -> Setup:
        self.require_domain(reference, reading)
        self.require_held(S_high=self.has_linearity)
        if not 0.99 <= held[0] < 5:
            raise InvalidInput(f"{held[0]:g} is no refractive index", pointer="/model/refractive_index")
        if abs(held[1]) > 0.1 * self.responsivity.wavelengths[0]:
            raise InvalidInput(
                f"the shift is in metres, so {held[1]:g} is too large", pointer="/model/wavelength_shift"
            )
        unscaled = _linear_equation(self).predict(reference, np.append(1.0, held[:2]))
        if not (unscaled > 1e-200).all():
            raise NoSolution("this responsivity sees no signal at these temperatures", pointer="/model/responsivity")
        start = np.log(reading / unscaled).mean(keepdims=True)
        return Setup(Problem(_residual(self), reference, reading, held), [start])

    def remarks(self, curve: Curve, reference: Vector) -> list[Remark]:
        remarks = []
        if not self.index_is_stated:
            message = (
                "the refractive index is taken as exactly 1, so the responsivity's wavelengths are taken to be those "
                "in vacuum. Air would make a difference of about 1.5 K at 3000 °C, for a scale from the silver point"
            )
            advice = "Give `refractive_index`: about 1.00027 for wavelengths in air, and 1 for those in vacuum."
            remarks.append(Remark("vacuum_assumed", message, advice=advice))
        if self.has_linearity:
            low, high = curve.parameters.values[-2:]
            remarks += linearity.remarks(low, high, np.array(curve.reading_range), self.axes.reading)
        return remarks

    def blackbody_reading(self, curve: Curve, kelvin: float) -> float:
        reference = self.kelvin.back(np.array([kelvin]))
        return float(_linear_equation(self).predict(reference, curve.parameters.values[:3])[0])

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        return Pyrometer(self.responsivity, 1.0, self.c2).signal(self.kelvin(reference))


class _Integrals:
    """∫ s(λ) f dλ as an operation on (T, n, δ), for f and for each derivative of it that is asked for."""

    def __init__(self, responsivity: Responsivity, integrand: Expr) -> None:
        self._nodes, self._weights = responsivity.quadrature
        self._integrand = integrand
        self._operations: dict[tuple[str, ...], Operation] = {}

    def derivative(self, by: tuple[str, ...]) -> Operation:
        if by not in self._operations:
            integrand = self._integrand
            for name in by:
                integrand = gradient(integrand, [name])[0]
            program = Program(["lambda", *_ARGUMENTS], [integrand])

            def partials(integral: Expr, *arguments: Expr) -> Sequence[Expr]:
                return [self.derivative(tuple(sorted((*by, name))))(*arguments) for name in _ARGUMENTS]

            self._operations[by] = Operation(
                "integral", lambda *values: self._integrate(program, values), partials, program.cost * len(self._nodes)
            )
        return self._operations[by]

    def _integrate(self, program: Program, values: Sequence[Array]) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, values))
        columns = [np.broadcast_to(value, shape).reshape(-1, 1) for value in values]
        integrals = np.empty(len(columns[0]))
        for rows in blocks(len(integrals), len(self._nodes), 50_000):
            block = [column[rows] if np.ndim(value) else value for column, value in zip(columns, values, strict=True)]
            integrals[rows] = program([self._nodes, *block])[0] @ self._weights
        return integrals.reshape(shape)


def _linear_equation(model: PlanckIntegral) -> Equation:
    return _residual(replace(model, has_linearity=False)).equation


@lru_cache(maxsize=16)
def _residual(model: PlanckIntegral) -> Residual:
    nominal, t, n, delta, k, log_k = symbols(["lambda", *_ARGUMENTS, "K", "ln K"])
    wavelength = nominal + delta
    radiance = C1 / (n * n * wavelength**5) / expm1(model.c2 / (n * wavelength) / t)  # eq. 15
    integral = _Integrals(model.responsivity, radiance).derivative(())(model.kelvin(REFERENCE), n, delta)
    mean, sigma = model.responsivity.moments
    left = "S_lin" if model.has_linearity else "S"
    equation = SymbolicEquation(
        predicts="reading",
        function=k * integral,  # eq. 14
        parameters=(
            Parameter("K", f"{model.axes.reading}*m^2*sr/W".removeprefix("1*"), positive=True),
            Parameter("n", "1", positive=True),
            Parameter("delta", "m"),
        ),
        formulas=(
            Formula(
                f"{left} = K * integral of s(lambda) * L(lambda + delta) over lambda",
                typeset_name(left, "latex") + r" = K \int s(\lambda) \, L(\lambda + \delta) \, \mathrm{d}\lambda",
                typeset_name(left, "typst") + " = K integral s(lambda) thin L(lambda + delta) dif lambda",
                f"s is the measured responsivity, with λ₀ = {mean * 1e9:.3f} nm and σ = {sigma * 1e9:.3f} nm",
            ),
            formula(
                "L",
                "c1/(n^2*lambda^5*(exp(c2/(n*lambda*T)) - 1))",
                f"T is in K, c₁ = {C1 * 1e16:.9f} × 10⁻¹⁶ W·m²/sr, and c₂ = {model.c2!r} m·K",
            ),
        ),
        reference_floor=model.absolute_zero,
        reading_floor=0,
    )
    signal = READING
    if model.has_linearity:
        signal = linearity.linear(READING)
        equation = replace(
            equation,
            function=linearity.observed(equation.function),
            parameters=(*equation.parameters, *linearity.parameters(model.axes.reading)),
            formulas=(*equation.formulas, linearity.stated()),
        )
    misfit = log(signal) - log_k - log(integral)
    return Residual(equation, misfit, ["ln K"], equation.names[1:], reported={"K": exp(log_k)})
