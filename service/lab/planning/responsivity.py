"""What a spectral responsivity implies for a pyrometer's equation (Ramnath 2022, section 2.2; Saunders 2001)."""

import numpy as np

from service.errors import InvalidInput, NoSolution, pointing_at
from service.lab import units
from service.lab.computing import reporting
from service.lab.inputs.citations import Citations
from service.lab.inputs.entries import Entry
from service.lab.inputs.quantities import Resolver
from service.metrology.arrays import Vector
from service.metrology.curves.axes import KELVIN, Affine
from service.metrology.fitting import estimation
from service.metrology.models.sakuma_hattori import VARIANTS, SakumaHattori, Variant
from service.metrology.thermometry.radiometry import Pyrometer
from service.metrology.uncertainty.sources import NewSources
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.computing.planning import Estimate, ResponsivityAnswer, ResponsivityRequest, VariantError

_NARROW = 0.01  # σ/λ₀, below which Ramnath expects eqs. 17–19 to hold to a few millikelvin


def analyse(request: ResponsivityRequest) -> ResponsivityAnswer:
    """The effective wavelengths of a responsivity, and each Sakuma–Hattori variant's error between fixed points."""
    request = request.model_copy(update={"unit": units.as_temperature(request.unit)})
    with pointing_at("/unit"):
        to_kelvin = units.conversion(request.unit, "K")
    with pointing_at("/responsivity"):
        pyrometer = Pyrometer(request.responsivity.build(), request.refractive_index, request.c2)
        mean, sigma = pyrometer.responsivity.moments
    references = np.linspace(min(request.range), max(request.range), request.rows)
    entries = [Entry(each, request.unit, "", f"/fixed_points/{i}") for i, each in enumerate(request.fixed_points)]
    entries.append(Entry(references[0] if request.anchor is None else request.anchor, request.unit, "", "/anchor"))
    stated = to_kelvin(Resolver(Citations(None), NewSources()).estimates(entries).values)
    kelvin, fixed, anchor = to_kelvin(references), stated[:-1], stated[-1]
    signal = _signal(pyrometer, kelvin, "/range")
    fixed_signal = _signal(pyrometer, fixed, "/fixed_points")
    _signal(pyrometer, stated[-1:], "/anchor")

    extended = pyrometer.extended_wavelength(kelvin)
    columns = {
        "reference": references,
        "signal": signal,
        "limiting": pyrometer.limiting_wavelength(kelvin),
        "mean": pyrometer.mean_wavelength(kelvin, anchor),
        "extended": extended,
        "linear_residual": _residuals(1 / kelvin, extended, 1),
        "quadratic_residual": _residuals(1 / kelvin, extended, 2),
    }
    if not np.isfinite(list(columns.values())).all():
        raise InvalidInput("this responsivity is too negative to have effective wavelengths", pointer="/responsivity")

    warnings, variants = [], []
    if sigma > _NARROW * mean:
        message = f"σ/λ₀ is {sigma / mean:.2g}, so the estimates of A, B and C are only a start"
        warnings.append(Notice(code="wide_band", message=message, pointer="/responsivity", advice="Fit the points."))
    for variant in VARIANTS if len(fixed) else ():
        try:
            points = np.concatenate([fixed, fixed_signal])
            variants.append(_interpolation_error(variant, request.c2, points, kelvin, signal, to_kelvin))
        except InvalidInput as error:
            message = f"the {variant} variant is left out: {error.message}"
            warnings.append(Notice(code="variant_left_out", message=message, pointer="/fixed_points"))
    return ResponsivityAnswer.model_validate(
        {
            "mean_wavelength": mean,
            "sigma": sigma,
            "estimates": [Estimate(name=n, value=v) for n, v in zip("ABC", pyrometer.sakuma_hattori(), strict=True)],
            "rows": reporting.as_rows({name: values.tolist() for name, values in columns.items()}),
            "fixed_point_signals": fixed_signal.tolist(),
            "variants": variants,
            "warnings": warnings,
        }
    )


def _signal(pyrometer: Pyrometer, kelvin: Vector, pointer: str) -> Vector:
    if not ((kelvin > 0) & (kelvin < 1e6)).all():
        raise InvalidInput("the temperatures must lie between 0 K and 10⁶ K", code="out_of_domain", pointer=pointer)
    signal = pyrometer.signal(kelvin)
    if not (signal > 1e-200).all():
        raise NoSolution("this responsivity sees no signal at such a temperature", pointer=pointer)
    return signal


def _residuals(x: Vector, y: Vector, degree: int) -> Vector:
    basis = np.linalg.qr(np.vander((x - x.mean()) / (np.ptp(x) or 1.0), degree + 1, increasing=True))[0]
    residuals: Vector = y - basis @ (basis.T @ y)
    return residuals


def _interpolation_error(
    variant: Variant, c2: float, points: Vector, kelvin: Vector, signal: Vector, to_kelvin: Affine
) -> VariantError:
    model = SakumaHattori(axes=KELVIN, variant=variant, c2=c2)
    curve = estimation.fit(model, Estimates.exact(points), NewSources(), uncertainty_from="inputs").curve
    errors = (curve.at_readings(Estimates.exact(signal)).references.values - kelvin) / to_kelvin.scale
    fitted = zip(curve.equation.names, curve.parameters.values, strict=True)
    return VariantError(
        variant=variant,
        parameters=[Estimate(name=name, value=value) for name, value in fitted],
        errors=errors.tolist(),
        worst_error=np.abs(errors).max(),
    )
