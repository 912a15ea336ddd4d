"""Faults, injected: a killed process, retries, races, a full disk and a lost database."""

import os
from concurrent.futures import ThreadPoolExecutor

import httpx2
import pytest
from sqlalchemy import create_engine, event

from service.lab.administration import audit
from tests.calling import Api
from tests.simulated import CERTIFICATE, LABORATORY, pyrometer

CALIBRATION = pyrometer(performed_on="2025-03-01")


def test_an_acknowledged_write_survives_kill_9(start_server, lab):
    server, acknowledged = start_server(), []
    api = Api(server.http)
    instrument = api.instrument()

    def write(_):
        try:
            acknowledged.append(api.calibrate(CALIBRATION, instrument))
        except httpx2.TransportError:
            return
        if len(acknowledged) >= 15:
            server.process.kill()

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(write, range(60)))
    assert 15 <= len(acknowledged) < 60
    restarted = Api(start_server().http)
    assert [restarted.get(f"/v1/calibrations/{each['id']}") for each in acknowledged] == acknowledged
    assert audit.verify(lab).faults == []


def test_a_retry_gets_the_first_answer_on_every_route_that_stores(api):
    standard = api.calibrate(CALIBRATION)
    dcc = api.file(api.issue(standard), "dcc")
    instrument, calibration = f"/v1/instruments/{standard['instrument_id']}", f"/v1/calibrations/{standard['id']}"
    for path, body in (
        ("/v1/instruments", {"json": {"serial": "new"}}),
        (f"{instrument}/calibrations", {"json": CALIBRATION}),
        (f"{instrument}/calibrations/import", {"content": dcc}),
        ("/v1/measurements", {"json": {"inputs": [{"name": "x", "value": 1}]}}),
        (f"{calibration}/certificates", {"json": CERTIFICATE}),
        (f"{calibration}/withdraw", {"json": {"reason": "A cell leaked"}}),
        ("/v1/demo", {}),
    ):
        headers = {
            "Idempotency-Key": path,
            "Content-Type": "application/xml" if "content" in body else "application/json",
        }
        first, entries = api.http.post(path, headers=headers, **body), api.get("/v1/audit")
        again = api.http.post(path, headers=headers, **body)
        assert first.is_success
        assert (again.status_code, again.json(), api.get("/v1/audit")) == (first.status_code, first.json(), entries)
        assert api.call("POST", path, 422, headers=headers, content=b"{}")["code"] == "idempotency_key_reused"


def test_two_replicas_start_together_and_race(start_server):
    with ThreadPoolExecutor(12) as pool:
        replicas = [Api(server.http) for server in pool.map(lambda _: start_server(), range(2))]
        replicas[0].call("PUT", "/v1/laboratory", json=LABORATORY)
        stored = replicas[1].calibrate(CALIBRATION)

        def race(path, body, count, **headers):
            return list(pool.map(lambda i: replicas[i % 2].http.post(path, json=body, headers=headers), range(count)))

        twins = race("/v1/instruments", {"serial": "twin"}, 12)
        retries = race("/v1/instruments", {"serial": "retried"}, 12, **{"Idempotency-Key": "once"})
        issued = race(f"/v1/calibrations/{stored['id']}/certificates", CERTIFICATE, 12)
    assert sorted(each.status_code for each in twins) == [201] + [409] * 11
    assert len({each.json()["id"] for each in retries}) == 1
    assert sorted(each.json()["number"] for each in issued) == [f"C-{i:06d}" for i in range(1, 13)]


def test_a_full_disk_stores_nothing_and_recovers(api, lab):
    stored = api.calibrate(CALIBRATION)
    api.issue(stored)
    engine = api.http.app.state.lab.database.engine

    def cap_file(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")  # SQLite raises it to the present size

    if lab.database.file:
        event.listen(engine, "checkout", cap_file)
    else:  # PostgreSQL's own error, at the transaction's last statement
        with lab.database.write() as connection:
            connection.exec_driver_sql(
                "CREATE FUNCTION no_room() RETURNS trigger AS 'BEGIN RAISE disk_full; END' LANGUAGE plpgsql"
            )
            connection.exec_driver_sql("CREATE TRIGGER no_room BEFORE INSERT ON audit EXECUTE FUNCTION no_room()")
    assert api.issue(stored, 503)["code"] == "disk_full"
    assert len(api.get("/v1/certificates")["items"]) == 1

    if lab.database.file:
        event.remove(engine, "checkout", cap_file)
        engine.dispose()
    else:
        with lab.database.write() as connection:
            connection.exec_driver_sql("DROP TRIGGER no_room ON audit")
    assert api.issue(stored)["number"] == "C-000002"
    assert audit.verify(lab).faults == []


@pytest.mark.skipif(os.name == "nt", reason="Windows does not move a folder that is in use")
def test_a_lost_database_gives_503_until_it_is_back(api, tmp_path):
    instrument, database = api.instrument(), api.http.app.state.lab.database

    def reachable(yes):
        if database.file:
            away = tmp_path.with_name(f"{tmp_path.name}-away")
            away.rename(tmp_path) if yes else tmp_path.rename(away)
            return
        engine, name = (
            create_engine(database.url.set(database="postgres"), isolation_level="AUTOCOMMIT"),
            database.url.database,
        )
        with engine.connect() as connection:
            connection.exec_driver_sql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS {yes}")
            connection.exec_driver_sql(
                f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'"
            )
        engine.dispose()

    reachable(False)
    assert api.post("/v1/instruments", {"serial": "lost"}, 503)["code"] == "database_unavailable"
    api.get("/ready", 503)
    api.get("/health", 200)
    reachable(True)
    api.get("/ready", 200)
    assert [each["id"] for each in api.get("/v1/instruments")["items"]] == [instrument]
