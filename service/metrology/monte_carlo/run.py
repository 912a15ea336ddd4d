"""Runs Monte Carlo trials, and judges the linear result by them (JCGM 101 and 102)."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from service.errors import InvalidInput, LimitExceeded, NoSolution
from service.metrology.arrays import EPS, HUGE, Mask, Matrix, Vector, blocks
from service.metrology.limits import MAX_SAMPLES, MAX_WORK, MONTE_CARLO_SECONDS, Deadline
from service.metrology.monte_carlo.sampling import Sampler, is_student
from service.metrology.uncertainty.budget import effective_dof, student_factors
from service.metrology.uncertainty.structured import Estimates

Interval = Literal["symmetric", "shortest"]
Progress = Callable[[int, int], None]  # trials done, and trials in all

_CACHED_ELEMENTS = 256_000  # arrays of this size stay in the cache, and keep a thread from the GIL long enough
_LONGEST_BLOCK = 25_000
_SHORTEST_BLOCK = 128  # fewer trials than this do not hide Python's overhead
_MOST_ELEMENTS = 2_000_000  # in a block's array, even if that makes it shorter still
_MOST_ELEMENTS_AT_ONCE = 8_000_000  # in one array of each thread, together
_SOURCES_CACHED_TOGETHER = 8  # they are drawn and used once, and so count for less in a trial's width
_LEAST_IN_A_TAIL = 5  # trials
_MOST_FAILED = 0.1  # of the trials outside the interval, for the linear result to be valid
_SAMPLING_ERRORS = 3  # standard deviations, by which an end of the interval may be off by chance
_ROUNDING = 1e-13  # as a share of the value


@dataclass(frozen=True)
class Run:
    """What a user asks of a simulation."""

    trials: int
    seed: int
    probability: float
    interval: Interval = "symmetric"
    covariance: bool = False
    progress: Progress | None = None


@dataclass(frozen=True, eq=False)
class Experiment:
    """`outputs` takes a draw of each input as (values, trials), and gives (outputs, trials), NaN where it fails."""

    inputs: Sequence[Estimates]
    outputs: Callable[[list[Matrix], Deadline], Matrix]
    linear: Estimates
    cost: int  # of one trial, in additions
    width: int  # of the widest array of one trial


@dataclass(frozen=True)
class Summary:
    """One output's distribution, with the ends of its coverage interval and the count of trials that failed."""

    mean: float
    u: float
    low: float
    high: float
    linear_valid: bool
    failed: int


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a simulation found."""

    summaries: list[Summary]
    failed: int  # trials in which any output failed
    covariance: Matrix | None
    heavy_tails: bool  # a source has a t-distribution with no variance


def simulate(experiment: Experiment, run: Run) -> Outcome:
    """Run the trials in blocks, on every core."""
    linear, sampler = experiment.linear, Sampler(experiment.inputs, run.seed)
    _require_limits(run, len(linear), experiment.cost + sampler.cost)
    deadline = Deadline("the Monte Carlo run", MONTE_CARLO_SECONDS)
    samples = np.empty((len(linear), run.trials))
    complete = np.ones(run.trials, dtype=bool)
    widest = max(experiment.width, len(sampler.sources) // _SOURCES_CACHED_TOGETHER, 1)
    size = _block_size(widest)
    _keep_freed_memory()

    def run_block(start: int) -> int:
        deadline.check()
        stop = min(start + size, run.trials)
        with np.errstate(all="ignore"):
            outputs = experiment.outputs(sampler.draw(start // size, stop - start), deadline)
            block = np.subtract(outputs, linear.values[:, None], out=samples[:, start:stop])
            if not np.vdot(outputs, outputs) < HUGE:  # which is cheaper than a look at each trial
                sound = np.abs(block) < HUGE
                complete[start:stop], block[~sound] = sound.all(axis=0), np.nan
        return stop

    with _threads(widest * size) as threads:
        for done in threads.map(run_block, range(0, run.trials, size)):
            if run.progress:
                run.progress(done, run.trials)
    if complete.sum() < _least_trials(run.probability):
        raise NoSolution(
            f"{run.trials - complete.sum()} of the {run.trials} Monte Carlo trials have no solution, which leaves "
            "too few for a coverage interval; the linear result should not be relied on",
            code="monte_carlo_failed",
        )

    covariance = _covariance(samples, complete) if run.covariance else None
    expanded = student_factors(run.probability, effective_dof(linear)) * linear.u
    with _threads(run.trials) as threads:
        summaries = list(threads.map(partial(_summary, run), samples, linear.values, linear.u, expanded))
    heavy_tails = any(is_student(source) and source.dof <= 2 for source in sampler.sources)
    return Outcome(summaries, int(run.trials - complete.sum()), covariance, heavy_tails)


def core_count() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _keep_freed_memory() -> None:
    """Without this, glibc gives each block's arrays back to the system, and fetching them again doubles the time.

    It keeps free memory up to twice the largest piece that was ever freed (mallopt(3), on the dynamic mmap threshold).
    This piece is never touched, so it costs nothing.
    """
    np.empty(_MOST_ELEMENTS)


def _block_size(widest: int) -> int:
    """Trials at a time. It depends on the problem alone, so that a seed gives one result on any number of cores."""
    in_cache = min(_CACHED_ELEMENTS // widest, _LONGEST_BLOCK)
    affordable = min(_SHORTEST_BLOCK, _MOST_ELEMENTS // widest)
    return max(in_cache, affordable, 1)


@contextmanager
def _threads(elements: int) -> Iterator[ThreadPoolExecutor]:
    """One for each core, as far as memory allows for work on arrays of this size. NumPy lets them run together."""
    threads = ThreadPoolExecutor(max(1, min(core_count(), _MOST_ELEMENTS_AT_ONCE // elements)), "trials")
    try:
        yield threads
    finally:
        threads.shutdown(cancel_futures=True)


def _least_trials(probability: float) -> int:
    return math.ceil(2 * _LEAST_IN_A_TAIL / max(1 - probability, EPS))


def _require_limits(run: Run, outputs: int, cost: int) -> None:
    most = min(MAX_SAMPLES // outputs, MAX_WORK // cost)
    if run.trials > most:
        raise LimitExceeded(
            f"a problem of this size can have at most {most} Monte Carlo trials (the limits are {MAX_SAMPLES} for "
            f"trials × outputs, and {MAX_WORK:.0e} arithmetic operations); ask for fewer trials or fewer rows"
        )
    if run.trials < _least_trials(run.probability):
        raise InvalidInput(f"this coverage probability needs at least {_least_trials(run.probability)} trials")


def _covariance(samples: Matrix, complete: Mask) -> Matrix:
    """JCGM 102, 7.6. The samples are deviations from the linear values, so little cancels."""
    sums, products = np.zeros(len(samples)), np.zeros((len(samples), len(samples)))
    for trials in blocks(samples.shape[1], len(samples)):
        block = samples[:, trials] if complete[trials].all() else samples[:, trials][:, complete[trials]]
        sums += block.sum(axis=1)
        products += block @ block.T
    count = int(complete.sum())
    return (products - np.outer(sums, sums) / count) / (count - 1)


def _summary(run: Run, deviations: Vector, value: float, linear_u: float, expanded: float) -> Summary:
    deviations.sort()  # NaN goes last
    ordered = deviations[: np.searchsorted(deviations, np.inf)]
    count, failed = len(ordered), len(deviations) - len(ordered)
    mean = float(ordered.mean())
    squares = sum(np.vdot(centred := ordered[part] - mean, centred) for part in blocks(count, 1, _CACHED_ELEMENTS))
    u = math.sqrt(squares / (count - 1))
    inside = min(round(run.probability * count), count - 1)  # JCGM 101, 7.7
    first = (count - inside - 1) // 2

    # Clause 8, always on the symmetric interval: the shortest one's ends wander far more from seed to seed.
    tolerance = _numerical_tolerance(linear_u or u) + _ROUNDING * abs(value)
    spread = math.ceil(math.sqrt(first * (1 - first / count)))  # the standard deviation of a quantile's rank
    valid = failed <= len(deviations) * (1 - run.probability) * _MOST_FAILED
    for rank, linear_end in ((first, -expanded), (first + inside, expanded)):
        sampling_error = (ordered[min(rank + spread, count - 1)] - ordered[max(rank - spread, 0)]) / 2
        valid &= bool(abs(ordered[rank] - linear_end) <= tolerance + _SAMPLING_ERRORS * sampling_error)

    if run.interval == "shortest":
        first = int(np.argmin(ordered[inside:] - ordered[: count - inside]))
    low, high = float(ordered[first]), float(ordered[first + inside])
    return Summary(value + mean, u, value + low, value + high, valid, failed)


def _numerical_tolerance(u: float) -> float:
    """Half a unit in the second significant digit (JCGM 101, 7.9.2)."""
    return 0.5 * 10.0 ** (int(f"{u:.1e}".split("e")[1]) - 1) if u > 0 else 0.0
