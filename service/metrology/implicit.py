"""Measurement models h(Y, X) = 0: explicit, implicit or coupled (JCGM 102, 6.3; Ramnath 2022, eqs. 6–9)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.errors import InvalidInput, NoSolution, pointing_at
from service.metrology.arrays import EPS, Array, Mask, Matrix, Vector
from service.metrology.expression import Expr, names_in, partials, rounding_scale, substitute
from service.metrology.limits import MAX_CONDITION, Deadline
from service.metrology.monte_carlo import Experiment
from service.metrology.parser import parse_equation
from service.metrology.program import Program
from service.metrology.series import Series
from service.metrology.uncertain import Uncertain

_STARTS = np.array([1.0, 1e2, 1e-2, 1e5, 1e-5, 1e9, 1e-9, -1.0, -1e2])  # for outputs that are given none


@dataclass(frozen=True, eq=False)
class Solution:
    outputs: Uncertain
    c_y: Matrix
    c_x: Matrix
    sensitivities: Matrix  # ∂Y/∂X
    other_root: Vector | None  # where no start was given, and another start led elsewhere


class System:
    """Arrays of inputs are (n, trials), and of outputs (m, trials); the nominal solution is one trial."""

    def __init__(self, equations: Sequence[str], inputs: Sequence[str], outputs: Sequence[str]) -> None:
        if len(equations) != len(outputs):
            raise InvalidInput(
                f"there are {len(equations)} equation(s) for {len(outputs)} output(s), and each output needs one",
                code="equation_count",
                pointer="/equations",
            )
        self.inputs, self.outputs = list(inputs), list(outputs)
        self._names = [*outputs, *inputs]
        self._sides = [self._parse(text, i) for i, text in enumerate(equations)]
        self._h = [left - right for left, right in self._sides]
        self.used = set().union(*map(names_in, self._h))
        for i, name in enumerate(outputs):
            if name not in self.used:
                raise InvalidInput(
                    f"the output {name!r} occurs in no equation", code="unused_name", pointer=f"/outputs/{i}/name"
                )
        self._partials = [partials(h) for h in self._h]

    def _parse(self, text: str, index: int) -> tuple[Expr, Expr]:
        with pointing_at(f"/equations/{index}"):
            left, right = parse_equation(text)
            if undefined := (names_in(left) | names_in(right)).difference(self._names):
                raise InvalidInput(f"{min(undefined)!r} is neither an input nor an output", code="undefined_name")
        return left, right

    @cached_property
    def explicit(self) -> Program | None:
        """The outputs from the inputs, where the equations are `output = …` and can be taken in some order."""
        defined = {left.name: right for left, right in self._sides}
        if set(defined) != set(self.outputs):
            return None
        needs = {name: names_in(defined[name]).intersection(self.outputs) for name in self.outputs}
        known: dict[str, Expr] = {}
        while ready := [name for name in self.outputs if name not in known and needs[name] <= known.keys()]:
            known |= {name: substitute(defined[name], known) for name in ready}
        return Program(self.inputs, [known[name] for name in self.outputs]) if len(known) == len(needs) else None

    @cached_property
    def residuals(self) -> Program:
        return Program(self._names, self._h)

    @cached_property
    def _rounding(self) -> Program:
        return Program(self._names, [rounding_scale(h) for h in self._h])

    @cached_property
    def c_y(self) -> "_Jacobian":
        return _Jacobian(self._names, self._partials, self.outputs)

    @cached_property
    def c_x(self) -> "_Jacobian":
        return _Jacobian(self._names, self._partials, self.inputs)

    def h(self, y: Matrix, x: Matrix) -> Matrix:
        return self.residuals.stacked([*y, *x], y.shape[1:])

    def rounding(self, y: Array, x: Array) -> Array:
        return 4 * EPS * self._rounding.stacked([*y, *x], y.shape[1:])

    def newton(self, start: Matrix, x: Matrix, deadline: Deadline) -> tuple[Matrix, Mask]:
        """Damped Newton steps. Gives the roots, NaN where none was found, and where C_y was to blame."""
        y, active = start, np.arange(start.shape[1])
        roots, singular = np.full_like(start, np.nan), np.zeros(len(active), dtype=bool)
        h = first = self.h(y, x)
        for _ in range(150):
            deadline.check()
            c_y, rounding = self.c_y(y, x), self.rounding(y, x)
            step = -_solve_each(c_y, h)
            finite, stepped = np.isfinite(h).all(axis=0), np.isfinite(step).all(axis=0)
            settled = finite & (np.abs(h) <= rounding).all(axis=0)
            roots[:, active[settled]] = np.where(stepped, y + step, y)[:, settled]
            vanishing = (np.abs(h) <= 1e-60 * np.abs(first[:, active])).all(axis=0)
            singular[active] = finite & np.isfinite(c_y).all(axis=(1, 2)) & (~stepped | vanishing)
            scale = rounding / EPS + np.einsum("tij,jt->it", np.abs(c_y), np.abs(step))
            y, h, moved = self._line_search(y, x, h, step, scale, stepped & ~settled, deadline)
            if not moved.any():
                break
            y, x, h, active = y[:, moved], x[:, moved], h[:, moved], active[moved]
        return roots, singular

    def _line_search(
        self, y: Matrix, x: Matrix, h: Matrix, step: Matrix, scale: Matrix, wanted: Mask, deadline: Deadline
    ) -> tuple[Matrix, Matrix, Mask]:
        y, h, pending, scale = y.copy(), h.copy(), np.flatnonzero(wanted), np.where(scale > 0, scale, 1.0)
        moved = np.zeros(len(wanted), dtype=bool)
        for cuts in range(30):
            if not len(pending):
                break
            deadline.check()
            trial = y[:, pending] + step[:, pending] / 4**cuts
            there = self.h(trial, x[:, pending])
            norms = [np.linalg.norm(each / scale[:, pending], axis=0) for each in (there, h[:, pending])]
            better = norms[0] < norms[1]
            done = pending[better]
            y[:, done], h[:, done], moved[done] = trial[:, better], there[:, better], True
            pending = pending[~better]
        return y, h, moved


class _Jacobian:
    """∂h/∂names, of which only the entries that are not zero are computed."""

    def __init__(self, variables: list[str], derivatives: list[dict[str, Expr]], names: list[str]) -> None:
        entries = [
            (i, j, row[name]) for i, row in enumerate(derivatives) for j, name in enumerate(names) if name in row
        ]
        self._rows, self._columns = [entry[0] for entry in entries], [entry[1] for entry in entries]
        self._shape = (len(derivatives), len(names))
        self._program = Program(variables, [entry[2] for entry in entries])

    def __call__(self, y: Array, x: Array) -> Array:
        """(trials, m, names), or (m, names) for vectors."""
        matrices = np.zeros((*y.shape[1:], *self._shape))
        matrices[..., self._rows, self._columns] = self._program.stacked([*y, *x], y.shape[1:]).T
        return matrices


def solve(system: System, x: Series, starts: Sequence[float | None]) -> Solution:
    """G_Y = −C_y⁻¹ C_x G_X, the square-root form of Ramnath's eq. 7, which does not square the condition number."""
    with np.errstate(all="ignore"):
        y, other_root = _root(system, x.values, starts)
        c_y, c_x = system.c_y(y, x.values), system.c_x(y, x.values)
        c_x[~np.isfinite(c_x) & (x.u == 0)] = 0  # an exact input needs no derivative
        for matrix, names in ((c_y, system.outputs), (c_x, system.inputs)):
            for i, j in np.argwhere(~np.isfinite(matrix)):
                raise NoSolution(
                    f"the equation has no derivative with respect to {names[j]!r} at these values, "
                    "so the law of propagation of uncertainty does not apply",
                    code="no_derivative",
                    pointer=f"/equations/{i}",
                )
        if system.explicit is None:
            _require_regular(system, y, x.values, c_y)
        sensitivities = -_solve_scaled(c_y[None], c_x[None])[0]
        outputs = x.propagate(y, sensitivities)
        if not (np.abs(y) + outputs.u < 1e150).all():
            raise NoSolution("the result or its uncertainty is too large to compute", pointer="/equations")
    return Solution(outputs, c_y, c_x, sensitivities, other_root)


