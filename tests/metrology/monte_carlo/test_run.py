"""A run's result must not depend on the machine, and each trial must be a true fit."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from service.metrology.curves.axes import KELVIN
from service.metrology.fitting import estimation
from service.metrology.limits import Deadline
from service.metrology.models.sakuma_hattori import SakumaHattori
from service.metrology.monte_carlo import run
from service.metrology.monte_carlo.batch_solver import BatchSolver
from service.metrology.uncertainty.sources import NewSources
from service.metrology.uncertainty.structured import Estimates, Independent
from tests import simulated


def test_a_seed_gives_one_result_on_any_number_of_cores(shared_api, monkeypatch):
    asked = simulated.pyrometer(table={"references": [1300, 2500], "include": ["covariance"]})
    asked["points"][0]["reference"]["dof"] = 4
    asked["points"][1]["reference"] = {"value": simulated.KELVIN[1], "half_width": 0.2}
    answers = []
    for cores, seed in ((1, 7), (2, 7), (5, 7), (2, 8)):
        monkeypatch.setattr(run, "core_count", lambda cores=cores: cores)
        answers.append(shared_api.fit(asked | {"monte_carlo": {"trials": 110_001, "seed": seed}}))
    assert answers[0] == answers[1] == answers[2] != answers[3]


@pytest.mark.parametrize("u", [0.1, 3.0])
def test_each_trial_is_the_fit_that_scipy_finds(u):
    """At 3 K the parameters move so far along their curved ridge that the fixed curvature stalls in many trials."""
    kelvin, sources = np.array(simulated.KELVIN), NewSources()
    values = np.append(kelvin, [simulated.signal(t) for t in kelvin])
    own = Independent(np.arange(5), np.full(5, u), tuple(sources.source("cell") for _ in kelvin))
    fit = estimation.fit(SakumaHattori(axes=KELVIN), Estimates.uncorrelated(values, own), sources)
    drawn = np.repeat(values[:, None], 60, axis=1)
    drawn[:5] += u * np.random.default_rng(1).standard_normal((5, 60))
    with np.errstate(all="ignore"):
        found = BatchSolver(fit)([drawn, np.zeros((0, 60)), np.zeros((0, 60))], Deadline("the test"))

    def misses(p, t):
        return np.log(values[5:]) - p[2] + np.log(np.expm1(1e6 * simulated.C2 / (p[0] * t + p[1])))

    for t, (a, b, c) in zip(drawn[:5].T, found.T, strict=True):
        judge = least_squares(misses, [0.65, 0.3, 15], args=(t,), method="lm", xtol=1e-14, ftol=1e-14)
        assert misses([1e6 * a, 1e6 * b, np.log(c)], t) == pytest.approx(judge.fun, abs=1e-5 * u)
