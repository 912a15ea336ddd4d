"""The Planck form of the Sakuma–Hattori equation: S = C / (eˣ − 1), with x = c₂ / (A T + B).

Saunders 2001, eqs. 14–21, and for the two- and one-point schemes Ramnath 2022, eq. 21.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from service.errors import InvalidInput, NoSolution
from service.metrology.algebra.expression import Expr, exp, expm1, log, log1p, substitute, symbols
from service.metrology.algebra.parser import parse
from service.metrology.algebra.typeset import formula
from service.metrology.arrays import Array, Matrix, Vector
from service.metrology.curves.equation import READING, REFERENCE, Equation, Parameter, SymbolicEquation
from service.metrology.fitting.fitted_model import require_distinct
from service.metrology.fitting.least_squares import solve
from service.metrology.fitting.problem import Design, Problem, Residual
from service.metrology.models.thermometer import Thermometer
from service.metrology.thermometry.its90 import C2

Variant = Literal["standard", "inverse-t", "schreiber", "inverse-t-cubed"]

# Each variant's x, and the unit of its D.
VARIANTS: dict[Variant, tuple[str, str | None]] = {
    "standard": ("c2/(A*T + B)", None),  # eq. 14
    "inverse-t": ("c2/(A*T + B + D/T)", "m*K^2"),  # eq. 16
    "schreiber": ("c2*(1 + D/T)/(A*T + B)", "K"),  # eq. 19
    "inverse-t-cubed": ("c2/(A*T + B + D/T^3)", "m*K^4"),  # eq. 21
}


@dataclass(frozen=True, kw_only=True)
class SakumaHattori(Thermometer):
    """`held` may have `sigma` (two points), or `sigma` and `wavelength` (one point)."""

    title = "Sakuma–Hattori equation"
    source = "Saunders 2001, eqs. 14–21; Ramnath 2022, eq. 21"
    residual_in = "ln S, or S on request"

    variant: Variant = "standard"
    c2: float = C2
    residual: Literal["log", "signal"] = "log"

    def equation(self, count: int) -> Equation:
        return _equation(self)

    def design(self, reference: Vector, reading: Vector, held: Vector) -> Design:
        self.require_domain(reference, reading)
        for name, value in zip(self.held, held, strict=True):
            if not (0 <= value < 1e-3) or (name == "wavelength" and value == 0):
                raise InvalidInput(f"{name} is in metres, so {value:g} is not plausible", pointer=f"/model/{name}")
        problem = Problem(_residual(self), reference, reading, held)
        require_distinct(reference, len(problem.residual.unknowns), "reference")
        if self.residual == "signal" and len(reference) == len(problem.residual.unknowns):
            return replace(self, residual="log").design(reference, reading, held)  # the same curve, better scaled
        plain = self.variant == "standard" and not self.held
        return Design(problem, self._starts(problem), restart=self._restart if plain else None)

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        if wavelength is None:
            raise InvalidInput("give the pyrometer's `wavelength`, or a `reading` for every point")
        a, b = wavelength, self.c2 / 2 * 0.01**2  # σ/λ₀ = 0.01, in Ramnath 2022, eq. 18
        return 1 / np.expm1(self.c2 / (a * self.kelvin(reference) + b))

    def _starts(self, problem: Problem) -> Iterator[Vector]:
        """Each form starts from the solution of the next simpler one."""
        kelvin, signal = self.kelvin(problem.reference), problem.reading

        def solution_of(simpler: SakumaHattori) -> Vector:
            return solve(simpler.design(problem.reference, signal, problem.held), np.ones(len(signal)))

        if self.residual == "signal":
            yield solution_of(replace(self, residual="log"))
        elif self.variant == "schreiber":
            a, b, log_c, d = solution_of(replace(self, variant="inverse-t"))
            yield np.array([a, b, log_c, -d / b])  # equal to first order in D/T
            a, b, log_c = solution_of(replace(self, variant="standard"))  # where b is near zero, that start is far off
            yield from (np.array([a, b, log_c, share * kelvin.min()]) for share in (0.5, -0.7, -0.3))
        elif self.variant != "standard":
            yield np.append(solution_of(replace(self, variant="standard")), 0.0)
        elif "wavelength" in self.held:
            yield np.array([np.mean(np.log(signal) + self.c2 / (problem.held[1] * kelvin))])
        else:
            a, log_c = _wien_line(kelvin, signal, self.c2)
            if self.held:
                yield np.array([a, log_c])
            else:
                yield np.array([a, 0.0, log_c])
                yield _search(kelvin[:, None], signal[:, None], self.c2)[:, 0]

    def _restart(self, trials: Problem) -> Matrix:
        return _search(self.kelvin(trials.reference), trials.reading, self.c2)


def _wien_line(kelvin: Vector, signal: Vector, c2: float) -> tuple[float, float]:
    """A and ln C from ln S = ln C − c₂ / (A T)."""
    x, y = 1 / kelvin, np.log(signal)
    x_mean, y_mean = x.sum() / len(x), y.sum() / len(y)
    slope = (x - x_mean) @ (y - y_mean) / ((x - x_mean) @ (x - x_mean))
    if not slope < -1e-9:
        raise NoSolution(
            "the signal does not rise with the temperature, so A would not be positive; check the points",
            code="unphysical",
        )
    return -c2 / slope, y_mean - slope * x_mean


def _search(kelvin: Matrix, signal: Matrix, c2: float) -> Matrix:
    """(A, B, ln C) for each column of points, at any wavelength.

    Given C, every x = ln(1 + C/S) is known and c₂/x = A T + B is a straight line. So only C is searched
    for, by golden sections of the logarithm of x at the largest signal.
    """

    def line(log_x: Array) -> tuple[Array, Matrix]:
        c = signal.max(axis=0) * np.expm1(np.exp(log_x))
        x = np.log1p(c / signal)
        weights = (x * x / -np.expm1(-x)) ** 2  # of ln S
        t_mean, y_mean = ((weights * v).sum(axis=0) / weights.sum(axis=0) for v in (kelvin, c2 / x))
        t, y = kelvin - t_mean, c2 / x - y_mean
        a = (weights * t * y).sum(axis=0) / (weights * t * t).sum(axis=0)
        return (weights * (y - a * t) ** 2).sum(axis=0), np.array([a, y_mean - a * t_mean, np.log(c)])

    golden = (5**0.5 - 1) / 2
    with np.errstate(all="ignore"):
        # The minimum lies between `far` and `other`, and `best` is the nearer to `other`.
        far, other = np.full(signal.shape[1], np.log(1e-3)), np.full(signal.shape[1], np.log(300.0))
        best = far + golden * (other - far)
        misfit = line(best)[0]
        for _ in range(30):
            probe = other + golden * (far - other)
            probed = line(probe)[0]
            better = probed < misfit
            far, other = np.where(better, far, other), np.where(better, best, probe)
            best, misfit = np.where(better, probe, best), np.where(better, probed, misfit)
        return line(best)[1]


def _exponent(model: SakumaHattori) -> Expr:
    return substitute(parse(VARIANTS[model.variant][0]), {"T": model.kelvin(REFERENCE), "c2": Expr(number=model.c2)})


@lru_cache(maxsize=64)
def _equation(model: SakumaHattori) -> SymbolicEquation:
    a, b, c = symbols("ABC")
    exponent, unit_of_d = VARIANTS[model.variant]
    parameters = [Parameter("A", "m", True), Parameter("B", "m*K"), Parameter("C", model.axes.reading, True)]
    inverse = model.kelvin.back((model.c2 / log1p(c / READING) - b) / a)  # Ramnath 2022, eq. 13
    note = f"S is the signal, T is in K, and c₂ = {model.c2!r} m·K"
    return SymbolicEquation(
        predicts="reading",
        function=c / expm1(_exponent(model)),
        inverse=None if unit_of_d else inverse,
        parameters=(*parameters, Parameter("D", unit_of_d)) if unit_of_d else tuple(parameters),
        formulas=(formula("S", f"C/(exp({exponent}) - 1)", note),),
        reference_floor=model.absolute_zero,
        reading_floor=0,
    )


@lru_cache(maxsize=64)
def _residual(model: SakumaHattori) -> Residual:
    a, d, log_c, sigma, wavelength, reduced_b = symbols(["A", "D", "ln C", "sigma", "wavelength", "B - AD"])
    unknowns, reported = ["A", "B", "ln C", "D"][: 3 if model.variant == "standard" else 4], {}
    if model.variant == "schreiber":  # the points fix B − AD far better than B or D
        unknowns[1], reported["B"] = "B - AD", reduced_b + a * d
    if model.held:  # Ramnath 2022, eq. 21
        unknowns = [name for name in ("wavelength", "ln C") if name not in model.held]
        bandwidth = sigma * sigma / (wavelength * wavelength)
        reported = {"A": wavelength * (1 - 6 * bandwidth), "B": model.c2 / 2 * bandwidth}
    planck = expm1(substitute(_exponent(model), reported))
    expression = log(READING) - log_c + log(planck) if model.residual == "log" else READING - exp(log_c) / planck
    return Residual(_equation(model), expression, unknowns, model.held, reported={**reported, "C": exp(log_c)})
