"""Every released format opens whole, with the answers that it gave. Later releases may add fields."""

import gzip
import json
from contextlib import closing

import pytest
from alembic import command
from sqlalchemy import MetaData, insert, select

from service.store import schema
from service.store.database import Database
from tests.calling import Api
from tests.store.freezing import FOLDER, RETRY, answer

FROZEN = sorted(file.name.removesuffix(".db.gz") for file in FOLDER.glob("*.db.gz"))


def thaw(name, folder):
    """Gives the database's file, and what it is expected to answer."""
    database, expected = (gzip.decompress((FOLDER / f"{name}.{suffix}.gz").read_bytes()) for suffix in ("db", "json"))
    (folder / "frozen.db").write_bytes(database)
    return folder / "frozen.db", json.loads(expected)


def install(file, database_url):
    """Put the rows into tables of their own format, so that this very database has to migrate them."""
    with closing(Database(file)) as source, closing(Database(database_url)) as target:
        if target.file:
            target.file.touch()
        with source.read() as reading, target.write() as writing:
            command.upgrade(schema.alembic_config(writing), schema.known_revision(reading))
            old = MetaData()
            old.reflect(reading, only=lambda name, _: name != "alembic_version")
            for table in old.sorted_tables:
                for row in reading.execute(select(table)).mappings():
                    writing.execute(insert(table), dict(row))


def assert_holds(found, wanted, place):
    if isinstance(wanted, dict):
        for key, value in wanted.items():
            assert_holds(found[key], value, f"{place}/{key}")
    elif isinstance(wanted, list):
        for i, pair in enumerate(zip(found, wanted, strict=True)):
            assert_holds(*pair, f"{place}/{i}")
    else:
        assert found == (pytest.approx(wanted, rel=1e-7, abs=1e-12) if isinstance(wanted, float) else wanted), place


@pytest.mark.parametrize("name", FROZEN)
def test_a_frozen_database_migrates_and_gives_the_same_answers(name, calchain, settings, open_client, tmp_path):
    file, expected = thaw(name, tmp_path)
    install(file, settings.database_url)
    assert calchain("audit", "verify").status == 0
    api = Api(open_client(settings), {"Authorization": f"Bearer {expected['key']}"})
    for path, wanted in expected["answers"].items():
        assert_holds(answer(api, path), wanted, path)
    for kind in ("calibrations", "measurements"):
        for item in api.get(f"/v1/{kind}", limit=1000)["items"]:
            assert api.get(f"/v1/{kind}/{item['id']}/recomputation")["agrees"], item
    assert api.call("POST", "/v1/instruments", 201, **RETRY)["serial"] == "retried"


@pytest.mark.parametrize("name", FROZEN)
def test_a_restored_backup_is_searched_corrected_and_amended(name, calchain, settings, open_client, tmp_path):
    file, expected = thaw(name, tmp_path)
    assert calchain("restore", file).status == 0
    api = Api(open_client(settings), {"Authorization": f"Bearer {expected['key']}"})
    old = api.get("/v1/certificates?customer=EXAMPLE+FOUNDRY&status=in_force")["items"][0]
    serial = api.get(f"/v1/instruments/{old['instrument_id']}")["serial"]
    assert old in api.get("/v1/certificates", search=f"{serial.swapcase()} {old['number'].lower()}")["items"]

    api.post(f"/v1/instruments/{old['instrument_id']}/correct", {"serial": "T-77", "reason": "Misread"})
    amendment = {"signatory": old["signatory"], "replaces": {"certificate_id": old["id"], "reason": "Wrong serial"}}
    draft = api.post(f"/v1/calibrations/{old['calibration_id']}/drafts", amendment)
    new = api.post(f"/v1/drafts/{draft['id']}/approve", {})
    assert new["changes"] == [f"The instrument's serial number was changed from “{serial}” to “T-77”."]
    assert calchain("audit", "verify").status == 0
