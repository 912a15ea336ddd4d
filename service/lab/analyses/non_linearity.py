"""From flux additions to the function that makes a detector's signal linear."""

import numpy as np

from service.errors import InvalidInput, pointing_at
from service.lab.analyses import plots
from service.lab.analyses.reduction import Reduction
from service.metrology.analyses import non_linearity
from service.metrology.thermometry.linearity import COEFFICIENTS
from service.schemas.base import Notice
from service.schemas.computing.analyses import NonLinearityMeasurement, NonLinearityRequest

_LARGEST_SHORTFALL = 0.1  # beyond it, a row is a slip and no non-linearity


def reduce(request: NonLinearityRequest) -> Reduction:
    signals = np.column_stack([request.first, request.second, request.both])
    shortfall = non_linearity.shortfall(signals)
    if abs(shortfall[i := int(np.argmax(np.abs(shortfall)))]) > _LARGEST_SHORTFALL:
        first, second, both = signals[i]
        message = f"{both:g} is far from the sum of {first:g} and {second:g}; are the columns in the right order?"
        raise InvalidInput(message, code="not_an_addition", pointer=f"/both/{i}")
    u = np.hypot(signals * (request.u_rel or 0), request.u or 0) if request.u_rel or request.u else None
    with pointing_at("/both"):
        fitted = non_linearity.fit(signals, u, request.degree, request.logarithmic)
    span = {"lowest": float(signals.min()), "highest": float(signals.max())}
    coefficients = dict(zip(COEFFICIENTS, fitted.coefficients.tolist(), strict=True))
    measurement = {
        "name": "Non-linearity",
        "inputs": [{"name": name, "value": value, "unit": "1"} for name, value in coefficients.items()]
        + [{"name": name, "value": value, "unit": request.unit} for name, value in span.items()],
        "covariance": np.pad(fitted.covariance, (0, len(span))).tolist(),
        "covariance_dof": fitted.spare if fitted.from_residuals else None,
    }
    warnings = []
    if u is not None and fitted.from_residuals:
        message = (
            f"the additions scatter more than their stated noise explains (χ² = {fitted.chi_squared:.3g} for "
            f"{fitted.spare} degrees of freedom), so the uncertainty is taken from the scatter"
        )
        warnings.append(Notice(code="noise_understated", message=message, pointer="/both"))
    additions = [
        {"signal": signal, "shortfall": found, "residual": found - expected}
        for signal, found, expected in zip(request.both, shortfall.tolist(), fitted.fitted.tolist(), strict=True)
    ]
    return Reduction(
        measurement,
        lambda answer: plots.of_non_linearity(signals, fitted, request.unit, max(each.k for each in answer.outputs)),
        warnings,
        NonLinearityMeasurement,
        {"degree": fitted.degree, "additions": additions},
    )
