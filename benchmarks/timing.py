"""How jobs are timed, and how their figures are stated."""

import time
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    """A line of the benchmarks page."""

    job: str
    ours: str
    beside: str = ""
    ratio: str = ""


def least_times(*jobs: Callable[[], object], rounds: int, repeats: tuple[int, ...] | None = None) -> list[float]:
    """The least time of each job. They take turns, so that they meet the same machine."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for i, (job, count) in enumerate(zip(jobs, repeats or (1,) * len(jobs), strict=True)):
            start = time.perf_counter()
            for _ in range(count):
                job()
            best[i] = min(best[i], (time.perf_counter() - start) / count)
    return best


def rounded(number: float) -> str:
    return f"{number:.3g}" if number < 100 else f"{number:,.0f}".replace(",", " ")


def duration(seconds: float) -> str:
    return f"{rounded(seconds * 1e3)} ms" if seconds < 0.1 else f"{rounded(seconds)} s"


def faster(job: str, ours: float, peer: str, theirs: float) -> Row:
    """For a peer that does the same job."""
    return Row(job, duration(ours), f"{peer}: {duration(theirs)}", f"{rounded(theirs / ours)} times as fast")


def longer(job: str, ours: float, yardstick: str, theirs: float) -> Row:
    """For another job that serves as a yardstick."""
    return Row(job, duration(ours), f"{yardstick}: {duration(theirs)}", f"{rounded(ours / theirs)} times as long")
