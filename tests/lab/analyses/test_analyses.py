"""Size of source, non-linearity and temperature drop, and what all analyses have in common."""

import numpy as np
import pytest

from service.lab.analyses.running import analyse
from service.schemas.computing import analyses
from tests.calling import Api, codes
from tests.simulated import pyrometer

FORMS = (
    analyses.PlateauRequest,
    analyses.SizeOfSourceRequest,
    analyses.NonLinearityRequest,
    analyses.TemperatureDropRequest,
)
EXAMPLES = {form.model_fields["analysis"].default: form.model_json_schema()["examples"][0] for form in FORMS}


def run(api, name, status=None, **changes):
    return api.post(f"/v1/analyses/{name}", EXAMPLES[name] | changes, status)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_analysis_is_a_measurement_like_any_other(api, name):
    stored = run(api, name, 201)
    path, [result, *_] = f"/v1/measurements/{stored['id']}", stored["outputs"]
    assert api.get(path) == stored
    assert api.get(f"{path}/request") == EXAMPLES[name] | {"analysis": name}
    assert api.get(f"{path}/recomputation")["agrees"]
    assert api.get(f"{path}/plot") == api.post(f"/v1/analyses/{name}/plot", EXAMPLES[name])
    cited = {"measurement": stored["id"], "output": result["name"]}
    assert result["u"] > 0 == api.difference(cited, cited)["u"]
    api.post(f"{path}/withdraw", {"reason": "Another detector's data"})
    api.post("/v1/measurements", {"inputs": [cited | {"name": "x"}]}, 409)


def test_a_reader_may_try_and_not_store(api, key_for):
    reader = Api(api.http, key_for("reader"))
    assert reader.post("/v1/analyses/plateau", EXAMPLES["plateau"], 200, dry_run=True)["id"] is None
    run(reader, "plateau", 403)
    assert reader.get("/v1/measurements")["items"] == []


def test_one_correction_is_one_source_in_every_calibration(api):
    factor = run(api, "size-of-source")
    cited = {"name": "size of source", "measurement": factor["id"], "output": "factor"}
    request = pyrometer()
    for point in request["points"]:
        point["reading"] = {"value": point["reading"]["value"], "factors": [cited]}
        point["reference"] = point["reference"]["value"]
    reading = request["points"][1]["reading"]["value"]
    first, second = ({"calibration": api.calibrate(request)["id"], "reading": reading} for _ in range(2))
    alone = api.difference(first, {"value": 0})["u"]
    assert api.difference(first, second)["u"] < 1e-6 * alone


def test_size_of_source_in_closed_form(api):
    """With σ = 10⁻⁵ d and L = 1 − d/40, the integral from 4 to 40 is 10⁻⁵ · 36²/80."""
    effect = {"diameters": [60, 2, 11], "values": [6e-4, 2e-5, 1.1e-4], "u_rel": 0.1}
    for profile in (
        {"positions": [80, 100, 120], "values": [0, 7, 0], "centre": 100},
        {"positions": [0, 5, 20], "values": [1, 0.75, 0]},
    ):
        [factor] = run(api, "size-of-source", effect=effect, profile=profile, target_diameter=4)["outputs"]
        assert (factor["value"] - 1, factor["u"]) == pytest.approx((1.62e-4, 1.62e-5))


def test_a_uniform_source_needs_the_effect_at_two_diameters_only(api):
    effect = {"diameters": [3, 10, 20], "values": [1e-4, 3e-4, 4e-4], "u": 1e-5}
    answer = run(api, "size-of-source", effect=effect, profile={"positions": [-10, 10], "values": [1, 1]})
    assert (answer["outputs"][0]["value"] - 1, answer["outputs"][0]["u"]) == pytest.approx((3e-4, 2**0.5 * 1e-5))
    assert codes(answer) == ["profile_cut_short"]


