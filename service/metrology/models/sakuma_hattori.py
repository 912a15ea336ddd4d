"""The Planck form of the Sakuma–Hattori equation: S = C / (eˣ − 1), with x = c₂ / (A T + B).

Saunders 2001, eqs. 14–21, and for the two- and one-point schemes Ramnath 2022, eq. 21. A thermopile's signal is that
less the same at its detector's temperature T_d, and any signal may have a constant offset S0.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from service.errors import InvalidInput, NoSolution
from service.metrology.algebra.expression import (
    Expr,
    as_expr,
    exp,
    expm1,
    gradient,
    log,
    log1p,
    substitute,
    symbol,
    symbols,
)
from service.metrology.algebra.parser import parse
from service.metrology.algebra.typeset import Formula, formula
from service.metrology.arrays import Matrix, Vector
from service.metrology.curves.axes import Value
from service.metrology.curves.conditions import Conditions, with_condition
from service.metrology.curves.curve import Curve, Range
from service.metrology.curves.equation import READING, REFERENCE, REFERENCE_NAME, Equation, Parameter, SymbolicEquation
from service.metrology.curves.model import Example, Remark, Suits
from service.metrology.fitting.fitted_model import require_distinct
from service.metrology.fitting.least_squares import solve
from service.metrology.fitting.problem import Design, Problem, Residual
from service.metrology.models.planck_starts import WAVELENGTHS, SignalFalls, best_band, schreiber, search, wien_line
from service.metrology.models.thermometer import Thermometer
from service.metrology.thermometry import linearity
from service.metrology.thermometry.its90 import C2

Variant = Literal["standard", "inverse-t", "schreiber", "inverse-t-cubed"]
ResidualIn = Literal["log", "signal", "temperature"]
Start = dict[str, float]  # by the unknowns' names; one that is left out starts at zero

# Each variant's x, and the unit of its D.
VARIANTS: dict[Variant, tuple[str, str | None]] = {
    "standard": ("c2/(A*T + B)", None),  # eq. 14
    "inverse-t": ("c2/(A*T + B + D/T)", "m*K^2"),  # eq. 16
    "schreiber": ("c2*(1 + D/T)/(A*T + B)", "K"),  # eq. 19
    "inverse-t-cubed": ("c2/(A*T + B + D/T^3)", "m*K^4"),  # eq. 21
}

_DETECTOR, _DETECTOR_IN_USE = "T_d", "T_d in use"
_SHORT_SPAN = 0.15  # of the highest temperature: over less, the signal is all but a straight Wien line
_EVEN_NOISE = 1.2  # where the residual's sensitivity varies by less, it does not matter what the noise is in

# What a real band gives. B = c₂σ²/2λ₀² is never negative, but a little non-linearity can make it seem so.
_PLAUSIBLE_A = (1.5e-7, 3e-5)  # m
_WIDEST_BAND = 0.4  # σ/λ₀, at which A is all but zero
_LEAST_B = -0.01  # of A T
_SIGNIFICANT = 3.0  # standard uncertainties


@dataclass(frozen=True, kw_only=True)
class SakumaHattori(Thermometer):
    """`held` may have `sigma`, `wavelength`, `detector` and the parameters of the non-linearity, in that order."""

    title = "Sakuma–Hattori equation"
    source = "Saunders 2001, eqs. 14–21; Ramnath 2022, eq. 21"
    residual_in = "ln S, or S or T on request"
    suits = Suits(temperature=True, readings=("1", "A", "V", "count", "a.u."))
    example = Example(
        units=("K", "nA"),
        points=[(1234.93, 0.059429), (1357.77, 0.30035), (1597.39, 3.4641), (2011.05, 59.846), (2747.84, 1144.45)],
        reference_uncertainty={"u": 0.1},
        reading_uncertainty={"u_rel": 5e-4},
    )

    variant: Variant = "standard"
    c2: float = C2
    residual: ResidualIn | None = None  # None: the user has not said what the noise is in
    offset: bool = False
    has_detector: bool = False
    has_linearity: bool = False

    @property
    def minimised(self) -> ResidualIn:
        """What the residual is in. A signal that may be negative has no logarithm."""
        return self.residual or ("signal" if self.has_detector else "temperature" if self.offset else "log")

    @property
    def is_shifted(self) -> bool:
        """Whether the signal's zero is elsewhere than at absolute zero."""
        return self.has_detector or self.offset

    def equation(self, count: int) -> Equation:
        return _equation(self)

    def design(self, reference: Vector, reading: Vector, held: Vector) -> Design:
        self.require_domain(reference, reading, _equation(self).reading_floor)
        self.require_held(detector=self.has_detector, S_high=self.has_linearity)
        given = self._given(held)
        for name in ("sigma", "wavelength"):
            if name in given and (not 0 <= given[name] < 1e-3 or (name == "wavelength" and given[name] == 0)):
                raise InvalidInput(
                    f"{name} is in metres, so {given[name]:g} is not plausible", pointer=f"/model/{name}"
                )
        if "detector" in given:
            self._require_detector(given["detector"], "/model/detector")
        problem = Problem(_residual(self), reference, reading, held)
        unknowns = problem.residual.unknowns
        require_distinct(reference, len(unknowns), "reference")
        if self.minimised == "signal" and len(reference) == len(unknowns) and not self.is_shifted:
            return replace(self, residual="log").design(reference, reading, held)  # the same curve, better scaled
        starts = (_ordered(problem, start) for start in self._starts(problem))
        is_plain = self.variant == "standard" and not self.held and not self.offset
        return Design(problem, starts, restart=self._restart if is_plain else None)

    def ranges(self, equation: Equation, p: Vector, reference: Vector, reading: Vector) -> tuple[Range, Range]:
        if self.variant == "schreiber" and _has_pole(p, self.kelvin(reference)):
            raise _no_schreiber("not_converged")
        return super().ranges(equation, p, reference, reading)

    def explained(self, refusal: NoSolution, reference: Vector) -> NoSolution:
        if isinstance(refusal, SignalFalls) or refusal.code not in ("not_converged", "not_determined", "unphysical"):
            return refusal
        kelvin = self.kelvin(reference)
        if np.ptp(kelvin) < _SHORT_SPAN * kelvin.max() and "sigma" not in self.held:
            message = (
                f"points that span only {np.ptp(kelvin):.3g} K cannot fix B: the fit has no optimum. Give the "
                "responsivity's known `sigma` with the `standard` variant, or spread the points"
            )
            return NoSolution(message, code=refusal.code, pointer="/model/sigma")
        return _no_schreiber(refusal.code) if self.variant == "schreiber" else refusal

    def remarks(self, curve: Curve, reference: Vector) -> list[Remark]:
        p, remarks = (
            curve.equation.by_name(curve.parameters.values),
            self._plausibility(curve, self.kelvin(reference).min()),
        )
        if self.has_linearity:
            signals = np.array(curve.reading_range) - p.get("S0", 0.0)
            remarks += linearity.remarks(p["S_low"], p["S_high"], signals, self.axes.reading)
        return remarks

    def remarks_on_scatter(self, curve: Curve) -> list[Remark]:
        if self.minimised == "temperature":
            return []
        readings, slopes = curve.equation.with_slope(np.array(curve.range), curve.parameters.values)
        sensitivities = np.abs(slopes / readings if self.minimised == "log" else slopes)
        spread = sensitivities.max() / sensitivities.min()
        assumed = "fraction of the signal" if self.minimised == "log" else "amount of signal"
        message = (
            f"the uncertainty comes from the scatter, which is taken to be the same {assumed} at every point. In "
            f"temperature that is {spread:.2g} times as much at one end of the range as at the other"
        )
        advice = (
            f'Say what the noise is in: "residual": "{self.minimised}" if this is so, or "temperature" if the noise '
            "is the source's. Or give each point its uncertainty."
        )
        if self.residual:
            return [Remark("noise_assumed", message)]
        return [Remark("noise_assumed", message, advice=advice, is_doubt=bool(spread > _EVEN_NOISE))]

    @property
    def conditions(self) -> tuple[str, ...]:
        return ("detector",) if self.has_detector else ()

    def _under(self, curve: Curve, conditions: Conditions) -> Curve:
        assert conditions.detector is not None
        self._require_detector(float(conditions.detector.values[0]))
        return with_condition(curve, _with_another_detector(self), conditions.detector)

    def table_note(self, conditions: Conditions) -> str | None:
        if self.has_detector and not conditions.detector:
            return "The readings are for a detector at the temperature that it had in the calibration."
        return None

    def blackbody_reading(self, curve: Curve, kelvin: float) -> float:
        """Without D, which describes the calibrated range only."""
        p = curve.equation.by_name(curve.parameters.values)
        b = p["B"] - p["A"] * p["D"] if self.variant == "schreiber" else p["B"]
        at = np.array([kelvin, self.kelvin(p.get(_DETECTOR, self.absolute_zero))])
        source, detector = np.maximum(p["C"] * self._planck(p["A"], b, at), 0.0).tolist()
        return float(source - detector if self.has_detector else source)

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        if wavelength is None:
            raise InvalidInput("give the pyrometer's `wavelength`, or a `reading` for every point")
        if self.has_detector or self.has_linearity:
            raise InvalidInput("a plan with a `detector` or a `linearity` needs a `reading` for every point")
        b = self.c2 / 2 * 0.01**2  # σ/λ₀ = 0.01, in Ramnath 2022, eq. 18
        return self._planck(wavelength, b, self.kelvin(reference))

    def _planck(self, a: Matrix | float, b: Matrix | float, kelvin: Vector) -> Matrix:
        with np.errstate(all="ignore"):
            return 1 / np.expm1(self.c2 / (a * kelvin + b))

    def _require_detector(self, temperature: float, pointer: str | None = None) -> None:
        if temperature <= self.absolute_zero:
            raise InvalidInput("the detector is not above absolute zero", code="out_of_domain", pointer=pointer)

    def _plausibility(self, curve: Curve, coldest: float) -> list[Remark]:
        """In a variant, D trades off against A and B, which then say little about the band."""
        if self.variant != "standard":
            return []
        (a, b), (slack_a, slack_b) = curve.parameters.values[:2], _SIGNIFICANT * curve.parameters.u[:2]
        widest = self.c2 / 2 * _WIDEST_BAND**2
        a_is_plausible = _PLAUSIBLE_A[0] - slack_a <= a <= _PLAUSIBLE_A[1] + slack_a
        if a_is_plausible and _LEAST_B * a * coldest - slack_b <= b <= widest + slack_b:
            return []
        message = (
            f"A = {a * 1e6:.4g} µm and B = {b * 1e6:.4g} µm·K are not those of a real band, whose A is near its "
            "wavelength and whose B is small and positive, so the equation may not hold between the points"
        )
        advice = (
            "Check the unit of the temperatures, and look for a signal that is not linear or has another zero: "
            "a thermopile needs its `detector`, and a dark signal `offset`."
        )
        return [Remark("implausible_parameters", message, advice=advice, is_doubt=True)]

    def _starts(self, problem: Problem) -> Iterator[Start]:
        """Each form starts from the solution of the next simpler one."""
        kelvin, signal, given = self.kelvin(problem.reference), problem.reading, self._given(problem.held)
        easiest: ResidualIn = "signal" if self.is_shifted else "log"
        if self.minimised != easiest:
            simpler = replace(self, residual=easiest)
            start = simpler._solution(problem)
            if self.offset:  # in the signal the coldest point counts for little, and may lie below the offset found
                misses = problem.evaluate(_residual(simpler).value, np.array([*start.values()]))[0]
                start["S0"] += misses[np.argmin(kelvin)]
            yield start
        elif self.variant == "schreiber":
            yield self._schreiber_start(problem)
        elif self.variant != "standard":
            yield replace(self, variant="standard")._solution(problem)
        elif self.is_shifted:
            yield self._scanned(kelvin, signal, given)
        elif "wavelength" in given:
            yield {"ln C": float(np.mean(np.log(signal) + self.c2 / (given["wavelength"] * kelvin)))}
        else:
            a, log_c = wien_line(kelvin, signal, self.c2)
            yield {"A": a, "wavelength": a, "ln C": log_c}
            if "sigma" not in given:
                yield _named(problem, search(kelvin[:, None], signal[:, None], self.c2)[:, 0])

    def _solution(self, problem: Problem) -> Start:
        """This model's unweighted fit to the points of another's problem."""
        design = self.design(problem.reference, problem.reading, problem.held)
        return _named(design.problem, solve(design, np.ones(len(problem.reading))))

    def _schreiber_start(self, problem: Problem) -> Start:
        """The optimum next to the simpler forms' if there is one, and otherwise the best of a search."""
        kelvin = self.kelvin(problem.reference)
        near, plain = (replace(self, variant=variant)._solution(problem) for variant in ("inverse-t", "standard"))
        guesses = [near | {"D": -near["D"] / near["B"]}]  # equal to first order in D/T, and far off if B is near zero
        guesses += [plain | {"D": share * kelvin.min()} for share in (0.5, -0.7, -0.3)]
        starts = [_ordered(problem, guess | {"B - AD": guess["B"]}) for guess in guesses]
        with suppress(NoSolution):
            found = solve(Design(problem, starts), np.ones(len(kelvin)))
            if not _has_pole(problem.residual.parameters(found, problem.held), kelvin):
                return _named(problem, found)
        if self.is_shifted:
            raise _no_schreiber("not_converged")
        return _named(problem, schreiber(kelvin, problem.reading, np.exp(near["ln C"]), self.c2))

    def _given(self, held: Vector) -> dict[str, float]:
        return dict(zip(self.held, held.tolist(), strict=True))

    def _scanned(self, kelvin: Vector, signal: Vector, given: dict[str, float]) -> Start:
        """The best of all bands: for each, the signal is linear in C and the offset."""
        wavelengths = np.array([given["wavelength"]]) if "wavelength" in given else WAVELENGTHS
        a, b = _band(wavelengths[:, None], np.array(given.get("sigma", 0.0)), self.c2)
        shapes = self._planck(np.where(a > 0, a, np.nan), b, kelvin)
        if self.has_detector:
            shapes -= self._planck(a, b, self.kelvin(np.array([given["detector"]])))
        best, c, offset = best_band(shapes, signal, self.offset)
        return {"A": wavelengths[best], "wavelength": wavelengths[best], "ln C": np.log(c), "S0": offset}

    def _restart(self, trials: Problem) -> Matrix:
        return search(self.kelvin(trials.reference), trials.reading, self.c2)


