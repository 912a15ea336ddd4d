"""The resident memory of a new server's processes, which Linux tells. All data are simulated."""

import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np

from benchmarks.serving import service
from benchmarks.timing import Row, duration
from tests.simulated import pyrometer, request

CERTIFIED_POINTS = (1000, 1000, 1000, 1000, 2000, 2000)
SAMPLE_SECONDS = 0.05


def megabytes(pid, field):
    """Of a process and those that it has started. VmRSS is the present size, and VmHWM the peak."""
    total = 0.0
    with suppress(OSError):  # it may end meanwhile
        found = re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
        total = int(found[1]) * 1024 / 1e6 if found else 0.0
        for thread in Path(f"/proc/{pid}/task").iterdir():
            total += sum(megabytes(child, field) for child in (thread / "children").read_text().split())
    return total


def with_shared_gain(count):
    asked = pyrometer(np.linspace(1300, 2700, count).tolist())
    for point in asked["points"]:
        point["reading"]["components"] = [{"name": "gain", "u_rel": 1e-4, "shared": True}]
    return asked


def largest():
    trials = {"table": {"references": [1300, 1600, 2000, 2400, 2700]}, "monte_carlo": {"trials": 10**7}}
    for name, asked in (
        ("10 000 points with a shared component", with_shared_gain(10_000)),
        ("20 000 points with a shared component", with_shared_gain(20_000)),
        ("10⁷ trials of five rows, which is the limit", pyrometer(**trials)),
    ):
        with service() as (server, api, _):
            start = time.perf_counter()
            api.calibrate(asked)
            seconds = time.perf_counter() - start
            yield Row(name, f"A peak of {megabytes(server.process.pid, 'VmHWM'):.0f} MB, in {duration(seconds)}")


def thermometer(count):
    pairs = [(t, round(t + 0.1 + 0.02 * np.sin(7 * t), 3)) for t in np.linspace(0, 500, count).round(3).tolist()]
    return request({"type": "polynomial", "degree": 2, "predicts": "correction"}, ("degC", "degC"), pairs, 0.01, 0.01)


def certificates():
    """Each has a row for every point twice: among the points, and among the decisions."""
    kept, peak = [], 0.0
    with service() as (server, api, _), ThreadPoolExecutor(1) as pool:
        for count in CERTIFIED_POINTS:
            calibration = api.calibrate(thermometer(count))
            issuing = pool.submit(api.issue, calibration, conformity={"tolerance": {"constant": 1}})
            while not issuing.done():
                peak = max(peak, megabytes(server.process.pid, "VmRSS"))
                time.sleep(SAMPLE_SECONDS)
            issuing.result()
            kept.append(megabytes(server.process.pid, "VmRSS"))
    sizes = ", ".join(f"{each:.0f}" for each in kept)
    yield Row("Four certificates of 1 000 points, then two of 2 000: what is kept after each", f"{sizes} MB")
    yield Row("The same: the most at any time, with the typesetter", f"{peak:.0f} MB")


JOBS = [largest, certificates] if sys.platform == "linux" else []
