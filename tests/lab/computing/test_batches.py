"""A lookup in a batch gets the answer that it gets alone."""

import pytest

from tests.calling import Api
from tests.simulated import client_of, pyrometer, signal


def alone(api, lookup):
    query = {name.removesuffix("s"): value for name, value in lookup.items()}
    instrument = query.pop("instrument_id", None)
    path = f"/v1/instruments/{instrument}/uncertainty" if instrument else "/v1/uncertainty"
    return api.http.get(path, params=query | {"k": 3}, headers=api.headers).json()


@pytest.mark.parametrize("owner", [None, "Foundry"])
def test_each_has_its_own_rows_warnings_and_refusal(api, key_for, owner):
    standard = api.calibrate(pyrometer(allowances=[{"name": "drift", "u": 0.1, "per_year": True}]))
    own = api.instrument(serial="TWIN", manufacturer="A", owner="Foundry")
    api.instrument(serial="TWIN", manufacturer="B")
    api.calibrate(client_of(standard["id"], valid_until="2025-05-01"), own)
    api.calibrate(client_of(standard["id"], 2, performed_on="2025-06-01"), own)
    ageing = standard["instrument_id"]
    lookups = [
        *({"instrument_id": own, "readings": each} for each in ([1200], [1300, 1900], [5000], [1500])),
        {"instrument_id": own, "references": [1200]},
        {"instrument_id": own},
        *({"instrument_id": own, "readings": [1200], "on": on} for on in ("2025-04-01", "2025-05-15", "2020-01-01")),
        *({"serial": "TWIN", "readings": [1400]} | made for made in ({}, {"manufacturer": "A"}, {"manufacturer": "B"})),
        *({"instrument_id": ageing, "readings": [signal(1500)], "on": on} for on in ("2025-03-01", "2026-03-01")),
        *({"instrument_id": ageing, "readings": [reading]} for reading in (signal(1600), -1)),
        {"instrument_id": own, "readings": [1200], "junction": 0},
        {"instrument_id": "nothing"},
    ]
    caller = Api(api.http, key_for("customer", owner)) if owner else api
    items = caller.post("/v1/lookups", {"lookups": lookups, "coverage": {"k": 3}})["items"]
    assert 6 < sum(item["error"] is None for item in items) < len(items) - 4
    for lookup, item in zip(lookups, items, strict=True):
        wanted = alone(caller, lookup)
        if item["error"]:
            assert item["error"]["code"] == wanted["code"], lookup
        else:
            assert item["result"] == wanted | {"rows": [pytest.approx(row) for row in wanted["rows"]]}, lookup
