"""Simulated calibrations whose truth is known: the instruments, and the ways in which users state an uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from service.lab.computing import calibrations, fits
from service.lab.context import Lab, new_id
from service.lab.records import instruments
from service.metrology.fitting.fitted_model import FittedModel
from service.metrology.models import MODELS
from service.schemas.computing.calibrations import CalibrationRequest
from service.schemas.computing.fits import FitRequest
from service.schemas.register.instruments import InstrumentRequest

FITTED = [name for name, model in MODELS.items() if issubclass(model, FittedModel)]
METHODS = ("ols", "wls", "gls")
POINTS = 12
REPEATS = 3
UNEVEN = 10  # the noise at the top of the range, over that at the bottom
SHARED = 10  # a shared effect, over the noise


@dataclass(frozen=True, eq=False)
class Instrument:
    """Its true points, the noise of each in the reference unit, and the uncertainty of any scale that they share."""

    lab: Lab
    model: dict
    units: dict
    references: np.ndarray
    readings: np.ndarray
    slopes: np.ndarray  # d reference / d reading
    noise: float
    scale: float | None = None

    @staticmethod
    def from_example(lab, name, **options):
        """The truth is the curve through the model's example, and the noise is that example's."""
        example = MODELS[name].example
        units = dict(zip(("reference", "reading"), example.units, strict=True))
        held = {key: each["value"] for key, each in example.options.items() if isinstance(each, dict) and "u" in each}
        model = {"type": name} | {key: each for key, each in example.options.items() if key not in held} | options
        references = sorted(reference for reference, _ in example.points)
        if len(references) == 1:
            references.append(2 * references[0])
        while len(references) < POINTS:
            widest = np.argmax(np.diff(references))
            references.insert(widest + 1, (references[widest] + references[widest + 1]) / 2)
        points = [
            {
                "reference": {"value": reference, **example.reference_uncertainty},
                "reading": {"value": reading, **example.reading_uncertainty},
            }
            for reference, reading in example.points
        ]
        request = {"model": model | held, "units": units, "points": points, "table": {"references": references}}
        rows = fits.fit(lab, FitRequest.model_validate(request)).table.rows
        readings, slopes, u = np.array([(row.reading, row.slope, row.u) for row in rows]).T
        return Instrument(lab, model, units, np.array(references), readings, slopes, float(np.median(u)))

    @staticmethod
    def long_line(lab):
        """So many points under so uncertain a scale would pull gls far down, but for the adjusted points."""
        values, units = np.linspace(10, 100, 80), {"reference": "W", "reading": "W"}
        return Instrument(lab, {"type": "polynomial", "degree": 1}, units, values, values, np.ones(80), 0.25, 0.03)

    @staticmethod
    def gauge(lab):
        """A pressure gauge that reads a little high, with a table of corrections."""
        values, units = np.linspace(100, 1200, POINTS), {"reference": "kPa", "reading": "kPa"}
        return Instrument(lab, {"type": "corrections"}, units, values, values + 0.5, np.ones(POINTS), 0.05)

    @cached_property
    def standard(self):
        """A stored standard that reads the reference directly: its id, the ends of its range, and its u there."""
        ends = self.references[[0, -1]]
        u = np.full(2, SHARED * self.noise) if self.scale is None else self.scale * ends
        points = [{"reference": {"value": end, "u": each}, "reading": end} for end, each in zip(ends, u, strict=True)]
        request = {
            "performed_on": "2025-03-01",
            "model": {"type": "polynomial", "degree": 1},
            "units": {"reference": self.units["reference"], "reading": "1"},
            "points": points,
        }
        registered = instruments.register(self.lab, InstrumentRequest(serial=new_id()))
        stored = calibrations.calibrate(self.lab, registered.id, CalibrationRequest.model_validate(request))
        return stored.id, ends, u


class Way(NamedTuple):
    """A way of stating uncertainty.

    `simulate(instrument, truth, z)` gives the references and the readings of one calibration, as Quantities, and the
    standard deviation of a point in the reference unit. The readings are simulated about `truth`. `z` is
    (REPEATS + 1, points), and holds standard normal draws: the last row is for shared effects.
    """

    simulate: Callable[[Instrument, np.ndarray, np.ndarray], tuple[list, list, np.ndarray]]
    uncertainty_from: str = "inputs"
    methods: tuple[str, ...] = METHODS


def _measured(truth, u, z, **more):
    return [{"value": value, "u": each, **more} for value, each in zip(truth + u * z, u, strict=True)]


def _noise(instrument, uneven=False):
    return instrument.noise * np.interp(
        instrument.references, instrument.references[[0, -1]], [1, UNEVEN if uneven else 1]
    )


def _known(instrument, truth, z, uneven=False):
    u = _noise(instrument, uneven)
    references = _measured(instrument.references, u, z[0])
    return references, _measured(truth, u / np.abs(instrument.slopes), z[1]), u * 2**0.5


def _repeats(instrument, truth, z, uneven=False):
    u = _noise(instrument, uneven)
    observations = truth + u / instrument.slopes * z[:REPEATS]
    return (
        instrument.references.tolist(),
        [{"observations": each} for each in observations.T.tolist()],
        u / REPEATS**0.5,
    )


def _shared(instrument, truth, z):
    u, offset = _noise(instrument), SHARED * instrument.noise
    components = [{"name": "standard", "u": offset, "shared": True}]
    return _measured(instrument.references + offset * z[-1, 0], u, z[0], components=components), truth.tolist(), u


def _relative(instrument, truth, z):
    as_reference = np.abs(instrument.readings * instrument.slopes)
    own = float(np.median(instrument.noise / as_reference))
    scale = instrument.scale or SHARED * own
    components = [{"name": "scale", "u_rel": scale, "shared": True}]
    values = truth * (1 + own * z[0]) * (1 + scale * z[-1, 0])
    readings = [{"value": value, "u_rel": own, "components": components} for value in values]
    return instrument.references.tolist(), readings, own * as_reference


def _cited(instrument, truth, z):
    (standard, ends, u_ends), u = instrument.standard, _noise(instrument)
    errors = np.interp(instrument.references, ends, u_ends * z[-1, :2])
    shown = _measured(instrument.references + errors, u, z[0])
    return [{"calibration": standard, "reading": reading} for reading in shown], truth.tolist(), u


def _bare(instrument, truth, z):
    u = _noise(instrument)
    return (instrument.references + u * z[0]).tolist(), truth.tolist(), u


WAYS = {
    "known, even": Way(_known),
    "known, uneven": Way(partial(_known, uneven=True)),
    "3 repeats, even": Way(_repeats),
    "3 repeats, uneven": Way(partial(_repeats, uneven=True)),
    "shared": Way(_shared),
    "shared, with `both`": Way(_shared, "both"),
    "relative": Way(_relative),
    "cited": Way(_cited),
    "residuals": Way(_bare, "residuals", ("ols",)),  # bare points have no weights
    "residuals, weighted": Way(partial(_known, uneven=True), "residuals", ("wls", "gls")),
}