@pytest.mark.parametrize("truth", [(3e-4, 0, 0), (0, 0, 1e-4), (2e-4, 3e-3, -5e-5)])
@pytest.mark.parametrize("stated", [{}, {"u_rel": 2e-5}])
def test_the_uncertainty_of_a_non_linearity_covers_the_truth(truth, stated):
    rng, covered = np.random.default_rng(1), []
    first = np.geomspace(1, 400, 14)
    fluxes = np.column_stack([first, 1.5 * first, 2.5 * first])
    signals = fluxes
    for _ in range(5):
        x = signals / signals.max()
        signals = fluxes / (1 + truth[0] * x + truth[1] * x**2 + truth[2] * np.log(x))
    ratio = np.array([0.1 - 1, 0.01 - 1, 0.001 - 1, np.log(0.1)])  # of f(S)/S at a tenth of the span to that at its top
    for _ in range(100):
        noisy = dict(zip(("first", "second", "both"), (signals * rng.normal(1, 2e-5, (14, 3))).T.tolist(), strict=True))
        answer = analyse(None, analyses.NonLinearityRequest(**noisy, **stated, unit="nA"))
        error = ratio @ ([each.value for each in answer.outputs[:4]] - np.insert(truth, 2, 0))
        covered.append(abs(error) <= answer.outputs[0].k * np.sqrt(ratio @ np.array(answer.covariance)[:4, :4] @ ratio))
    assert sum(covered) >= 90


def test_a_scatter_beyond_the_stated_noise_is_not_hidden(api):
    understated, unstated = run(api, "non-linearity", u_rel=1e-8), run(api, "non-linearity")
    assert codes(understated) == ["noise_understated"]
    assert understated["outputs"][0]["expanded"] == pytest.approx(unstated["outputs"][0]["expanded"])


def test_the_temperature_drop_in_closed_form(api):
    drop = 3**0.5 / 2 * 0.85 * 5.670374419e-8 * 2747.84**4 * 0.003 / 36 * (1.5 / 34) ** 2
    correction, size = run(api, "temperature-drop", temperature=2474.69, unit="C", angle=30)["outputs"]
    assert (correction["value"], size["value"]) == pytest.approx((-drop, drop))
    assert size["u"] == pytest.approx(drop * np.hypot(0.25, 0.1 / 3))
    assert correction["difference"]


EFFECT, ADDITIONS = EXAMPLES["size-of-source"]["effect"], EXAMPLES["non-linearity"]
MISTAKES = [
    ("plateau", {"times": [0, 2, 1], "values": [1, 2, 3]}, "/times/2"),
    ("size-of-source", {"target_diameter": 0.003}, "/target_diameter"),
    ("size-of-source", {"effect": EFFECT | {"diameters": [3, 4, 5, 6, 7]}}, "/effect/diameters"),
    ("size-of-source", {"effect": EFFECT | {"diameters": [3, 6, 6, 25, 50]}}, "/effect/diameters/2"),
    ("size-of-source", {"effect": EFFECT | {"values": [0, 60, 100, 130, 150]}}, "/effect/values"),
    ("size-of-source", {"profile": {"positions": [0, 20, 40], "values": [0, 1, 0]}}, "/profile/centre"),
    ("size-of-source", {"profile": {"positions": [-0.02, 0, 0.02], "values": [0, 1, 0]}}, "/profile/positions"),
    ("non-linearity", {"first": ADDITIONS["both"], "both": ADDITIONS["first"]}, "/both/0"),
    ("non-linearity", {"first": [1, 2], "second": [1, 2], "both": [2, 4]}, "/both"),
    ("non-linearity", {"first": [1] * 4, "second": [1] * 4, "both": [2] * 4}, "/both"),
    ("temperature-drop", {"length_unit": "m"}, "/thickness"),
    ("temperature-drop", {"angle": 120}, "/angle"),
    ("temperature-drop", {"emissivity": 85}, "/emissivity"),
    ("temperature-drop", {"unit": "nA"}, "/unit"),
]


def test_a_mistake_is_refused_at_its_field(api):
    for name, changes, pointer in MISTAKES:
        assert run(api, name, 422, **changes)["errors"][0]["pointer"] == pointer, changes
    assert api.get("/v1/measurements")["items"] == []
