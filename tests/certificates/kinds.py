"""One simulated calibration of each kind that a temperature laboratory certifies."""

from tests import jobs
from tests.simulated import client_of, pyrometer, request, sprt

CORRECTIONS = {"type": "corrections"}
ACCREDITATION = {"body": "Example Accreditation", "number": "42", "statement": "It is a signatory to the ILAC MRA."}
AMBIENT = jobs.ROOM | {"humidity": {"value": 45, "unit": "% RH"}}


def example(api, name):
    """The job of a procedure that is shipped as an example."""
    [found] = [each for each in api.get("/v1/procedures/examples")["items"] if name in each["definition"]["name"]]
    return jobs.example_job(api, found | {"definition": found["definition"] | {"example": False}})


def indicator(pairs, units=("degC", "degC"), u=(0.01, 0.02), **more):
    """The request for an instrument that needs no equation."""
    return request(CORRECTIONS, units, pairs, *u, **more)


def thermometer(api, units=("degC", "degC"), u=(0.03, 0.04), **more):
    """Its errors are 0.1, 0.25 and −0.2, each with u = 0.05."""
    return api.calibrate(indicator([(0, 0.1), (50, 50.25), (100, 99.8)], units, u, **more))


def platinum_ohms(t, r0, a=3.9083e-3, b=-5.775e-7, c=-4.183e-12):
    """IEC 60751."""
    return r0 * (1 + a * t + b * t**2 + (c * (t - 100) * t**3 if t < 0 else 0))


def platinum(api, u=0.06, **more):
    """A Pt100 that is 0.02 Ω high at 0 °C, calibrated beyond both ends of class AA."""
    pairs = [(t, round(platinum_ohms(t, 100.02), 4)) for t in (-80, -40, 0, 100, 200, 300)]
    model = {"type": "callendar-van-dusen", "nominal": 100}
    return api.calibrate(request(model, ("degC", "ohm"), pairs, u, 0.001, reference_correlation="full", **more))


def one_point(api):
    return api.calibrate(indicator([(37.002, 37.1)], u=(0.01, {"resolution": 0.1})), api.instrument(name="Logger"))


def standard_thermometer(api):
    return api.calibrate(sprt(adjusted=False), api.instrument(name="SPRT"))


def client_of_an_sprt(api):
    """A thermometer that shows °C, beside an SPRT that was calibrated in kelvin."""
    standard = api.calibrate(sprt(units={"reference": "K", "reading": "ohm"}), api.instrument(name="SPRT"))
    points = [
        {
            "reference": {"calibration": standard["id"], "reading": {"value": ohms, "u": 2e-4}},
            "reading": {"value": shown, "resolution": 0.01},
        }
        for ohms, shown in ((25.50102, 0.05), (30.5443, 50.0), (35.5143, 100.1))
    ]
    return api.calibrate({"model": CORRECTIONS, "units": {"reference": "K", "reading": "degC"}, "points": points})


def citing_a_measurement(api):
    """Each reference is corrected by a stored measurement, and each reading is the mean of three."""
    inputs = [{"name": "top", "value": 50.02, "u": 0.004}, {"name": "bottom", "value": 50.0, "u": 0.004}]
    outputs = [{"name": "gradient", "unit": "K", "difference": True}]
    body = {"name": "Gradient", "inputs": inputs, "outputs": outputs, "equations": ["gradient = top - bottom"]}
    cited = {"name": "Gradient", "measurement": api.post("/v1/measurements", body)["id"], "output": "gradient"}
    points = [
        {
            "reference": {"value": t, "u": 0.005, "components": [cited]},
            "reading": {"observations": [round(1.001 * t + each, 2) for each in (0.02, 0.05, 0.09)]},
        }
        for t in (0, 50, 100)
    ]
    return api.calibrate({"model": CORRECTIONS, "units": {"reference": "degC", "reading": "degC"}, "points": points})


def doubtful(api):
    """A sound client of a standard whose points do not fit."""
    standard = api.calibrate(pyrometer(noise=0.01), api.instrument(name="Standard pyrometer"))
    return api.calibrate(client_of(standard["id"]), api.instrument(name="Pyrometer"))


KINDS = {
    "pyrometer": lambda api: example(api, "Pyrometer"),
    "infrared": lambda api: example(api, "Infrared"),
    "sprt": standard_thermometer,
    "pt100": lambda api: example(api, "Pt100"),
    "thermocouple": lambda api: example(api, "thermocouple"),
    "digital": lambda api: example(api, "Digital"),
    "one point": one_point,
    "client of an sprt": client_of_an_sprt,
    "citing a measurement": citing_a_measurement,
    "doubtful": doubtful,
}
