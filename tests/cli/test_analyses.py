"""calchain analyse, on simulated data."""

import numpy as np
import pytest

from service.schemas.computing.analyses import TemperatureDropRequest
from tests.simulated_logs import LEVEL, simulated_log


def table(heading, *columns):
    return "\n".join([heading, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def test_a_plateau_is_found_drawn_and_stored(calchain, refusal_of, api, file, tmp_path):
    log = file(table("t / s,T", *simulated_log(np.random.default_rng(1))))
    plateau = ("analyse", "plateau", log, "--kind", "melt")
    assert "--unit" in refusal_of(*plateau)
    assert calchain(*plateau, "--unit", "K", "--dry-run").out.endswith("nothing was stored.\n")
    done = calchain(*plateau, "--unit", "K", "--plot", "melt.png")
    [stored] = api.get("/v1/measurements")["items"]
    assert stored["id"] == done.out.split()[-1]
    assert api.get(f"/v1/measurements/{stored['id']}")["outputs"][0]["value"] == pytest.approx(LEVEL, abs=0.01)
    assert "1597.3" in done.out
    assert (tmp_path / "melt.png").read_bytes().startswith(b"\x89PNG")


def test_a_uniform_furnace_adds_the_whole_size_of_source_effect(answer_of, file):
    effect = file(table("d / mm,SSE", [3, 20, 50], [0, 1e-4, 2e-4]), "effect.csv")
    profile = file(table("x / mm,L", range(-25, 26, 5), [1] * 11), "profile.csv")
    answer = answer_of("analyse", "size-of-source", effect, profile, "--target-diameter", 3, "--u-rel", 0.1)
    assert answer["outputs"][0]["value"] == pytest.approx(1.0002, abs=1e-7)


def test_non_linearity_is_the_apis(answer_of, api, file):
    fluxes = [2.0**i for i in range(8)]
    both = [2 * flux * (1 - 1e-5 * flux) for flux in fluxes]
    additions = file(table("a / nA,b / nA,both / nA", fluxes, fluxes, both))
    answer = answer_of("analyse", "non-linearity", additions, "--u-rel", 1e-5, "--dry-run")
    request = {"first": fluxes, "second": fluxes, "both": both, "unit": "nA", "u_rel": 1e-5}
    assert answer == api.post("/v1/analyses/non-linearity", request, dry_run=True)


def test_a_temperature_drop_is_the_apis(answer_of, api, file):
    [request] = TemperatureDropRequest.model_json_schema()["examples"]
    answer = answer_of("analyse", "temperature-drop", file(request, encoding="utf-16"), "--dry-run")
    assert answer == api.post("/v1/analyses/temperature-drop", request, dry_run=True)
