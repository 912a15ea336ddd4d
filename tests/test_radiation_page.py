"""The manual's two radiation jobs run, raise no doubt, and give the figures that it states."""

import json

from tests.test_manual import PAGES, run  # noqa: F401


def test_both_jobs(run, server, api, database_url, monkeypatch, tmp_path):  # noqa: F811
    monkeypatch.setenv("CALCHAIN_DATABASE_URL", database_url)
    [row] = json.loads(run("radiation.md", server)[-1])["rows"]
    assert f"{row['target']['value']:.1f} °C, with u = {row['target']['u']:.1f} °C" in PAGES["radiation.md"]
    assert (tmp_path / "re-c.png").exists()
    for each in api.get("/v1/calibrations")["items"]:
        warnings = api.get(f"/v1/calibrations/{each['id']}")["warnings"]
        assert not [warning for warning in warnings if warning["severity"] == "doubt"]
