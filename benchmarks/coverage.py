"""How often the intervals of simulated calibrations cover the truth, and how often their warnings are false.

A cell is one instrument, one way of stating uncertainty and one estimator. Its calibrations go through the same use
case as a request to the API. The table is printed as Markdown, and the exit status says whether every cell is sound.
"""

import argparse
import sys
import tempfile
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from benchmarks.experiments import FITTED, METHODS, REPEATS, WAYS, Instrument
from service.lab.computing import fits
from service.lab.opening import open_lab
from service.schemas.computing.fits import FitRequest
from service.settings import Settings

LEAST_COVERAGE = 0.93
MOST_ALARMS = 0.08
MOST_SUSPECTS = 0.03
LEAST_NAMED = 0.75
ROUND = 300  # calibrations
MOST_ROUNDS = 8
LUCK = 0.16  # over √calibrations, it is about the standard error of a coverage from such draws
BLUNDERS = 12  # calibrations of a round that are repeated with one point wrong
BLUNDER = 10  # standard deviations

THROUGH_POINTS = "corrections"  # it has no estimator to choose, and no residuals to test
LONG_LINE, IN_TEMPERATURE = "80 points, 3 % scale", "`sakuma-hattori` in temperature"


class Cell(NamedTuple):
    way: str
    method: str
    instrument: str


CELLS = [
    *(Cell(way, method, name) for way in WAYS for method in WAYS[way].methods for name in FITTED),
    *(Cell(way, "ols", THROUGH_POINTS) for way in WAYS if WAYS[way].uncertainty_from == "inputs"),
    Cell("residuals", "ols", IN_TEMPERATURE),
    *(Cell(way, method, LONG_LINE) for way in ("relative", "cited") for method in METHODS),
]


@dataclass
class Tally:
    """One entry for each calibration. `covered` has three: at the ends of the range and in its middle."""

    covered: list = field(default_factory=list)
    doubted: list = field(default_factory=list)
    alarms: list = field(default_factory=list)
    suspects: list = field(default_factory=list)
    named: list = field(default_factory=list)

    @property
    def coverage(self):
        """At the worst of the three places."""
        return np.mean(self.covered, axis=0).min()

    @property
    def is_doubted(self):
        return np.mean(self.doubted) >= LEAST_COVERAGE

    @property
    def is_sound(self):
        quiet = np.mean(self.alarms) < MOST_ALARMS and np.mean(self.suspects) < MOST_SUSPECTS
        alert = not self.named or np.mean(self.named) >= LEAST_NAMED
        return self.is_doubted or (self.coverage >= LEAST_COVERAGE and quiet and alert)

    @property
    def is_clearly_sound(self):
        """With room to spare for the luck of so few calibrations."""
        return self.is_sound and (self.is_doubted or self.coverage >= LEAST_COVERAGE + LUCK / len(self.covered) ** 0.5)


def instrument_named(lab, name):
    if name == LONG_LINE:
        return Instrument.long_line(lab)
    if name == THROUGH_POINTS:
        return Instrument.gauge(lab)
    if name == IN_TEMPERATURE:
        return Instrument.from_example(lab, "sakuma-hattori", residual="temperature")
    return Instrument.from_example(lab, name)


def draws(random, trials, points):
    """(trials, REPEATS + 1, points) normal draws.

    They are a Latin hypercube, so that each has its tails in due proportion. Where there are enough trials, they also
    get a sample covariance of exactly one. Either makes a trial count for about two.
    """
    z = ndtri(qmc.LatinHypercube((REPEATS + 1) * points, seed=random).random(trials))
    if trials > 2 * z.shape[1]:
        left, _, right = np.linalg.svd(z, full_matrices=False)
        z = trials**0.5 * left @ right
    return z.reshape(trials, REPEATS + 1, points)


