"""Analyses of raw data. Each stores a measurement, whose first output is its result."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from service.metrology.analyses.non_linearity import MAX_DEGREE
from service.schemas.base import Answer, Day, Flag, Integer, Name, NonNegative, Number, Positive, Request
from service.schemas.computing.calibrations import require_order
from service.schemas.computing.measurements import Measurement
from service.schemas.values.quantities import Quantity, Unit
from service.schemas.values.uncertainty import CoverageRequest

MAX_LOG_SAMPLES = 200_000
MAX_CYCLES = 1_000
MAX_SCAN_SAMPLES = 20_000
MAX_ADDITIONS = 2_000

Log = Annotated[list[Number], Field(min_length=2, max_length=MAX_LOG_SAMPLES)]
Scan = Annotated[list[Number], Field(min_length=2, max_length=MAX_SCAN_SAMPLES)]
Signals = Annotated[list[Positive], Field(min_length=1, max_length=MAX_ADDITIONS)]


def _example(**request: Any) -> ConfigDict:
    """Its data are simulated."""
    return ConfigDict(json_schema_extra={"examples": [request]})


def _require_pairs(request: Request, *names: str) -> None:
    lengths = [len(getattr(request, name)) for name in names]
    if len(set(lengths)) > 1:
        counted = ", ".join(f"`{name}` has {length}" for name, length in zip(names, lengths, strict=True))
        raise ValueError(f"these lists go together, entry by entry, but {counted}")


class AnalysisRequest(Request):
    name: Name | None = None
    """Names the measurement in lists and in certificates' chains. By default it says what was analysed."""
    performed_on: Day | None = None
    """The day on which the data were taken."""
    valid_until: Day | None = None
    """The last day on which it may be cited without a warning."""
    coverage: CoverageRequest | None = None
    """The coverage probability, or the fixed k, of the expanded uncertainties."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_order(self.performed_on, self.valid_until)
        return self


class Limits(Request):
    """Where one melt or freeze begins and ends, on the log's clock."""

    start: Number
    """The time at which the plateau begins, in seconds."""
    end: Number
    """The time at which the plateau ends, in seconds."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.end <= self.start:
            raise ValueError("`end` must be after `start`")
        return self


class PlateauRequest(AnalysisRequest):
    """A log of one fixed-point cell, over one cycle or many."""

    model_config = _example(
        times=list(range(0, 610, 10)),
        values=[
            round(1597.39 + 0.05 * x + 10 * x**9 + 0.001 * math.sin(99 * x), 3) for x in (i / 30 - 1 for i in range(61))
        ],
        unit="K",
        kind="melt",
    )

    analysis: Literal["plateau"] = "plateau"
    """Says what a stored request is. It need not be sent."""
    times: Log
    """The time of each sample in seconds, in order. Gaps are allowed."""
    values: Log
    """A temperature, or a signal that rises with it."""
    unit: Unit
    """The unit of the values."""
    kind: Literal["melt", "freeze"]
    """A melt's value is its point of inflection, and a freeze's its maximum after the undercool."""
    limits: Annotated[list[Limits], Field(min_length=1, max_length=MAX_CYCLES)] | None = None
    """The plateaus to take, in order. Without it they are found."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        _require_pairs(self, "times", "values")
        return self


class Cycle(Answer):
    """One melt or freeze."""

    start: float
    """Where it begins, in seconds. Send `start` and `end` back in `limits` to move them."""
    end: float
    """Where it ends, in seconds."""
    window: tuple[float, float]
    """The times of the samples that give its value: a melt's central half, or the top of a freeze."""
    time: float
    """The time of its point of inflection, or of its maximum."""
    value: float
    """The plateau's value in this cycle, in the log's unit."""
    u: float
    """The standard uncertainty of that value, from its noise and the choice of its limits."""


class PlateauMeasurement(Measurement):
    """Its output `plateau` is the mean of the cycles."""

    cycles: list[Cycle]
    """Each melt or freeze, in the order of time."""


