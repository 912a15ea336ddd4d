"""Simulated instruments, and the requests that calibrate them."""

import math
from pathlib import Path

import pytest

from service.lab.planning.catalogue import example
from service.metrology.models import MODELS

ROOT = Path(__file__).parents[1]
C2 = 0.014388
KELVIN = [1234.93, 1357.77, 1597.39, 2011.05, 2747.84]
ADDRESS = {"street": "1 Example Road", "post_code": "00100", "city": "Example", "country": "NZ"}
LABORATORY = {"name": "Example Laboratory", "address": ADDRESS}
CERTIFICATE = {"customer": {"name": "Example Foundry", "address": ADDRESS}, "signatory": "Head of laboratory"}


def outside(path):
    """A file that belongs to others, and is kept beside the checkout."""
    file = ROOT.parent / "shared" / path
    if not file.exists():
        pytest.skip(f"{path} belongs to others, and is not part of this repository")
    return file


def signal(kelvin, a=6.5e-7, b=3e-7, c=3.6e6):
    return c / math.expm1(C2 / (a * kelvin + b))


def request(model, units, pairs, u_reference, u_reading, **more):
    """An uncertainty that is None is left out, and one that is a dict is taken as it is."""

    def quantity(value, u):
        return {"value": value} | (u if isinstance(u, dict) else {"u": u})

    points = [{"reference": quantity(t, u_reference), "reading": quantity(r, u_reading)} for t, r in pairs]
    model = {"type": model} if isinstance(model, str) else model
    units = dict(zip(("reference", "reading"), units, strict=True))
    return {"model": model, "units": units, "points": points, "reference_correlation": "none"} | more


def pyrometer(kelvin=KELVIN, gain=1.0, noise=1e-4, **more):
    pairs = [(t, gain * signal(t) * (1 + noise * math.sin(t))) for t in kelvin]
    return request(more.pop("model", "sakuma-hattori"), ("K", "nA"), pairs, 0.1, {"u_rel": 5e-4}) | more


def thermopile_signal(celsius, detector=23.0):
    return signal(celsius + 273.15, 9.3e-6, 1.9e-4, 60) - signal(detector + 273.15, 9.3e-6, 1.9e-4, 60)


def thermopile(**more):
    pairs = [(t, thermopile_signal(t) + 1e-4 * math.sin(t)) for t in (-20, 10, 50, 100, 200, 300)]
    model = more.pop("model", {"type": "sakuma-hattori", "detector": {"value": 23.0, "u": 0.1}})
    return request(model, ("degC", "mV"), pairs, 0.05, 2e-4) | more


def client_of(standard, offset=0.5, **more):
    """A direct-reading pyrometer beside a standard that `pyrometer` calibrated."""
    points = [
        {
            "reference": {"calibration": standard, "reading": {"value": signal(t + 273.15), "u_rel": 2e-4}},
            "reading": {"value": t + offset * t / 1000, "u": 0.2},
        }
        for t in (1100, 1400, 1700, 2000)
    ]
    model = {"type": "polynomial", "degree": 1, "predicts": "correction", "origin": 1500}
    return {"model": model, "units": {"reference": "degC", "reading": "degC"}, "points": points} | more


def sprt(**more):
    ratios = {"Ar": 0.21595, "Hg": 0.844160811, "H2O": 1, "Sn": 1.892690545, "Zn": 2.568729028}
    points = [
        {"reference": {"fixed_point": name, "u": 3e-4}, "reading": {"value": 25.5 * w, "u": 5e-6}}
        for name, w in ratios.items()
    ]
    model = {"type": "its90-sprt", "subranges": ["Ar-H2O", "H2O-Zn"]}
    return {"model": model, "units": {"reference": "degC", "reading": "ohm"}, "points": points} | more


_INDICATOR = [(t, t + 0.05 + 2e-5 * t * t + 0.004 * math.sin(t)) for t in (0, 20, 45, 60, 80, 100)]
_BAND = {"unit": "nm", "wavelengths": [640, 645, 655, 660], "values": [0, 1, 1, 0]}
_DECAY = {"type": "expression", "expression": "a + b*x + lambda*x^2", "predicts": "reading"}
_DECAY["parameters"] = [{"name": "a", "start": 0}, {"name": "b", "start": 1}, {"name": "lambda", "start": 0}]
_PLANCK = {"type": "planck-integral", "responsivity": _BAND, "wavelength_shift": {"value": 0, "u": 3e-11}}

# Each model's own example, and further kinds of calibration under their own names or in its place.
EVERY_MODEL = {
    **{name: example(name) for name in MODELS},
    "sakuma-hattori": pyrometer(),
    **{name: pyrometer(model={"type": "sakuma-hattori", "variant": name}) for name in ("inverse-t", "inverse-t-cubed")},
    "two-point": pyrometer(KELVIN[1::3], model={"type": "sakuma-hattori", "sigma": {"value": 4e-9, "u": 1e-10}}),
    "planck-integral": pyrometer([1357.77], model=_PLANCK, table={"references": [1357.77, 2000]}),
    "its90-sprt": sprt(allowances=[{"name": "non-uniqueness", "expression": "1e-4 + 5e-7*abs(x)"}]),
    "polynomial": request({"type": "polynomial", "degree": 2}, ("degF", "degF"), _INDICATOR, None, None),
    "expression": request(_DECAY, ("psi", "mV"), _INDICATOR, 0.01, 0.01),
    "thermopile": thermopile(),
}
