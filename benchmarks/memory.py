"""The resident memory of a new server's processes, which Linux tells. All data are simulated."""

import re
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.serving import service
from benchmarks.timing import Row, duration, rounded
from tests.simulated import pyrometer

CERTIFICATES, CERTIFIED_POINTS = 6, 1000


def family(pid):
    """A process and all its descendants."""
    children = [child for task in Path(f"/proc/{pid}/task").glob("*/children") for child in task.read_text().split()]
    return [pid, *(each for child in children for each in family(child))]


def megabytes(server, field):
    """VmRSS is the present size of a process, and VmHWM its peak."""
    statuses = [Path(f"/proc/{pid}/status").read_text() for pid in family(server.process.pid)]
    return sum(int(size) for status in statuses for size in re.findall(rf"{field}:\s*(\d+)", status)) * 1024 / 1e6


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
            yield Row(name, f"A peak of {megabytes(server, 'VmHWM'):.0f} MB, in {duration(seconds)}")


def certificates():
    sizes = []
    with service() as (server, api, _):
        for _ in range(CERTIFICATES):
            api.issue(api.calibrate(with_shared_gain(CERTIFIED_POINTS)))
            sizes.append(megabytes(server, "VmRSS"))
    half = sizes[CERTIFICATES // 2 - 1]
    yield Row(
        f"What is left after {CERTIFICATES} certificates of {rounded(CERTIFIED_POINTS)} points",
        f"{sizes[-1]:.0f} MB",
        f"After {CERTIFICATES // 2}: {half:.0f} MB",
        f"{rounded(sizes[-1] / half)} times as much",
    )


JOBS = [largest, certificates] if sys.platform == "linux" else []