class Effect(Request):
    """The instrument's size-of-source effect, by the direct or the indirect method."""

    diameters: Scan
    """The diameters of the source at which the effect was measured."""
    values: Scan
    """The effect, as a fraction of the signal. Only its changes with the diameter count."""
    u_rel: NonNegative | None = None
    """The relative standard uncertainty of those changes, common to all diameters."""
    u: NonNegative | None = None
    """The standard uncertainty of each value, independent of the others."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        _require_pairs(self, "diameters", "values")
        if not (self.u_rel or self.u):
            raise ValueError("give the effect's uncertainty: `u_rel`, `u` or both")
        return self


class Profile(Request):
    """A scan of the furnace's radiance, through the target."""

    positions: Scan
    """The positions along the scan, on one side of the target or on both."""
    values: Scan
    """The radiance, or a signal, in any unit. They are divided by that at the centre."""
    centre: Number = 0
    """The position of the target."""
    u_rel: NonNegative | None = None
    """The relative standard uncertainty of the radiance around the target, common to all positions."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        _require_pairs(self, "positions", "values")
        return self


class SizeOfSourceRequest(AnalysisRequest):
    """All lengths are in one unit. The output `factor` is what the furnace's glow has scaled the signal by."""

    model_config = _example(
        effect={"diameters": [3, 6, 12, 25, 50], "values": [0, 6e-5, 1e-4, 1.3e-4, 1.5e-4], "u_rel": 0.1},
        profile={"positions": [-20, -10, -5, 0, 5, 10, 20], "values": [0, 0.3, 0.95, 1, 0.95, 0.3, 0]},
        target_diameter=3,
    )

    analysis: Literal["size-of-source"] = "size-of-source"
    """Says what a stored request is. It need not be sent."""
    effect: Effect
    """The instrument's effect. It must reach from the target's diameter to where the furnace is dark."""
    profile: Profile
    """The radiance across the furnace in which the signal was measured."""
    target_diameter: Positive
    """The diameter that the signal is referred to, usually the cavity's aperture."""


class NonLinearityRequest(AnalysisRequest):
    """Flux additions, less the dark signal. The steps need not be doublings.

    The linear signal is S (1 + a1 x + a2 x² + a3 x³ + b ln x), with x = S / highest. The outputs are `a1`, `a2`, `a3`,
    `b`, and the `lowest` and `highest` signal.
    """

    model_config = _example(
        first=[1.0, 4.0, 16.0, 64.0, 250.0, 500.0],
        second=[1.1, 4.2, 15.0, 60.0, 240.0, 480.0],
        both=[2.09997, 8.20004, 30.9995, 123.993, 489.878, 979.525],
        unit="nA",
    )

    analysis: Literal["non-linearity"] = "non-linearity"
    """Says what a stored request is. It need not be sent."""
    first: Signals
    """The signal of one flux alone, for each addition."""
    second: Signals
    """The signal of the other flux alone."""
    both: Signals
    """The signal of the two fluxes together."""
    unit: Unit
    """The unit of the signals."""
    u_rel: NonNegative | None = None
    """The relative noise of each signal. Without it and `u`, the scatter of the additions gives it."""
    u: NonNegative | None = None
    """The noise of each signal that does not depend on its size."""
    degree: Annotated[Integer, Field(ge=0, le=MAX_DEGREE)] | None = None
    """The highest power of x. By default it is 1, or more where the additions call for it."""
    logarithmic: Flag = True
    """Whether `b` is fitted: a non-linearity that is the same at every doubling."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        _require_pairs(self, "first", "second", "both")
        if self.degree == 0 and not self.logarithmic:
            raise ValueError("with a `degree` of 0 and no `logarithmic` term, there is nothing to fit")
        return self


class Addition(Answer):
    signal: float
    """The signal of both fluxes together."""
    shortfall: float
    """(first + second) / both − 1, which is positive for a detector that saturates."""
    residual: float
    """The shortfall less that of the fitted function."""


class NonLinearityMeasurement(Measurement):
    degree: int
    """The highest power that was fitted. Higher ones are exactly zero."""
    additions: list[Addition]
    """Each addition with its residual, in the order of the request."""


class TemperatureDropRequest(AnalysisRequest):
    """The drop across a cavity's back wall, cos θ · ε σ T⁴ (d/k) (r/L)².

    The output `correction` is negative, since the cavity is colder than the metal: cite it as a component of the fixed
    point's temperature. `drop` is its size.
    """

    model_config = _example(
        temperature=2747.84,
        unit="K",
        emissivity=0.85,
        conductivity={"value": 36, "u_rel": 0.25},
        thickness={"value": 3, "u": 0.1},
        aperture_radius=1.5,
        length=34,
        length_unit="mm",
    )

    analysis: Literal["temperature-drop"] = "temperature-drop"
    """Says what a stored request is. It need not be sent."""
    temperature: Quantity
    """The temperature of the metal."""
    unit: Unit
    """The unit of the temperature. The outputs are differences in kelvin."""
    emissivity: Quantity
    """The emissivity ε of the wall's material."""
    conductivity: Quantity
    """k, the wall's thermal conductivity in W/(m·K)."""
    thickness: Quantity
    """The thickness d of the back wall."""
    aperture_radius: Quantity
    """The radius r of the cavity's aperture."""
    length: Quantity
    """The length L of the cavity."""
    length_unit: Unit
    """The unit of the thickness, the radius and the length."""
    angle: Quantity = 0
    """θ, in degrees, between the back wall's normal and the cavity's axis: 0 if it is flat, 30 for a 120° cone."""


AnyAnalysis = Annotated[
    PlateauRequest | SizeOfSourceRequest | NonLinearityRequest | TemperatureDropRequest, Field(discriminator="analysis")
]
