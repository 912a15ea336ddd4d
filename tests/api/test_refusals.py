"""Bad input names its field and its cause, and stores nothing."""

import json

import pytest

from tests.simulated import pyrometer

JSON = {"Content-Type": "application/json"}


def spoilt(pointer, value):
    request = node = pyrometer()
    *path, last = (int(step) if step.isdigit() else step for step in pointer.split("/")[1:])
    for step in path:
        node = node[step]
    node[last] = value
    return request


@pytest.mark.parametrize(
    ("pointer", "value"),
    [
        ("/points/2/reading/u_rell", 0.1),
        ("/points/2/reading/u_rel", -0.1),
        ("/points/2/reading/value", "1.5"),
        ("/points/2/reading", -1),
        ("/points/2/reading/value", float("nan")),
        ("/points/1/reference", -5),
        ("/points/0/label", "a\0b"),
        ("/units/reference", "furlongs per nothing"),
        ("/model/type", "sakuma"),
        ("/model/variant", "other"),
        ("/table", {"start": 0, "stop": 1e9, "step": 1}),
        ("/performed_on", 20250301),
    ],
)
def test_the_field_is_named_and_nothing_is_stored(api, pointer, value):
    path, body = (
        f"/v1/instruments/{api.instrument()}/calibrations",
        {"performed_on": "2025-03-01"} | spoilt(pointer, value),
    )
    answer = api.http.post(path, content=json.dumps(body), headers=JSON)
    assert (answer.status_code, answer.headers["content-type"]) == (422, "application/problem+json")
    assert answer.json()["errors"][0]["pointer"] == pointer
    assert api.get(path)["items"] == []
    assert len(api.get("/v1/audit")["items"]) == 1


def test_a_falling_signal_is_unphysical(shared_api):
    request = pyrometer()
    for point in request["points"]:
        point["reading"]["value"] = 1 / point["reading"]["value"]
    assert shared_api.fit(request, 422)["code"] == "unphysical"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"[" * 100_000, "nested deeper"),
        (b'{"model": 1, "model": 2}', "more than once"),
        (b"{", "not JSON"),
        (b"\xff", "not UTF-8"),
        (b"", "empty"),
    ],
    ids=range(5),
)
def test_a_body_that_is_no_json(shared_api, content, cause):
    assert cause in shared_api.call("POST", "/v1/fits", 422, content=content, headers=JSON)["detail"]


@pytest.mark.parametrize(
    "more",
    [
        {"points": [{"reference": 1300, "reading": 1}] * 20_001},
        {"points": pyrometer(range(1300, 2301))["points"], "method": "gls"},
        {"table": {"start": 1300, "stop": 2300, "step": 0.01}},
        {"table": {"start": 1300, "stop": 2300, "step": 1, "include": ["budget"]}},
        {"table": {"start": 1300, "stop": 2299, "step": 1}, "monte_carlo": {"trials": 10**6}},
    ],
)
def test_limits(shared_api, more):
    assert shared_api.fit(pyrometer(**more), 422)["code"] == "limit_exceeded"


def test_a_body_over_the_limit_whether_or_not_it_is_chunked(server):
    for content in (b" " * 10_000_001, (b" " * 1_000_000 for _ in range(11))):
        assert server.http.post("/v1/fits", content=content, headers=JSON).status_code == 413


def test_a_misspelt_parameter_does_not_mean_its_default(shared_api):
    path = f"/v1/instruments/{shared_api.chain()[1]['instrument_id']}/uncertainty"
    assert shared_api.get(path, 422, date="2020-01-01")["errors"][0]["parameter"] == "date"
    assert "not both" in shared_api.get(path, 422, reference=1500, reading=1500)["detail"]
    shared_api.get(path, 422, reference="nan")
