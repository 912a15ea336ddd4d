"""What ITS-90 asks of a platinum thermometer's calibration: which points fix what, and how pure the platinum is."""

from collections.abc import Callable

import numpy as np

from service.errors import InvalidInput
from service.metrology.arrays import Mask, Vector
from service.metrology.curves.model import Remark
from service.metrology.models.sprt.equation import ALUMINIUM, AT_WATER, Form, is_water, reaches_below_water
from service.metrology.thermometry.its90 import FIXED_POINTS, SUBRANGES, WATER, reference_ratio

NEAR = 1.0  # K: a point this near a fixed point stands for it

_HYDROGEN_POINTS = {"17 K": 17.035, "20.3 K": 20.27}
_LEAST_W_GALLIUM, _MOST_W_MERCURY, _LEAST_W_SILVER = 1.11807, 0.844235, 4.2844  # eqs. 8a–8c
_GREATEST_DEVIATION = 0.05  # of |W_r − 1|: even an industrial sensor has only 0.02


def points_that_fix(form: Form, kelvin: Vector) -> Mask:
    """(points, parameters). The water point alone fixes R_tpw, and the points up to aluminium alone fix a, b and c."""
    water = is_water(kelvin)
    columns, used = [water if water.any() else ~water], water.copy()
    for name in form.subranges:
        span = SUBRANGES[name]
        own = ~water & np.where(kelvin < WATER, reaches_below_water(span), span.high > WATER)
        used |= own
        terms = form.terms(span)
        beyond = own & (kelvin > ALUMINIUM + NEAR) & any("W_Al" in term for _, term in terms)
        wanted = [beyond if "W_Al" in term else own & ~beyond for _, term in terms]
        if any(len(set(kelvin[points])) < sum((points == p).all() for p in wanted) for points in wanted):
            raise InvalidInput(
                f"the sub-range {name} has too few points; ITS-90 takes {', '.join(span.points)}",
                code="too_few_points",
                pointer="/points",
            )
        columns += wanted
    if not used.all():
        raise InvalidInput(
            f"this point is on the other side of the water point from {form.subranges[0]}; add its sub-range",
            code="out_of_domain",
            pointer=f"/points/{np.argmin(used)}/reference",
        )
    return np.column_stack(columns)


def defining_points(form: Form) -> dict[str, float]:
    """The temperatures in kelvin at which the scale has these sub-ranges calibrated, ascending."""
    names = [name for span in form.spans for name in span.points]
    return {name: _HYDROGEN_POINTS.get(name) or FIXED_POINTS[name].kelvin for name in names}


def missing_points(form: Form, kelvin: Vector) -> list[str]:
    """The defining points that none of these stands for."""
    return [
        name
        for name, defined in defining_points(form).items()
        if np.abs(kelvin - defined).min() > (AT_WATER if name == "H2O" else NEAR)
    ]


def purity(form: Form, ratio_at: Callable[[float], float]) -> list[Remark]:
    """Eqs. 8a–8c, of which either of the first two suffices. `ratio_at` gives the fitted W at a temperature in K."""
    high, either = form.spans[-1].high, []
    if high > WATER:
        w = ratio_at(FIXED_POINTS["Ga"].kelvin)
        either.append((w >= _LEAST_W_GALLIUM, f"W(Ga) = {w:.6f} is below {_LEAST_W_GALLIUM}"))
    if reaches_below_water(form.spans[0]):
        w = ratio_at(FIXED_POINTS["Hg"].kelvin)
        either.append((w <= _MOST_W_MERCURY, f"W(Hg) = {w:.6f} is above {_MOST_W_MERCURY}"))
    faults = [] if any(passed for passed, _ in either) else [fault for _, fault in either]
    if high > ALUMINIUM and (w := ratio_at(FIXED_POINTS["Ag"].kelvin)) < _LEAST_W_SILVER:
        faults.append(f"W(Ag) = {w:.5f} is below {_LEAST_W_SILVER}")
    message = f"the thermometer fails the purity criteria of ITS-90: {' and '.join(faults)}"
    return [Remark("purity_criteria", message)] if faults else []


def departures(form: Form, kelvin: Vector, parameters: int) -> list[Remark]:
    """Where a fit of so many parameters to these points is not the interpolation that the scale defines."""
    defining, missing = np.array([*defining_points(form).values()]), missing_points(form, kelvin)
    remarks = []
    if len(kelvin) > parameters:
        message = (
            f"this is a least-squares fit of {parameters} parameters to {len(kelvin)} points, "
            "and not the interpolation that ITS-90 defines"
        )
        remarks.append(Remark("least_squares", message))
    elif missing or any(len(form.terms(span)) < len(span.terms) for span in form.spans):
        cause = f"it has no point at {', '.join(missing)}" if missing else "terms are dropped"
        remarks.append(Remark("not_its90", f"this is not the interpolation that ITS-90 defines: {cause}"))
    outside = (kelvin < defining.min() - NEAR) | (kelvin > defining.max() + NEAR)
    if outside.any():
        message = f"{outside.sum()} point(s) lie outside the sub-range, and are part of the fit"
        remarks.append(Remark("outside_subrange", message, int(np.argmax(outside))))
    return remarks


def of_stated_range(form: Form, kelvin: Vector, deviations: Vector) -> list[Remark]:
    """For a certificate's coefficients: `kelvin` are the ends of its range, and `deviations` are W − W_r there."""
    low, high, remarks = form.spans[0].low, form.spans[-1].high, []
    if kelvin[0] < low - NEAR or kelvin[1] > high + NEAR:
        message = f"the range goes beyond the {low} K to {high} K for which ITS-90 defines these coefficients"
        advice = "Check the `range` and the `subranges`. Beyond a sub-range, its deviation function is extrapolated."
        remarks.append(Remark("outside_subrange", message, advice=advice))
    if (np.abs(deviations) > _GREATEST_DEVIATION * np.abs(reference_ratio(kelvin) - 1).max()).any():
        message = f"W − W_r reaches {max(deviations, key=abs):.3g}, which is too much for a platinum thermometer"
        advice = "Check the power of ten of each coefficient."
        remarks.append(Remark("implausible_parameters", message, advice=advice, is_doubt=True))
    return remarks
