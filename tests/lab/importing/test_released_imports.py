"""What the first release wrote and stored. The files in `frozen/` were made by it, from invented figures."""

import gzip
from pathlib import Path

import pytest

from tests.calling import Api, column
from tests.foreign import dcc, result, thermometer

FROZEN = Path(__file__).with_name("frozen")


def test_a_dcc_of_format_1_imports_with_its_table_and_its_doubt(shared_api):
    imported = shared_api.imported((FROZEN / "format-1.xml").read_bytes())
    rows = shared_api.evaluate(imported, references=[0, 50])
    assert column(rows, "reading") == pytest.approx([0.1664, 50.166666666666664], rel=1e-12)
    assert column(rows, "u") == pytest.approx([0.02380475956149573, 0.02160246076524514], rel=1e-12)
    assert column(rows, "dof") == pytest.approx([580.2831317074671, 5292.104832798717])
    [doubt] = [each for each in imported["warnings"] if each["severity"] == "doubt"]
    assert doubt["code"] == "certificate_warning" and "χ² is 133" in doubt["message"]


def test_stored_imports_are_computed_again_with_their_sources(calchain, settings, open_client, tmp_path):
    (tmp_path / "frozen.db").write_bytes(gzip.decompress((FROZEN / "imports.db.gz").read_bytes()))
    assert calchain("restore", tmp_path / "frozen.db").status == 0
    api = Api(open_client(settings))
    stored = [api.get(f"/v1/calibrations/{each['id']}") for each in api.get("/v1/calibrations")["items"]]
    stored = {each["certificate_number"]: each for each in stored}
    checks = {number: api.get(f"/v1/calibrations/{each['id']}/recomputation") for number, each in stored.items()}
    assert len(checks) == 9 and not any(each["error"] for each in checks.values())
    assert "below" in {number for number, each in checks.items() if not each["agrees"]} <= {"below", "student"}
    assert [each["code"] for each in checks["period"]["new_doubts"]] == ["validity_ignored"]

    for number, options in (("points", {}), ("independent", {"correlation": "none"}), ("line", {"degree": 1})):
        again = api.imported(dcc(result(thermometer()), number=number), **options)
        assert (
            api.difference(*({"calibration": each["id"], "reading": 70} for each in (stored[number], again)))["u"]
            < 1e-9
        )
