"""Every released format opens whole, with the answers that it gave. Later releases may add fields."""

import gzip
import json

import pytest

from tests.calling import Api
from tests.store.freezing import FOLDER, RETRY, answer


def assert_holds(found, wanted, place):
    if isinstance(wanted, dict):
        for key, value in wanted.items():
            assert_holds(found[key], value, f"{place}/{key}")
    elif isinstance(wanted, list):
        for i, pair in enumerate(zip(found, wanted, strict=True)):
            assert_holds(*pair, f"{place}/{i}")
    else:
        assert found == (pytest.approx(wanted, rel=1e-7, abs=1e-12) if isinstance(wanted, float) else wanted), place


@pytest.mark.parametrize("name", ["0001"])
def test_a_frozen_database_gives_the_same_answers(name, calchain, settings, open_client, tmp_path):
    database, expected = (gzip.decompress((FOLDER / f"{name}.{suffix}.gz").read_bytes()) for suffix in ("db", "json"))
    (tmp_path / "frozen.db").write_bytes(database)
    assert calchain("restore", tmp_path / "frozen.db").status == calchain("audit", "verify").status == 0
    expected = json.loads(expected)
    api = Api(open_client(settings), {"Authorization": f"Bearer {expected['key']}"})
    for path, wanted in expected["answers"].items():
        assert_holds(answer(api, path), wanted, path)
    for kind in ("calibrations", "measurements"):
        for item in api.get(f"/v1/{kind}")["items"]:
            assert api.get(f"/v1/{kind}/{item['id']}/recomputation")["agrees"], item
    assert api.call("POST", "/v1/instruments", 201, **RETRY)["serial"] == "retried"
