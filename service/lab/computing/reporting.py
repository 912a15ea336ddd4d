"""States uncertainty the same way for a table's rows and a measurement's outputs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from service.errors import pointing_at
from service.metrology.arrays import Vector
from service.metrology.monte_carlo.run import Experiment, Outcome, Progress, Run, simulate
from service.metrology.uncertainty import budget
from service.metrology.uncertainty.budget import Coverage
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.values.uncertainty import CoverageRequest, CoverageStatement, MonteCarloRequest, MonteCarloRun

Columns = dict[str, list[Any]]


@dataclass(frozen=True)
class Options:
    coverage: CoverageRequest | None = None
    monte_carlo: MonteCarloRequest | None = None
    progress: Progress | None = None
    rounded_factors: Sequence[tuple[float, float]] = ()  # probabilities, each with the least k that it may have

    @property
    def factors(self) -> Coverage:
        if self.coverage and self.coverage.k is not None:
            return Coverage.with_factor(self.coverage.k)
        return Coverage(self.coverage.probability) if self.coverage and self.coverage.probability else Coverage()

    @property
    def statement(self) -> CoverageStatement:
        factors = self.factors
        return CoverageStatement(probability=factors.probability if factors.k is None else None, k=factors.k)


def nullable(values: Vector) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def as_rows(columns: Columns) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def uncertainty_columns(estimates: Estimates, options: Options, with_budget: bool) -> Columns:
    dof = budget.effective_dof(estimates)
    k = options.factors.factors(dof)
    if options.coverage and options.coverage.probability:
        k = k.clip(min=dict(options.rounded_factors).get(options.coverage.probability, 0.0))
    columns: Columns = {"u": estimates.u.tolist(), "dof": nullable(dof), "k": k.tolist()}
    columns["expanded"] = (k * estimates.u).tolist()
    if with_budget:
        columns["budget"] = [[line._asdict() for line in lines] for lines in budget.budgets(estimates)]
    return columns


def monte_carlo(
    experiment: Experiment,
    options: Options,
    covariance: bool,
    columns: Columns,
    notices: list[Notice],
    what: str = "value",
) -> MonteCarloRun:
    """Run it, and add its column and its warnings, which say `what` its outputs are."""
    request, probability = options.monte_carlo, options.factors.probability
    assert request is not None
    run = Run(request.trials, request.seed, probability, request.interval, covariance, options.progress)
    with pointing_at("/monte_carlo"):
        outcome = simulate(experiment, run)
    columns["monte_carlo"] = [vars(summary) for summary in outcome.summaries]
    notices += [each for each in _warnings(outcome, run, what) if each not in notices]
    return MonteCarloRun(
        **request.model_dump(),
        probability=probability,
        failed=outcome.failed,
        covariance=None if outcome.covariance is None else outcome.covariance.tolist(),
    )


def _warnings(outcome: Outcome, run: Run, what: str) -> Iterator[Notice]:
    about = partial(Notice, pointer="/monte_carlo")
    if invalid := sum(not summary.linear_valid for summary in outcome.summaries):
        message = (
            f"Monte Carlo does not confirm the linear coverage interval of {invalid} of {len(outcome.summaries)} "
            f"{what}(s) (JCGM 101, clause 8)"
        )
        advice = "Use the Monte Carlo interval there. Whatever cites this result takes the linear one."
        yield about(code="linear_not_valid", message=message, severity="doubt", advice=advice)
    if outcome.failed:
        message = f"{outcome.failed} of {run.trials} Monte Carlo trials had no solution for some {what}"
        yield about(code="trials_failed", message=f"{message}, and are left out of its figures")
    if outcome.heavy_tails:
        message = "a source has at most two degrees of freedom, so its t-distribution has no variance"
        yield about(code="heavy_tails", message=message, advice="Rely on the Monte Carlo interval, not on its u.")