def simulate(lab, cell, least_rounds=1, trials=ROUND):
    """Rounds of so many trials are added until the cell is clearly sound, so that chance alone does not decide."""
    instrument, way, tally = instrument_named(lab, cell.instrument), WAYS[cell.way], Tally()
    random, count = np.random.default_rng(zlib.crc32(repr(cell).encode())), len(instrument.references)
    places, wrong = [0, count // 2, -1], count * 2 // 3

    def calibrate(truth, z):
        references, readings, u = way.simulate(instrument, truth, z)
        request = {
            "model": instrument.model,
            "units": instrument.units,
            "method": cell.method,
            "uncertainty_from": way.uncertainty_from,
            "points": [{"reference": a, "reading": b} for a, b in zip(references, readings, strict=True)],
            "reference_correlation": "none",
            "table": {"readings": instrument.readings[places].tolist()},
        }
        return fits.fit(lab, FitRequest.model_validate(request)), u

    for rounds in range(1, max(MOST_ROUNDS, least_rounds) + 1):
        for trial, z in enumerate(draws(random, trials, count)):
            answer, u = calibrate(instrument.readings, z)
            rows, codes = answer.table.rows, {warning.code for warning in answer.warnings}
            errors = np.array([row.reference for row in rows]) - instrument.references[places]
            tally.covered.append(np.abs(errors) <= [row.expanded for row in rows])
            tally.doubted.append(any(warning.severity == "doubt" for warning in answer.warnings))
            tally.alarms.append("chi_squared_failed" in codes)
            tally.suspects.append("suspect_point" in codes)
            if trial < BLUNDERS and answer.fit.dof:
                blunder = BLUNDER * u / instrument.slopes * (np.arange(count) == wrong)
                warnings = calibrate(instrument.readings + blunder, z)[0].warnings
                tally.named.append(("suspect_point", f"/points/{wrong}") in {(w.code, w.pointer) for w in warnings})
        if rounds >= least_rounds and tally.is_clearly_sound:
            break
    return tally


def _alone(cell, least_rounds):
    with tempfile.TemporaryDirectory() as folder, open_lab(Settings(database_url=f"sqlite:///{folder}/lab.db")) as lab:
        tally = simulate(lab, cell, least_rounds)
    print(*cell, _entry(tally), *_together([tally]), f"{len(tally.covered)} calibrations", sep=" | ", file=sys.stderr)
    return tally


def _percent(share):
    return f"{100 * share:.1f}"


def _entry(tally):
    return _percent(tally.coverage) + (" †" if tally.is_doubted else "" if tally.is_sound else " FAILS")


def _together(tallies):
    """The figures of several cells, but for those that carry a doubt."""
    kept = [tally for tally in tallies if not tally.is_doubted] or tallies
    names = ("covered", "alarms", "suspects", "named")
    pooled = (np.concatenate([getattr(tally, name) for tally in kept]) for name in names)
    return [_percent(each.mean()) if len(each) else "" for each in pooled]


def _print_table(heads, rows):
    for row in (heads, ["---"] * len(heads), *rows):
        print("|", " | ".join(row), "|")
    print()


def report(tallies):
    figures = ["All", "χ² fails", "A suspect", f"{BLUNDER}σ named"]
    of_models = [cell for cell in tallies if cell.instrument in FITTED]
    groups = {key: [tallies[cell] for cell in cells] for key, cells in groupby(of_models, lambda cell: cell[:2])}
    _print_table(
        ["Uncertainty", "`method`", *dict.fromkeys(f"`{cell.instrument}`" for cell in of_models), *figures],
        [[way, f"`{method}`", *map(_entry, group), *_together(group)] for (way, method), group in groups.items()],
    )
    _print_table(
        ["Case", "Uncertainty", "`method`", "Worst place", *figures],
        [
            [cell.instrument, cell.way, f"`{cell.method}`", _entry(tally), *_together([tally])]
            for cell, tally in tallies.items()
            if cell not in of_models
        ],
    )
    print(f"{sum(len(tally.covered) for tally in tallies.values())} calibrations in {len(tallies)} cells")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cells whose way, method or model has each of these")
    parser.add_argument("--rounds", type=int, default=1, help=f"the least number of rounds of {ROUND} calibrations")
    parser.add_argument("--processes", type=int, help="one for each core, unless given")
    options = parser.parse_args()
    cells = [cell for cell in CELLS if all(word in " ".join(cell) for word in options.words)]
    if not cells:
        parser.error("no cell has all of these words")
    with ProcessPoolExecutor(options.processes) as processes:
        tallies = dict(zip(cells, processes.map(_alone, cells, [options.rounds] * len(cells)), strict=True))
    report(tallies)
    return 0 if all(tally.is_sound for tally in tallies.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
