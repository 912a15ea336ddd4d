"""Straight-line calibrations in °C, whose results have closed forms."""


def line(offset=0.0, u=0.01, **more):
    """A standard whose references are its readings plus the offset."""
    return _request([({"value": t + offset, "u": u}, t) for t in (0, 100)], **more)


def against(standard, error=0.0, at=(10, 90), **more):
    """A client that reads `error` more than the standard, with u = 0.003 for each of the two readings."""
    pairs = [
        ({"calibration": standard["id"], "reading": {"value": t, "u": 0.003}}, {"value": t + error, "u": 0.003})
        for t in at
    ]
    return _request(pairs, **more)


def bowed(**more):
    """A parabola fitted with a line: χ² is about 8850 for 7 degrees of freedom."""
    pairs = [({"value": t, "u": 0.005}, {"value": t + 5e-5 * (t - 100) ** 2, "u": 0.003}) for t in range(0, 201, 25)]
    return _request(pairs, **more)


def _request(pairs, **more):
    return {
        "model": {"type": "polynomial", "degree": 1},
        "units": {"reference": "degC", "reading": "degC"},
        "points": [{"reference": reference, "reading": reading} for reference, reading in pairs],
    } | more
