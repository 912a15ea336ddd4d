"""Runs Monte Carlo trials, and judges the linear result by them (JCGM 101 and 102)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from service.errors import InvalidInput, LimitExceeded, NoSolution
from service.metrology.arrays import Mask, Matrix, Vector, blocks
from service.metrology.limits import MAX_SAMPLES, MAX_WORK, MONTE_CARLO_SECONDS, Deadline
from service.metrology.monte_carlo.sampling import Sampler, is_student
from service.metrology.uncertainty.budget import effective_dof, student_factors
from service.metrology.uncertainty.structured import Series

Interval = Literal["symmetric", "shortest"]
Progress = Callable[[int, int], None]  # trials done, and trials in all


@dataclass(frozen=True)
class Run:
    trials: int
    seed: int
    probability: float
    interval: Interval = "symmetric"
    covariance: bool = False
    progress: Progress | None = None


@dataclass(frozen=True, eq=False)
class Experiment:
    """`outputs` takes a draw of each input as (values, trials), and gives (outputs, trials), NaN where it fails."""

    inputs: Sequence[Series]
    outputs: Callable[[list[Matrix], Deadline], Matrix]
    linear: Series
    cost: int  # of one trial, in additions
    width: int  # of the widest array of one trial


@dataclass(frozen=True)
class Summary:
    mean: float
    u: float
    low: float
    high: float
    linear_valid: bool
    failed: int


@dataclass(frozen=True, eq=False)
class Outcome:
    summaries: list[Summary]
    failed: int  # trials in which any output failed
    covariance: Matrix | None
    heavy_tails: bool  # a source has a t-distribution with no variance


def simulate(experiment: Experiment, run: Run) -> Outcome:
    linear, sampler = experiment.linear, Sampler(experiment.inputs, run.seed)
    _require_limits(run, len(linear), experiment.cost + sampler.cost)
    deadline = Deadline("the Monte Carlo run", MONTE_CARLO_SECONDS)
    samples = np.empty((len(linear), run.trials))
    complete = np.empty(run.trials, dtype=bool)
    # Blocks that stay in the processor's cache, but are long enough to hide Python's overhead.
    widest = max(experiment.width, len(sampler.sources) // 8, 1)
    size = max(1, min(8000, max(32_000 // widest, min(128, 2_000_000 // widest))))
    starts = range(0, run.trials, size)
    drawn = sampler.blocks([min(size, run.trials - start) for start in starts])
    for start in starts:
        deadline.check()
        stop = min(start + size, run.trials)
        with np.errstate(all="ignore"):
            block = experiment.outputs(next(drawn), deadline) - linear.values[:, None]
            sound = np.abs(block) < 1e150
        samples[:, start:stop] = block if sound.all() else np.where(sound, block, np.nan)
        complete[start:stop] = sound.all(axis=0)
        if run.progress:
            run.progress(stop, run.trials)
    drawn.close()
    if complete.sum() < _least_trials(run.probability):
        raise NoSolution(
            f"{run.trials - complete.sum()} of the {run.trials} Monte Carlo trials have no solution, which leaves "
            "too few for a coverage interval; the linear result should not be relied on",
            code="monte_carlo_failed",
        )

    covariance = _covariance(samples, complete) if run.covariance else None
    expanded = student_factors(run.probability, effective_dof(linear)) * linear.u
    summaries = [
        _summary(row, float(value), float(u), float(half), run)
        for row, value, u, half in zip(samples, linear.values, linear.u, expanded, strict=True)
    ]
    heavy_tails = any(is_student(source) and source.dof <= 2 for source in sampler.sources)
    return Outcome(summaries, int(run.trials - complete.sum()), covariance, heavy_tails)


def _least_trials(probability: float) -> int:
    """Five in each tail."""
    return math.ceil(10 / max(1 - probability, 1e-16))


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


def _summary(deviations: Vector, value: float, linear_u: float, expanded: float, run: Run) -> Summary:
    deviations.sort()  # NaN goes last
    ordered = deviations[: np.searchsorted(deviations, np.inf)]
    count, failed = len(ordered), len(deviations) - len(ordered)
    u = float(ordered.std(ddof=1))
    inside = min(round(run.probability * count), count - 1)  # JCGM 101, 7.7
    first = (count - inside - 1) // 2

    # Clause 8, always on the symmetric interval: the shortest one's ends wander far more from seed to seed.
    tolerance = _numerical_tolerance(linear_u or u) + 1e-13 * abs(value)
    spread = math.ceil(math.sqrt(first * (1 - first / count)))  # the standard deviation of a quantile's rank
    valid = failed <= len(deviations) * (1 - run.probability) / 10
    for rank, linear_end in ((first, -expanded), (first + inside, expanded)):
        sampling_error = (ordered[min(rank + spread, count - 1)] - ordered[max(rank - spread, 0)]) / 2
        valid &= bool(abs(ordered[rank] - linear_end) <= tolerance + 3 * sampling_error)

    if run.interval == "shortest":
        first = int(np.argmin(ordered[inside:] - ordered[: count - inside]))
    low, high = float(ordered[first]), float(ordered[first + inside])
    return Summary(value + float(ordered.mean()), u, value + low, value + high, valid, failed)


def _numerical_tolerance(u: float) -> float:
    """Half a unit in the second significant digit (JCGM 101, 7.9.2)."""
    return 0.5 * 10.0 ** (int(f"{u:.1e}".split("e")[1]) - 1) if u > 0 else 0.0
