"""Coefficients as they are copied from another laboratory's certificate."""


def typed_in(model, coefficients, span, units=("degC", "ohm")):
    return {
        "model": model,
        "units": dict(zip(("reference", "reading"), units, strict=True)),
        "parameters": [{"name": name, "value": value} for name, value in coefficients.items()],
        "range": span,
        "uncertainties": [{"reference": span[0], "expanded": 0.01, "k": 2}],
        "issuer": "Example Institute",
        "certificate_number": "E-1",
        "performed_on": "2025-03-01",
    }
