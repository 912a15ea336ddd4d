"""Records that the release stored, computed again today."""

import gzip
import json

from sqlalchemy import update

from service.store.tables import documents
from tests.lab.history.lines import against, line
from tests.simulated import ROOT

EXPLAINED = {
    "repeats": "pooled_weights",
    "relative": "gls_relative_terms",
    "scatter": "gls_scatter",
    "sprt": "gls_triple_point",
    "ice": "callendar_van_dusen_c",
    "tachometer": "unit_misread",
    "hygrometer": "dcc_unit",
    "product": "typeset_product",
}


def recomputed(api, record):
    return api.get(f"/v1/calibrations/{record['id']}/recomputation")


def alter(lab, answer):
    answer["table"]["rows"][0]["u"] *= 0.9
    with lab.database.write() as connection:
        altered = update(documents).where(documents.c.record_id == answer["id"])
        connection.execute(altered.values(answer=json.dumps(answer)))


def test_each_correction_is_named_for_its_record_and_for_no_other(released, api):
    for serial, record in vars(released).items():
        found = recomputed(api, record)
        assert " ".join(each["code"] for each in found["corrections"]) == EXPLAINED.get(serial, ""), serial
        assert found["agrees"] == all(each["of_certificates"] for each in found["corrections"]), serial


def test_the_command_lists_what_to_review_with_its_certificates(released, api, calchain):
    run = calchain("audit", "recompute")
    *entries, summary = run.out.split("\n\n")
    listed = {entry.split(", ")[1]: entry for entry in entries}
    assert (run.status, listed.keys()) == (0, {*EXPLAINED, "averaged", "bowed", "uncovered"})
    assert f"{len(vars(released))} record(s)" in summary
    assert "New doubt averaged_references" in listed["averaged"]
    assert f"Certificates: {released.repeats['certificate_number']}" in listed["repeats"]
    assert f"rest on it: {released.heir['certificate_number']}" in listed["repeats"]


def test_a_misread_dcc_is_named_even_where_only_its_coverage_factor_was_wrong(calchain, tmp_path):
    frozen = ROOT / "tests/lab/importing/frozen/imports.db.gz"
    (tmp_path / "imports.db").write_bytes(gzip.decompress(frozen.read_bytes()))
    assert calchain("restore", tmp_path / "imports.db").status == 0
    run = calchain("audit", "recompute")
    assert (run.status, "Differs: U of row" in run.out, "Correction dcc_misread" in run.out) == (0, True, True)


def test_no_correction_excuses_a_record_that_was_stored_after_it(api, lab, calchain):
    stored = api.calibrate(against(api.calibrate(line()), at=(10, 50, 90), method="gls"))
    assert calchain("audit", "recompute").out == "2 record(s) were computed again, and 0 need review.\n"
    alter(lab, stored)
    assert recomputed(api, stored)["corrections"] == []
    run = calchain("audit", "recompute")
    assert (run.status, stored["id"] in run.out, "No known correction" in run.out) == (1, True, True)
