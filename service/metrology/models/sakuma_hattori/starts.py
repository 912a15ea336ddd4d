"""Where a fit of the Sakuma–Hattori equation starts: each form begins from the solution of the next simpler one."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from service.errors import NoSolution
from service.metrology.arrays import Matrix, Vector
from service.metrology.fitting.fitted_model import require_distinct
from service.metrology.fitting.least_squares import solve
from service.metrology.fitting.problem import Problem, Setup
from service.metrology.models.sakuma_hattori import searches
from service.metrology.models.sakuma_hattori.equation import Form, ResidualIn, band, planck, residual_of

Start = dict[str, float]  # by the unknowns' names; one that is left out starts at zero

_SCHREIBER_GUESSES = (0.5, -0.7, -0.3)  # of D, as shares of the lowest temperature


def setup_of(form: Form, reference: Vector, reading: Vector, held: Vector) -> Setup:
    """The problem of these points, with its starts."""
    problem = Problem(residual_of(form), reference, reading, held)
    count = len(problem.residual.unknowns)
    require_distinct(reference, count, "reference")
    if form.minimised == "signal" and len(reference) == count and not form.is_shifted:
        return setup_of(replace(form, minimised="log"), reference, reading, held)  # the same curve, better scaled

    def restart(trials: Problem) -> Matrix:
        return searches.any_wavelength(form.kelvin(trials.reference), trials.reading, form.c2)

    starts = (_ordered(problem, start) for start in _starts(form, problem))
    is_plain = form.variant == "standard" and not form.held and not form.offset
    return Setup(problem, starts, restart=restart if is_plain else None)


def has_pole(p: Vector, kelvin: Vector) -> bool:
    """Schreiber's form can meet a stray point with a pole beside it, and is then far out between the points."""
    a, b, _, d = p[:4]
    return any(kelvin.min() <= pole <= kelvin.max() for pole in (-d, -b / a))


def _starts(form: Form, problem: Problem) -> Iterator[Start]:
    kelvin, signal, given = form.kelvin(problem.reference), problem.reading, form.given(problem.held)
    easiest: ResidualIn = "signal" if form.is_shifted else "log"
    if form.minimised != easiest:
        simpler = replace(form, minimised=easiest)
        start = _solution(simpler, problem)
        if form.offset:  # in the signal the coldest point counts for little, and may lie below the offset found
            misses = problem.evaluate(residual_of(simpler).value, np.array([*start.values()]))[0]
            start["S0"] += misses[np.argmin(kelvin)]
        yield start
    elif form.variant == "schreiber":
        yield _schreiber(form, problem)
    elif form.variant != "standard":
        yield _solution(replace(form, variant="standard"), problem)
    elif form.is_shifted:
        yield _best_band(form, kelvin, signal, given)
    elif "wavelength" in given:
        yield {"ln C": float(np.mean(np.log(signal) + form.c2 / (given["wavelength"] * kelvin)))}
    else:
        a, log_c = searches.wien_line(kelvin, signal, form.c2)
        yield {"A": a, "wavelength": a, "ln C": log_c}
        if "sigma" not in given:
            yield _named(problem, searches.any_wavelength(kelvin[:, None], signal[:, None], form.c2)[:, 0])


def _solution(form: Form, problem: Problem) -> Start:
    """This form's unweighted fit to the points of another's problem."""
    setup = setup_of(form, problem.reference, problem.reading, problem.held)
    return _named(setup.problem, solve(setup, np.ones(len(problem.reading))))


def _schreiber(form: Form, problem: Problem) -> Start:
    """The optimum next to the simpler forms' if there is one, and otherwise the best of a search."""
    kelvin = form.kelvin(problem.reference)
    near, plain = (_solution(replace(form, variant=variant), problem) for variant in ("inverse-t", "standard"))
    guesses = [near | {"D": -near["D"] / near["B"]}]  # equal to first order in D/T, and far off if B is near zero
    guesses += [plain | {"D": share * kelvin.min()} for share in _SCHREIBER_GUESSES]
    starts = [_ordered(problem, guess | {"B - AD": guess["B"]}) for guess in guesses]
    attempts: Iterable[list[Vector]] = [starts]
    if not form.is_shifted:  # the search needs a signal that has a logarithm
        searched = searches.schreiber(kelvin, problem.reading, np.exp(near["ln C"]), form.c2)
        attempts = chain(attempts, ([start] for start in searched))
    for attempt in attempts:
        with suppress(NoSolution):
            found = solve(Setup(problem, attempt), np.ones(len(kelvin)))
            if not has_pole(problem.residual.parameters(found, problem.held), kelvin):
                return _named(problem, found)
    raise no_schreiber("not_converged")


def _best_band(form: Form, kelvin: Vector, signal: Vector, given: dict[str, float]) -> Start:
    """For each band, the signal is linear in C and the offset."""
    wavelengths = np.array([given["wavelength"]]) if "wavelength" in given else searches.WAVELENGTHS
    a, b = band(wavelengths[:, None], np.array(given.get("sigma", 0.0)), form.c2)
    shapes = planck(np.where(a > 0, a, np.nan), b, kelvin, form.c2)
    if form.has_detector:
        shapes -= planck(a, b, form.kelvin(np.array([given["detector"]])), form.c2)
    best, c, offset = searches.best_shape(shapes, signal, form.offset)
    return {"A": wavelengths[best], "wavelength": wavelengths[best], "ln C": np.log(c), "S0": offset}


def no_schreiber(code: str) -> NoSolution:
    """The refusal of points that have no optimum in Schreiber's form."""
    message = (
        "these points cannot fix D in Schreiber's form: no optimum determines it without a pole among them. Use the "
        "variant `inverse-t`, which is the same to first order in D/T, or `standard`"
    )
    return NoSolution(message, code=code, pointer="/model/variant")


def _named(problem: Problem, unknowns: Vector) -> Start:
    return dict(zip(problem.residual.unknowns, unknowns.tolist(), strict=True))


def _ordered(problem: Problem, start: Start) -> Vector:
    return np.array([start.get(name, 0.0) for name in problem.residual.unknowns])