def _no_schreiber(code: str) -> NoSolution:
    message = (
        "these points cannot fix D in Schreiber's form: the fit has no optimum without a pole among them. Use the "
        "variant `inverse-t`, which is the same to first order in D/T, or `standard`"
    )
    return NoSolution(message, code=code, pointer="/model/variant")


def _has_pole(p: Vector, kelvin: Vector) -> bool:
    """Schreiber's form can meet a stray point with a pole beside it, and is then far out between the points."""
    a, b, _, d = p[:4]
    return any(kelvin.min() <= pole <= kelvin.max() for pole in (-d, -b / a))


def _named(problem: Problem, unknowns: Vector) -> Start:
    return dict(zip(problem.residual.unknowns, unknowns.tolist(), strict=True))


def _ordered(problem: Problem, start: Start) -> Vector:
    return np.array([start.get(name, 0.0) for name in problem.residual.unknowns])


def _band(wavelength: Value, sigma: Value, c2: float) -> tuple[Value, Value]:
    """A and B: Ramnath 2022, eqs. 17–18."""
    bandwidth = sigma * sigma / (wavelength * wavelength)
    return wavelength * (1 - 6 * bandwidth), c2 / 2 * bandwidth


def _exponent(model: SakumaHattori, temperature: Expr = REFERENCE) -> Expr:
    return substitute(parse(VARIANTS[model.variant][0]), {"T": model.kelvin(temperature), "c2": as_expr(model.c2)})


