"""Chains, degrees of freedom and exported archives, against the GUM Tree Calculator."""

import json

import GTC
import numpy as np
import pytest
from GTC import persistence, type_b

from tests.calling import column
from tests.simulated import C2, KELVIN, client_of, pyrometer, signal


def through_three_points(t, signals):
    """GTC has no non-linear fit, but three points leave one equation for C."""

    def line(log_c):
        y = [C2 / GTC.log(1 + GTC.exp(log_c) / each) for each in signals]
        a = (y[2] - y[0]) / (t[2] - t[0])
        return a, y[0] - a * t[0], (y[1] - y[0] - a * (t[1] - t[0])) * 1e6

    log_c = GTC.function.implicit(lambda each: line(each)[2], 13, 19, 1e-13)
    a, b, _ = line(log_c)
    return lambda reading: (C2 / GTC.log(1 + GTC.exp(log_c) / reading) - b) / a


def test_a_chain_of_three_with_a_second_route_back(shared_api):
    points = KELVIN[::2]
    request = pyrometer(points, noise=0)
    for point in request["points"]:
        point["reference"]["dof"] = 5
    national = shared_api.calibrate(request)
    peer_national = through_three_points(
        [GTC.ureal(t, 0.1, 5) for t in points], [GTC.ureal(signal(t), 5e-4 * signal(t)) for t in points]
    )

    request = pyrometer([1300, 1900, 2600], gain=2, noise=0)
    for point in request["points"]:
        point["reference"] = {"calibration": national["id"], "reading": signal(point["reference"]["value"])}
    transfer = shared_api.calibrate(request)
    peer_transfer = through_three_points(
        [peer_national(signal(t)) for t in (1300, 1900, 2600)],
        [GTC.ureal(2 * signal(t), 1e-3 * signal(t)) for t in (1300, 1900, 2600)],
    )

    routes = [
        (1400, transfer, peer_transfer, 2),
        (1800, national, peer_national, 1),
        (2400, transfer, peer_transfer, 2),
    ]
    request = {"model": {"type": "polynomial", "degree": 1}, "units": {"reference": "K", "reading": "K"}}
    request["points"] = [
        {"reference": {"calibration": ours["id"], "reading": gain * signal(t)}, "reading": {"value": t, "u": 0.2}}
        for t, ours, _, gain in routes
    ]
    client = shared_api.calibrate(request)
    line = type_b.line_fit([GTC.ureal(t, 0.2) for t, *_ in routes], [peer(g * signal(t)) for t, _, peer, g in routes])

    answer = shared_api.evaluate(client, readings=[1500, 2300], include=["covariance"])
    wanted = [line.intercept + line.slope * reading for reading in (1500, 2300)]
    assert column(answer, "reference") == pytest.approx([each.x for each in wanted], abs=1e-6)
    assert column(answer, "u") == pytest.approx([each.u for each in wanted], rel=1e-6)
    assert column(answer, "dof") == pytest.approx([each.df for each in wanted], rel=1e-5)
    assert answer["covariance"][0][1] == pytest.approx(GTC.get_covariance(*wanted), rel=1e-6)


def test_two_archives_keep_their_correlation(shared_api):
    standard = shared_api.calibrate(pyrometer())
    clients = [shared_api.calibrate(client_of(standard["id"], offset)) for offset in (0.5, -0.3)]
    values = []
    for client in clients:
        text = shared_api.http.get(f"/v1/calibrations/{client['id']}/gtc").text
        archive = persistence.loads_json(text)
        values.append(1800 + archive["c0"] + archive["c1"] * (1800 - 1500))
        assert json.loads(text)["CLASS"] == "Archive"
    inputs = [
        {"name": name, "calibration": each["id"], "reading": 1800} for name, each in zip("ab", clients, strict=True)
    ]
    ours = shared_api.post("/v1/measurements", {"inputs": inputs})
    covariance = [[GTC.get_covariance(a, b) for a in values] for b in values]
    assert np.array(ours["covariance"]) == pytest.approx(np.array(covariance), rel=1e-9)
    assert ours["correlation"][0][1] > 0.2