def _root(system: System, x: Vector, starts: Sequence[float | None]) -> tuple[Vector, Vector | None]:
    if system.explicit is not None:
        y = system.explicit.stacked(x)
        for i in np.flatnonzero(~np.isfinite(y)):
            raise NoSolution(
                f"{system.outputs[i]!r} has no finite real value at these inputs: look for a division by zero, "
                "an overflow, or a root or logarithm of a negative number",
                pointer="/equations",
            )
        return y, None
    tries = _STARTS if None in starts else _STARTS[:1]
    unequal = 1 + np.arange(len(starts)) / (3 * len(starts))  # equal values often make C_y singular
    start = np.array([tries * unequal[i] if s is None else np.full(len(tries), s) for i, s in enumerate(starts)])
    roots, singular = system.newton(start, np.repeat(x[:, None], len(tries), axis=1), Deadline("the solution"))
    found = roots.T[np.isfinite(roots).all(axis=0)]
    if len(found) == 0 and singular.all():
        raise _singular()
    if len(found) == 0:
        raise NoSolution(
            "the equations have no real solution that could be found; if there is one, give each output a `start` "
            "near it",
            pointer="/equations",
        )
    others = found[(np.abs(found - found[0]) > 1e-6 * np.abs(found[0]).max()).any(axis=1)]
    return found[0], others[0] if len(others) else None