def _of_detector(model: SakumaHattori) -> Expr:
    return symbol("C") / expm1(_exponent(model, symbol(_DETECTOR))) if model.has_detector else as_expr(0)


def _offset(model: SakumaHattori) -> Expr:
    return symbol("S0") if model.offset else as_expr(0)


def _radiant(model: SakumaHattori) -> Expr:
    """C / (eˣ − 1) of the source, as the reading gives it."""
    signal = READING - _offset(model)
    return (linearity.linear(signal) if model.has_linearity else signal) + _of_detector(model)


def _formulas(model: SakumaHattori) -> tuple[Formula, ...]:
    exponent = VARIANTS[model.variant][0]
    right, note = f"C/(exp({exponent}) - 1)", f"T is in K, and c₂ = {model.c2!r} m·K"
    if model.has_detector:
        scale, offset = model.kelvin
        in_kelvin = f"({'' if scale == 1 else '5/9*'}{_DETECTOR} + {offset:.12g})" if offset else _DETECTOR
        right += f" - C/(exp({exponent.replace('T', in_kelvin)}) - 1)"
        note = f"T_d is the temperature of the detector, {note}"
    if model.has_linearity:
        return formula("S_lin", right, note), linearity.stated()
    return (formula("S", right + " + S0" * model.offset, f"S is the signal, {note}"),)


