"""A simulated laboratory's standard, procedure and jobs."""

from tests.simulated import CERTIFICATE, LABORATORY, request

DAY = "2025-06-02"
THERMOMETER = {"model": {"type": "corrections"}, "units": {"reference": "degC", "reading": "degC"}}
ROOM = {"temperature": {"min": 22, "max": 24, "unit": "degC"}}
COMPLETE = CERTIFICATE | {
    "place": {"kind": "laboratory"},
    "method": "By comparison.",
    "ambient": ROOM,
    "traceability": "To a national standard.",
}


def describe(api, **more):
    api.call("PUT", "/v1/laboratory", json=LABORATORY | more)


def thermometer(errors=(0.01, 0.02, 0.03), u=0.01, **more):
    """The request for an indicating thermometer with these errors at 0, 50 and 100 °C."""
    pairs = [(t, t + error) for t, error in zip((0, 50, 100), errors, strict=True)]
    model = {"type": "polynomial", "degree": 2, "predicts": "correction"}
    return request(model, ("degC", "degC"), pairs, u, u, reference_correlation="none", adjusted=False) | more


def standard(api, instrument=None, high=1100, correction=0.0, u=0.002, **more):
    """A reference thermometer that reads `correction` too low, from −50 °C up."""
    pairs = [(t, t - correction) for t in (-50, high)]
    model = {"type": "polynomial", "degree": 1, "predicts": "correction"}
    fit = request(model, ("degC", "degC"), pairs, u, u / 10, reference_correlation="full")
    return api.calibrate(fit | more, instrument or api.instrument(name="Reference thermometer"))


def resistance_standard(api):
    """A platinum thermometer, whose readout holds its coefficients."""
    pairs = [(t, 100 + 0.385 * t) for t in (-50, 1100)]
    fit = request(
        {"type": "polynomial", "degree": 1}, ("degC", "ohm"), pairs, 0.002, 1e-4, reference_correlation="full"
    )
    return api.calibrate(fit, api.instrument(name="Reference thermometer"))


def procedure(api, cited=None, status=None, **more):
    standards = [{"name": "reference", "instrument_id": cited["instrument_id"]}] if cited else []
    return api.post("/v1/procedures", {"name": "Bath", **THERMOMETER, "standards": standards} | more, status)


def readings(errors=(0.01, 0.02, 0.03)):
    return [{"standard_reading": t, "reading": t + error} for t, error in zip((0, 50, 100), errors, strict=True)]


def job(api, status=None, **more):
    instrument = {} if {"instrument", "instrument_id"} & set(more) else {"instrument_id": api.instrument()}
    body = {"procedure": "Bath", "performed_on": DAY, "points": readings(), **instrument} | more
    return api.post("/v1/jobs", body, status)


def example_job(api, example):
    """Store an example with standards of this laboratory, and run it on its simulated readings."""
    definition = example["definition"]
    standards = [
        each | {"serial": None, "instrument_id": resistance_standard(api)["instrument_id"]}
        for each in definition.get("standards", [])
    ]
    api.post("/v1/procedures", definition | {"standards": standards}, 201)
    instrument = {"serial": definition["name"][:12], "name": definition["name"], "owner": "Example Foundry"}
    return job(api, 201, procedure=definition["name"], instrument=instrument, **example["readings"])
