"""The service on loopback: latency, scale, load, certificates, memory and its start. All data are simulated.

CALCHAIN_TEST_POSTGRESQL may name an empty PostgreSQL database, to put that under load too.
"""

import os
import re
import statistics
import sys
import tempfile
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from sqlalchemy import func, insert, select

from benchmarks.load import median_latencies, under_load
from service.store.database import Database
from service.store.tables import documents, instruments, lineage, records
from tests.calling import Api
from tests.serving import serving
from tests.simulated import client_of, pyrometer, signal

PER_INSTRUMENT = 10


@contextmanager
def service(url=None, workers=1):
    with tempfile.TemporaryDirectory() as folder:
        url = url or f"sqlite:///{folder}/calchain.db"
        with serving("--workers", str(workers), CALCHAIN_DATABASE_URL=url) as server:
            yield server, Api(server.http), url


def five_links(api):
    """The first and the last."""
    first = last = api.calibrate(pyrometer())
    for _ in range(3):
        request = pyrometer([1300, 1600, 2000, 2400])
        for point in request["points"]:
            reading = {"value": signal(point["reference"]["value"]), "u_rel": 2e-4}
            point["reference"] = {"calibration": last["id"], "reading": reading}
        last = api.calibrate(request)
    return first, api.calibrate(client_of(last["id"]))


def lookup(calibration):
    return f"/v1/instruments/{calibration['instrument_id']}/uncertainty?reading=1500"


def latency():
    with service() as (server, api, _):
        client = five_links(api)[1]
        health, found = median_latencies((server.url, "/health"), (server.url, lookup(client)))
        print(
            f"lookup, five links deep: {found * 1e3:.2f} ms; /health {health * 1e3:.2f} ms; "
            f"{found / health:.1f} times (target 4)"
        )
        with ThreadPoolExecutor(1) as pool:
            run = pool.submit(api.fit, pyrometer(table={"references": [1500]}, monte_carlo={"trials": 10**7}))
            time.sleep(0.5)
            [busy] = median_latencies((server.url, lookup(client)), rounds=200)
            assert not run.done()
        print(f"  during a Monte Carlo run: {busy * 1e3:.2f} ms")

        def issue():
            start = time.perf_counter()
            api.issue(client, conformity={"tolerance": {"constant": 1}})
            return time.perf_counter() - start

        first, *later = (issue() for _ in range(11))
        print(
            f"issuing a certificate: {statistics.median(later):.2f} s (target 1); the first after a start {first:.2f} s"
        )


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
        for name, *pair in zip(("lookup", "history", "dependents, a page of 100"), *targets, strict=True):
            few, many = median_latencies(*pair, rounds=300)
            print(
                f"{name}: {few * 1e3:.2f} ms at 10 000 calibrations, {many * 1e3:.2f} ms at 100 000; "
                f"{many / few:.2f} times (target 1.5)"
            )


def load(name, url):
    with service(url, workers=2) as (server, api, _):
        paths = [lookup(five_links(api)[1]) for _ in range(10)]
        under_load(server.url, paths, each=20)
        rate, p99 = under_load(server.url, paths)
    print(f"{name}, 32 connections, 2 workers: {rate:,.0f} lookups/s, p99 {p99 * 1e3:.0f} ms, no error")


def memory():
    def many(count):
        request = pyrometer(np.linspace(1300, 2700, count).tolist(), performed_on="2025-03-01")
        for point in request["points"]:
            point["reading"]["components"] = [{"name": "gain", "u_rel": 1e-4, "shared": True}]
        return request

    trials = {"table": {"references": [1300, 1600, 2000, 2400, 2700]}, "monte_carlo": {"trials": 10**7}}
    for name, request in (
        ("10 000 points", many(10_000)),
        ("20 000 points", many(20_000)),
        ("10⁷ trials × 5 rows", pyrometer(**trials)),
    ):
        with service() as (server, api, _):
            start = time.perf_counter()
            api.calibrate(request)
            seconds, status = time.perf_counter() - start, Path(f"/proc/{server.process.pid}/status").read_text()
        peak = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6
        print(f"{name}, stored: {seconds:.1f} s, peak memory {peak:.0f} MB (limit 1000)")


def start():
    times = []
    for _ in range(3):
        began = time.perf_counter()
        with service() as (_, api, _):
            api.fit(pyrometer())
            times.append(time.perf_counter() - began)
    print(f"from the start, on a new database, to the first fit's answer: {statistics.median(times):.1f} s")


if __name__ == "__main__":
    start()
    latency()
    scale()
    load("SQLite", None)
    if postgresql := os.environ.get("CALCHAIN_TEST_POSTGRESQL"):
        load("PostgreSQL", postgresql)
    if sys.platform == "linux":
        memory()