@lru_cache(maxsize=64)
def _equation(model: SakumaHattori) -> SymbolicEquation:
    a, b, c = symbols("ABC")
    unit, unit_of_d = model.axes.reading, VARIANTS[model.variant][1]
    parameters = [Parameter("A", "m", True), Parameter("B", "m*K"), Parameter("C", unit, True)]
    signal = c / expm1(_exponent(model)) - _of_detector(model)
    if unit_of_d:
        parameters.append(Parameter("D", unit_of_d))
    if model.offset:
        parameters.append(Parameter("S0", unit))
    if model.has_linearity:
        parameters += linearity.parameters(unit)
        signal = linearity.observed(signal)
    if model.has_detector:
        parameters.append(Parameter(_DETECTOR, model.axes.reference, is_condition=True))
    inverse = model.kelvin.back((model.c2 / log1p(c / _radiant(model)) - b) / a)  # Ramnath 2022, eq. 13
    return SymbolicEquation(
        predicts="reading",
        function=signal + _offset(model),
        inverse=None if unit_of_d or model.has_linearity else inverse,
        parameters=tuple(parameters),
        formulas=_formulas(model),
        reference_floor=model.absolute_zero,
        reading_floor=-np.inf if model.is_shifted else 0,
    )


@lru_cache(maxsize=64)
def _with_another_detector(model: SakumaHattori) -> SymbolicEquation:
    equation, moved = _equation(model), {_DETECTOR: symbol(_DETECTOR_IN_USE)}
    return replace(
        equation,
        function=substitute(equation.function, moved),
        inverse=equation.inverse and substitute(equation.inverse, moved),
        parameters=(*equation.parameters, equation.parameters[-1]._replace(name=_DETECTOR_IN_USE)),
    )


