"""Two replicas on PostgreSQL as it is deployed. One test restarts the server, so run these by themselves:

.ci/with-postgresql .ci/with-pgbouncer make test ARGS="-n 0 tests/deployment/test_postgresql.py"
"""

import os
import shlex
import subprocess
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import make_url

from service.settings import Settings
from service.store.database import Database
from tests.calling import Api
from tests.simulated import pyrometer

PGBOUNCER = os.environ.get("CALCHAIN_TEST_PGBOUNCER")
pytestmark = pytest.mark.skipif(not PGBOUNCER, reason="CALCHAIN_TEST_PGBOUNCER gives no port")


@pytest.fixture
def database_url():
    """The usual fixture holds a connection, which would not outlast a restart. The database goes with its server."""
    server, name = os.environ["CALCHAIN_TEST_POSTGRESQL"], f"calchain_{uuid.uuid4().hex}"
    with closing(Database(server)) as database, database.read() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
    return make_url(server).set(database=name).render_as_string(hide_password=False)


@pytest.fixture(params=["direct", "through PgBouncer"])
def start_replicas(request, database_url, open_client, key_for):
    url = make_url(database_url)
    if request.param != "direct":
        url = url.set(port=int(PGBOUNCER))
    settings, key = Settings(database_url=url.render_as_string(hide_password=False)), key_for("admin")
    return lambda: [Api(open_client(settings), key) for _ in range(2)]


def statuses(replicas, count, request):
    """Of so many requests, eight at a time, to each replica in turn. `request` gives the nth's arguments."""

    def send(nth):
        api = replicas[nth % 2]
        return api.http.request(**request(nth), headers=api.headers).status_code

    with ThreadPoolExecutor(8) as pool:
        return Counter(pool.map(send, range(count)))


def test_reads_at_once_all_succeed(start_replicas):
    replicas = start_replicas()
    calibration = replicas[0].calibrate(pyrometer())
    instrument = f"/v1/instruments/{calibration['instrument_id']}"
    paths = [instrument, f"{instrument}/uncertainty?on=2025-03-02", f"/v1/records/{calibration['id']}"]
    assert statuses(replicas, 600, lambda nth: {"method": "GET", "url": paths[nth % 3]}) == {200: 600}


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_writes_at_once_all_succeed_under_a_stricter_default(start_replicas, lab, calchain, level):
    with lab.read() as connection:
        name = lab.database.url.database
        connection.exec_driver_sql(f"ALTER DATABASE {name} SET default_transaction_isolation = '{level}'")
    found = statuses(
        start_replicas(), 100, lambda nth: {"method": "POST", "url": "/v1/instruments", "json": {"serial": str(nth)}}
    )
    assert found == {201: 100}
    assert calchain("audit", "verify").status == 0


def test_the_first_request_after_a_restart_succeeds(start_replicas):
    replicas = start_replicas()
    instruments = [api.instrument() for api in replicas]
    subprocess.run(shlex.split(os.environ["CALCHAIN_TEST_RESTART"]), cwd="/", check=True)
    assert replicas[0].get(f"/v1/instruments/{instruments[1]}")["id"] == instruments[1]
    assert replicas[1].instrument() not in instruments


@pytest.mark.parametrize("is_pooled", [False, True])
def test_statements_are_prepared_only_without_a_pooler(database_url, is_pooled):
    url = make_url(database_url).set(port=int(PGBOUNCER)) if is_pooled else make_url(database_url)
    with closing(Database(url.render_as_string(hide_password=False))) as database, database.read() as connection:
        assert (connection.connection.driver_connection.prepare_threshold is None) == is_pooled
