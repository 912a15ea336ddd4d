"""The Sakuma–Hattori model: which points it takes, what there is to say of its fits, and its curves in use."""

from dataclasses import dataclass

import numpy as np

from service.errors import InvalidInput, NoSolution
from service.metrology.arrays import Vector
from service.metrology.curves.conditions import Conditions, with_condition
from service.metrology.curves.curve import Curve, Range
from service.metrology.curves.equation import Equation
from service.metrology.curves.model import Example, Remark, Suits
from service.metrology.fitting.problem import Setup
from service.metrology.models.sakuma_hattori.equation import (
    DETECTOR,
    Form,
    ResidualIn,
    Variant,
    band,
    equation_of,
    planck,
    residual_of,
    with_another_detector,
)
from service.metrology.models.sakuma_hattori.searches import SignalFalls
from service.metrology.models.sakuma_hattori.starts import has_pole, no_schreiber, setup_of
from service.metrology.models.thermometer import Thermometer, naming_the_way_out
from service.metrology.thermometry import linearity
from service.metrology.thermometry.its90 import C2

_LONGEST_WAVELENGTH = 1e-3  # m: a greater figure is in another unit
_TYPICAL_BAND = 0.01  # σ/λ₀ of the pyrometer that a plan assumes
_SHORT_SPAN = 0.15  # of the highest temperature: over less, the signal is all but a straight Wien line
_EVEN_NOISE = 1.2  # where the residual's sensitivity varies by less, it does not matter what the noise is in
_AS_WARM, _CLEARLY_APART = 0.5, 10.0  # K, between a source and the detector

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
    def _form(self) -> Form:
        return Form(
            axes=self.axes,
            kelvin=self.kelvin,
            held=self.held,
            variant=self.variant,
            c2=self.c2,
            minimised=self.minimised,
            offset=self.offset,
            has_detector=self.has_detector,
            has_linearity=self.has_linearity,
        )

    def equation(self, count: int) -> Equation:
        return equation_of(self._form)

    def setup(self, reference: Vector, reading: Vector, held: Vector) -> Setup:
        form = self._form
        self.require_domain(reference, reading, -np.inf)
        with naming_the_way_out("a thermopile's signal needs its `detector`, and one with another zero an `offset`"):
            self.require_domain(reference, reading, equation_of(form).reading_floor)
        self.require_held(detector=self.has_detector, S_high=self.has_linearity)
        for name, value in form.given(held).items():
            if name == "detector":
                self._require_detector(value, "/model/detector")
                self._require_signs(reference, reading, value)
            elif name in ("sigma", "wavelength"):
                _require_metres(name, value)
        return setup_of(form, reference, reading, held)

    def ranges(self, equation: Equation, p: Vector, reference: Vector, reading: Vector) -> tuple[Range, Range]:
        if self.variant == "schreiber" and has_pole(p, self.kelvin(reference)):
            raise no_schreiber("not_converged")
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
        return no_schreiber(refusal.code) if self.variant == "schreiber" else refusal

    def remarks(self, curve: Curve, reference: Vector) -> list[Remark]:
        remarks = self._plausibility(curve, self.kelvin(reference).min())
        if self.has_linearity:
            p = curve.equation.by_name(curve.parameters.values)
            signals = np.array(curve.reading_range) - p.get("S0", 0.0)
            remarks += linearity.remarks(p["S_low"], p["S_high"], signals, self.axes.reading)
        return remarks

    def remarks_on_import(self, curve: Curve) -> list[Remark]:
        advice = "Check that A is in m, and B in m·K."
        return [each._replace(advice=advice) for each in self._plausibility(curve, self.kelvin(curve.range[0]))]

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
        return with_condition(curve, with_another_detector(self._form), conditions.detector)

    def table_note(self, conditions: Conditions) -> str | None:
        if self.has_detector and not conditions.detector:
            return "The readings are for a detector at the temperature that it had in the calibration."
        return None

    def blackbody_reading(self, curve: Curve, kelvin: float) -> float:
        """Without D, which describes the calibrated range only."""
        p = curve.equation.by_name(curve.parameters.values)
        b = p["B"] - p["A"] * p["D"] if self.variant == "schreiber" else p["B"]
        at = np.array([kelvin, self.kelvin(p.get(DETECTOR, self.absolute_zero))])
        source, detector = np.maximum(p["C"] * planck(p["A"], b, at, self.c2), 0.0).tolist()
        return float(source - detector if self.has_detector else source)

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        if wavelength is None:
            raise InvalidInput("give the pyrometer's `wavelength`, or a `reading` for every point")
        if self.has_detector or self.has_linearity:
            raise InvalidInput("a plan with a `detector` or a `linearity` needs a `reading` for every point")
        _, b = band(wavelength, _TYPICAL_BAND * wavelength, self.c2)
        return planck(wavelength, b, self.kelvin(reference), self.c2)

    def _require_detector(self, temperature: float, pointer: str | None = None) -> None:
        if temperature <= self.absolute_zero:
            raise InvalidInput("the detector is not above absolute zero", code="out_of_domain", pointer=pointer)

    def _require_signs(self, reference: Vector, reading: Vector, detector: float) -> None:
        """A thermopile's signal is positive for a source that is warmer than its detector, and zero for one as warm."""
        if self.offset:
            return
        warmer, unit = self.kelvin.scale * (reference - detector), self.axes.reference
        if (wrong := (warmer * reading < 0) & (np.abs(warmer) > _CLEARLY_APART)).any():
            i = int(np.argmax(wrong))
            raise InvalidInput(
                f"the signal at {reference[i]:.6g} {unit} has the wrong sign for a detector at {detector:.6g} {unit}. "
                "Check the unit of the `detector` and the sign of the readings, or fit an `offset`",
                code="unphysical",
                pointer="/model/detector",
            )
        needed = len(residual_of(self._form).unknowns)
        if len(set(reference.tolist())) >= needed > len(set(reference[np.abs(warmer) > _AS_WARM].tolist())):
            raise InvalidInput(
                f"a point at the detector's own temperature gives no signal, and the model needs {needed} others; "
                "add a point, or give the responsivity's known `sigma`",
                code="too_few_points",
                pointer="/points",
            )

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


def _require_metres(name: str, value: float) -> None:
    if not 0 <= value < _LONGEST_WAVELENGTH or (name == "wavelength" and value == 0):
        raise InvalidInput(f"{name} is in metres, so {value:g} is not plausible", pointer=f"/model/{name}")