def _misfit(model: SakumaHattori) -> Expr:
    """The residual of one point, in the equation's parameters and ln C."""
    if model.minimised == "signal":
        return READING - _equation(model).function
    if model.minimised == "log":
        return log(_radiant(model)) - symbol("ln C") + log(expm1(_exponent(model)))
    # One Newton step on 1/x. That is exact where 1/x is linear in T, and in a variant it is all but linear.
    reciprocal = 1 / _exponent(model)
    return (reciprocal - 1 / log1p(symbol("C") / _radiant(model))) / gradient(reciprocal, [REFERENCE_NAME])[0]


@lru_cache(maxsize=64)
def _residual(model: SakumaHattori) -> Residual:
    a, d, log_c, sigma, wavelength, reduced_b = symbols(["A", "D", "ln C", "sigma", "wavelength", "B - AD"])
    unknowns, reported = ["A", "B", "ln C", "D"][: 3 if model.variant == "standard" else 4], {"C": exp(log_c)}
    if model.variant == "schreiber":  # the points fix B − AD far better than B or D
        unknowns[1], reported["B"] = "B - AD", reduced_b + a * d
    if "sigma" in model.held:  # Ramnath 2022, eq. 21
        unknowns = [name for name in ("wavelength", "ln C") if name not in model.held]
        reported["A"], reported["B"] = _band(wavelength, sigma, model.c2)
    if model.offset:
        unknowns.append("S0")
    held = [_DETECTOR if name == "detector" else name for name in model.held]
    return Residual(_equation(model), substitute(_misfit(model), reported), unknowns, held, reported=reported)