def _require_regular(system: System, y: Vector, x: Vector, c_y: Matrix) -> None:
    """C_y must be well conditioned, and must not change within the rounding error of y, as at a double root."""
    scaled = _equilibrated(c_y[None])[0][0]
    if not np.linalg.cond(scaled) < MAX_CONDITION:
        raise _singular()
    blur = _solve_scaled(c_y[None], system.rounding(y, x)[None, :, None])[0, :, 0]
    change = _solve_scaled(c_y[None], (system.c_y(y + 16 * blur, x) - c_y)[None])[0]
    if not (np.isfinite(change).all() and np.abs(np.linalg.eigvals(change)).max() < 1e-2):
        raise _singular()


def _singular() -> NoSolution:
    return NoSolution(
        "C_y = ∂h/∂Y is singular: the equations do not determine the outputs. One equation may repeat another, "
        "the solution may be a double root, or a `start` may lie where the slope is zero",
        code="singular",
        pointer="/equations",
    )


def _equilibrated(matrices: Array) -> tuple[Array, Array, Array]:
    """Rows and columns brought to one size, so that units do not matter; and the two scales."""
    rows, columns = np.ones_like(matrices[:, :, :1]), np.ones_like(matrices[:, :1, :])
    for _ in range(8 if matrices.shape[1] > 1 else 1):
        for scale, axis in ((rows, 2), (columns, 1)):
            largest = np.abs(matrices).max(axis=axis, keepdims=True)
            factor = np.exp2(np.round(np.log2(np.where(largest > 0, largest, 1.0)) / 2))
            matrices = matrices / factor
            scale *= factor
    return matrices, rows, columns


def _solve_scaled(matrices: Array, right: Array) -> Array:
    """For a stack of (m, m) and (m, k). NaN where a matrix is singular."""
    scaled, rows, columns = _equilibrated(matrices)
    regular = np.isfinite(scaled).all(axis=(1, 2))
    regular[regular] = np.linalg.slogdet(scaled[regular])[0] != 0
    scaled[~regular] = np.eye(matrices.shape[1])
    solutions = np.linalg.solve(scaled, right / rows) / columns.mT
    return np.where(regular[:, None, None], solutions, np.nan)


def _solve_each(c_y: Array, h: Matrix) -> Matrix:
    return _solve_scaled(c_y, h.T[:, :, None])[:, :, 0].T


def experiment(system: System, x: Series, solution: Solution) -> Experiment:
    """Every trial starts from the linear prediction and steps through the nominal C_y, or its own if that stalls."""
    nominal, explicit = solution.outputs.values[:, None], system.explicit
    linear, m = Series.of(solution.outputs), len(nominal)
    if explicit is not None:
        return Experiment(
            [x],
            lambda draws, _: explicit.stacked(draws[0], draws[0].shape[1:]),
            linear,
            explicit.cost + 50 * m,
            1 + (len(x) + explicit.width) // 16,
        )
    inverse = _solve_scaled(solution.c_y[None], np.eye(m)[None])[0]
    rounding = np.abs(inverse) @ system.rounding(nominal[:, 0], x.values)
    tolerance = (1e-6 * solution.outputs.u + rounding)[:, None]

    def outputs(draws: list[Matrix], deadline: Deadline) -> Matrix:
        inputs = draws[0]
        y = nominal + solution.sensitivities @ (inputs - x.values[:, None])
        for _ in range(6):
            step = inverse @ system.h(y, inputs)
            y -= step
            stalled = ~(np.abs(step) <= tolerance).all(axis=0)
            if not stalled.any():
                return y
        start = np.repeat(nominal, stalled.sum(), axis=1)
        y[:, stalled] = system.newton(start, inputs[:, stalled], deadline)[0]
        return y

    cost = 4 * (system.residuals.cost + m * m // 4) + m * len(x) // 4 + 50 * m
    return Experiment([x], outputs, linear, cost, m * m // 2 + 1 + (len(x) + system.residuals.width) // 16)
