"""The service on loopback: its start, lookups, reports, scale and load. All data are simulated.

CALCHAIN_TEST_POSTGRESQL may name an empty PostgreSQL database, to put that under load too.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import date, timedelta

import numpy as np
from sqlalchemy import func, insert, select

from benchmarks.load import in_turn, median_latencies, under_load
from benchmarks.timing import Row, duration, faster, least_times, longer, rounded
from service.store.database import Database
from service.store.tables import documents, instruments, lineage, records
from tests.calling import Api
from tests.serving import serving
from tests.simulated import client_of, pyrometer, request, signal

PER_INSTRUMENT = 10
DEPENDENTS = 500
LOOKUPS = 1000


@contextmanager
def service(url=None, workers=1):
    with tempfile.TemporaryDirectory() as folder:
        url = url or f"sqlite:///{folder}/calchain.db"
        with serving("--workers", str(workers), CALCHAIN_DATABASE_URL=url) as server:
            yield server, Api(server.http), url


def link_to(standard):
    """A pyrometer that is calibrated against another."""
    asked = pyrometer([1300, 1600, 2000, 2400])
    for point in asked["points"]:
        reading = {"value": signal(point["reference"]["value"]), "u_rel": 2e-4}
        point["reference"] = {"calibration": standard, "reading": reading}
    return asked


def five_links(api):
    """The first and the last."""
    first = last = api.calibrate(pyrometer())
    for _ in range(3):
        last = api.calibrate(link_to(last["id"]))
    return first, api.calibrate(client_of(last["id"]))


def lookup(calibration, reading=1500):
    return f"/v1/instruments/{calibration['instrument_id']}/uncertainty?reading={reading}"


def latency():
    with service() as (server, api, _):
        client = five_links(api)[1]
        health, found = median_latencies((server.url, "/health"), (server.url, lookup(client)))
        yield longer("A repeated lookup, five links deep", found, "`/health`", health)
        with ThreadPoolExecutor(1) as pool:
            run = pool.submit(api.fit, pyrometer(table={"references": [1500]}, monte_carlo={"trials": 10**7}))
            time.sleep(0.2)
            [busy] = median_latencies((server.url, lookup(client)), rounds=100)
            assert not run.done()
        yield Row("The same, during a Monte Carlo run", duration(busy))

        def issue():
            return least_times(lambda: api.issue(client, conformity={"tolerance": {"constant": 1}}), rounds=1)[0]

        first, *later = (issue() for _ in range(11))
        yield Row("Issuing a certificate", f"{duration(statistics.median(later))}; the first, {duration(first)}")


def spline():
    def nodes(count):
        pairs = [(t, t + 0.05 * np.sin(t / 100)) for t in np.linspace(1000, 2000, count).tolist()]
        return request("natural-spline", ("degC", "degC"), pairs, 0.01, 0.01)

    with service() as (server, api, _):
        large, small = ((server.url, lookup(api.calibrate(nodes(count)))) for count in (1000, 10))
        many, few = median_latencies(large, small, rounds=20)
    yield longer("A lookup in a spline of 1 000 nodes", many, "10 nodes", few)


def batch():
    with service() as (server, api, _):
        standard = api.calibrate(pyrometer())
        clients = [api.calibrate(client_of(standard["id"])) for _ in range(100)]
        asked = [(clients[i % len(clients)], 1100 + i / 2) for i in range(LOOKUPS)]
        body = {"lookups": [{"instrument_id": client["instrument_id"], "readings": [at]} for client, at in asked]}
        assert all(item["error"] is None for item in api.post("/v1/lookups", body)["items"])
        together, singly = least_times(
            lambda: server.http.post("/v1/lookups", json=body).raise_for_status(),
            lambda: in_turn(server.url, [lookup(*each) for each in asked]),
            rounds=5,
        )
    yield faster("1 000 lookups of 100 instruments, in a batch", together, "One at a time", singly)


def impact():
    yield _impact("An impact report on 500 dependents", 1)
    yield _impact("The same, in chains of 20", 20)


def _impact(job, depth):
    with service() as (_, api, _):
        standard = api.calibrate(pyrometer())
        corrected = api.calibrate(pyrometer(gain=1.001), standard["instrument_id"])
        instruments = [api.instrument() for _ in range(DEPENDENTS)]

        def store():
            last = standard
            for i, instrument in enumerate(instruments):
                cited = last if i % depth else standard
                last = api.calibrate((client_of if depth == 1 else link_to)(cited["id"]), instrument)

        def report():
            path, query, found = f"/v1/calibrations/{standard['id']}/impact", {"corrected": corrected["id"]}, 0
            while query.get("cursor", "") is not None:
                page = api.get(path, **query)
                found, query["cursor"] = found + len(page["items"]), page["next"]
            assert found == DEPENDENTS

        [storing], [reporting] = least_times(store, rounds=1), least_times(report, rounds=1)
    return longer(job, reporting, "Storing them", storing)


def multiply(url, calibration, count):
    """Copy one calibration's rows, ten to an instrument, until there are so many. Gives the middle instrument."""
    with closing(Database(url)) as database, database.write() as connection:
        [record], [texts], [instrument] = (
            connection.execute(select(column.table).where(column == id)).mappings().all()
            for column, id in (
                (records.c.id, calibration["id"]),
                (documents.c.record_id, calibration["id"]),
                (instruments.c.id, calibration["instrument_id"]),
            )
        )
        links = connection.execute(select(lineage).where(lineage.c.descendant == record["sequence"])).mappings().all()
        numbers = range(connection.scalar(select(func.max(records.c.sequence))) + 1, count + 1)
        owners = {n: str(uuid.uuid4()) for n in numbers[::PER_INSTRUMENT]}
        ids, order = {n: str(uuid.uuid4()) for n in numbers}, list(owners.values())
        connection.execute(
            insert(instruments), [{**instrument, "id": id, "serial": id, "sequence": n} for n, id in owners.items()]
        )
        copies = [
            {
                **record,
                "id": id,
                "sequence": n,
                "instrument_id": order[n % len(order)],
                "performed_on": date(2020, 1, 1) + timedelta(n // 100),
            }
            for n, id in ids.items()
        ]
        connection.execute(insert(records), copies)
        connection.execute(insert(documents), [{**texts, "record_id": id} for id in ids.values()])
        connection.execute(insert(lineage), [{**link, "descendant": n} for n in numbers for link in links])
    return order[len(order) // 2]


def scale():
    with service() as small, service() as large:
        targets = []
        for (server, api, url), count in ((small, 10_000), (large, 100_000)):
            standard, client = five_links(api)
            instrument = multiply(url, client, count)
            paths = lookup({"instrument_id": instrument}), f"/v1/instruments/{instrument}/calibrations"
            targets.append([(server.url, path) for path in (*paths, f"/v1/calibrations/{standard['id']}/dependents")])
        for name, *pair in zip(("A lookup", "An instrument's history", "A page of dependents"), *targets, strict=True):
            few, many = median_latencies(*pair, rounds=300)
            yield longer(f"{name} at 100 000 stored calibrations", many, "At 10 000", few)


def load():
    yield _load("SQLite", None)
    if postgresql := os.environ.get("CALCHAIN_TEST_POSTGRESQL"):
        yield _load("PostgreSQL", postgresql)


def _load(name, url):
    with service(url, workers=2) as (server, api, _):
        paths = [lookup(five_links(api)[1]) for _ in range(10)]
        under_load(server.url, paths, each=20)
        rate, p99 = under_load(server.url, paths)
    return Row(f"Lookups on 32 connections, two workers, {name}", f"{rounded(rate)} a second; p99 {duration(p99)}")


def start():
    times = []
    for _ in range(3):
        began = time.perf_counter()
        with service() as (_, api, _):
            api.fit(pyrometer())
            times.append(time.perf_counter() - began)
    yield Row("From the start, on a new database, to the first fit's answer", duration(statistics.median(times)))


def commands():
    def python(*arguments):
        return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    options = ("--version", "--help")
    typer, *ours = least_times(python("-c", "import typer"), *(python("-m", "service", o) for o in options), rounds=5)
    for option, seconds in zip(options, ours, strict=True):
        yield longer(f"`calchain {option}`", seconds, '`python -c "import typer"`', typer)
