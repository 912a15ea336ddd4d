"""The curves of the papers' figures, computed by the service. `post` sends a request and gives its answer."""

import numpy as np

# Saunders 2001, Table 1, in °C.
FIXED_POINT_SETS = {
    3: [1084.62, 1738, 2474],
    4: [1084.62, 1492, 1953, 2474],
    5: [1084.62, 1492, 1738, 2290, 2474],
    10: [961.78, 1084.62, 1153, 1329, 1492, 1657, 1738, 1953, 2290, 2474],
}
SECONDARY_PEAK = 2e-3  # chosen so that the three-parameter equation errs about as much as his does

EVEN, GAPPED = [3, 4, 5, 6, 7, 8], [1, 2, 3, 7, 8, 9]  # White 2017
SCHEMES = {
    "Lagrange": {"type": "lagrange"},
    "Straight lines": {"type": "linear"},
    "Natural spline": {"type": "natural-spline"},
    "Least-squares quadratic": {"type": "polynomial", "degree": 2},
}

# t90 in °C, and W of a simulated SPRT: W − W_r = −1.2e-4 (W − 1). Cadmium is a secondary point.
SPRT = {
    "Hg": (-38.8344, 0.844160811),
    "H2O": (0.01, 1.0),
    "Ga": (29.7646, 1.118124716),
    "In": (156.5985, 1.609728672),
    "Sn": (231.928, 1.892690545),
    "Cd": (321.069, 2.218998009),
    "Zn": (419.527, 2.568729028),
}


def assumed_filter():
    """Saunders's is not published. This one is 50 nm wide at 650 nm, with a small second peak at 850 nm."""
    nm = np.arange(560.0, 941.0)

    def peak(centre):
        return np.exp(-np.log(2) * ((nm - centre) / 25) ** 6)

    return {"unit": "nm", "wavelengths": nm.tolist(), "values": (peak(650) + SECONDARY_PEAK * peak(850)).tolist()}


def saunders(post, count, variant):
    """The temperatures from 900 °C to 3000 °C, with u and the interpolation error at each."""
    points = FIXED_POINT_SETS[count]
    request = {"responsivity": assumed_filter(), "unit": "degC", "range": [900, 3000], "rows": 211}
    analysis = post("/v1/plans/responsivity", request | {"fixed_points": points})
    t = [row["reference"] for row in analysis["rows"]]
    fit = {
        "model": {"type": "sakuma-hattori", "variant": variant},
        "units": {"reference": "degC", "reading": "1"},
        "points": [
            {"reference": {"value": celsius, "u": 0.1}, "reading": {"value": signal, "u_rel": 5e-4}}
            for celsius, signal in zip(points, analysis["fixed_point_signals"], strict=True)
        ],
        "table": {"references": t},
    }
    [errors] = [each["errors"] for each in analysis["variants"] if each["variant"] == variant]
    return np.array(t), _column(post("/v1/fits", fit), "u"), np.array(errors)


def white_2017(post, scheme, nodes, x):
    """u and the sensitivity functions at x, for nodes with u(y) = 1."""
    fit = {
        "model": SCHEMES[scheme],
        "units": {"reference": "1", "reading": "1"},
        "points": [{"reference": {"value": node, "u": 1}, "reading": node} for node in nodes],
        "table": {"readings": list(map(float, x)), "include": ["sensitivities"]},
    }
    answer = post("/v1/fits", fit)
    return _column(answer, "u"), _functions(answer)


def white_2001(post, subrange, names, t, *, order=None, method="ols", u_gallium=0.5):
    """u in mK, W and the sensitivity functions at t, with 0.1 mK at the water point and 0.5 mK at the others."""
    u = {"H2O": 0.1, "Ga": u_gallium}
    fit = {
        "model": {"type": "its90-sprt", "subranges": [subrange], "order": order},
        "units": {"reference": "degC", "reading": "1"},
        "method": method,
        "points": [
            {
                "label": name,
                "reference": {"value": SPRT[name][0], "u": u.get(name, 0.5) / 1e3},
                "reading": SPRT[name][1],
            }
            for name in ("H2O", *names)
        ],
        "table": {"references": list(map(float, t)), "include": ["sensitivities"]},
    }
    answer = post("/v1/fits", fit)
    return 1e3 * _column(answer, "u"), _column(answer, "ratio"), _functions(answer)


def _column(answer, field):
    return np.array([row[field] for row in answer["table"]["rows"]])


def _functions(answer):
    return np.array([row["sensitivities"]["functions"] for row in answer["table"]["rows"]])
