"""Requests for the OpenAPI description, by the name of their schema. The data are simulated, and a test sends each."""

from typing import Any

_UNITS = {"reference": "degC", "reading": "nA"}
_POINTS = [
    {"label": label, "reference": {"value": celsius, "u": u}, "reading": {"value": signal, "u_rel": 2e-4}}
    for label, celsius, u, signal in (
        ("Cu", 1084.62, 0.02, 0.300266),
        ("Co-C", 1324.24, 0.07, 3.45987),
        ("Pt-C", 1738.0, 0.11, 59.8024),
        ("Re-C", 2474.0, 0.22, 1140.63),
    )
]
_PYROMETER = {"model": {"type": "sakuma-hattori"}, "units": _UNITS, "points": _POINTS}
_TABLE = {"references": [1100, 1500, 2000], "include": ["budget"]}

EXAMPLES: dict[str, dict[str, Any]] = {
    "FitRequest": {**_PYROMETER, "table": _TABLE},
    "CalibrationRequest": {**_PYROMETER, "performed_on": "2026-01-15"},
    "ImportRequest": {
        "model": {"type": "polynomial", "degree": 1, "predicts": "correction"},
        "units": {"reference": "degC", "reading": "degC"},
        "parameters": [{"name": "c0", "value": 0.02}, {"name": "c1", "value": -1e-4}],
        "covariance": [[1e-4, -5e-7], [-5e-7, 1e-8]],
        "range": [0, 100],
        "performed_on": "2026-01-15",
    },
    "EvaluateRequest": _TABLE,
    "BatchRequest": {"lookups": [{"serial": "P-1042", "references": [1500]}]},
    "MeasurementRequest": {
        "inputs": [
            {"name": "A0", "value": 4.9e-6, "u_rel": 1e-5},
            {"name": "lambda", "value": 7e-13, "u": 1e-13},
            {"name": "F", "value": 49.03, "u": 1e-4},
        ],
        "correlations": [{"between": ["A0", "lambda"], "r": -0.7}],
        "outputs": [{"name": "P", "start": 1e7, "unit": "Pa"}],
        "equations": ["P = F / (A0 * (1 + lambda * P))"],
    },
    "SchemesRequest": {
        "units": {"reference": "degC", "reading": "degC"},
        "points": [{"reference": {"value": celsius, "u": 0.02}} for celsius in (0, 20, 40, 120, 140, 160)],
        "schemes": [{"model": {"type": "natural-spline"}}, {"model": {"type": "polynomial", "degree": 2}}],
        "rows": 9,
    },
    "SubsetsRequest": {**_PYROMETER, "size": 3, "range": [1100, 2400]},
    "ResponsivityRequest": {
        "responsivity": {"unit": "nm", "wavelengths": [640, 645, 655, 660], "values": [0, 1, 1, 0]},
        "unit": "degC",
        "range": [1000, 2500],
        "rows": 7,
        "fixed_points": [1084.62, 1324.24, 1738, 2474],
    },
}
