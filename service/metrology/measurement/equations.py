"""A measurement's equations h(Y, X) = 0, their derivatives, and Newton's method on them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from service.errors import InvalidInput, pointing_at
from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import (
    ADD,
    DIVIDE,
    FUNCTIONS,
    MULTIPLY,
    NEGATE,
    SUBTRACT,
    Expr,
    in_order,
    names_in,
    partials,
    rounding_scale,
    substitute,
)
from service.metrology.algebra.parser import parse_equation
from service.metrology.arrays import EPS, Array, Mask, Matrix, finite_along
from service.metrology.limits import Deadline
from service.metrology.scaled import solve_scaled

_TRIGONOMETRIC = [FUNCTIONS[name] for name in ("sin", "cos", "tan")]
_WHOLE_MULTIPLES = (0.25, 0.5, 2, 3, 4)
_MOST_STEPS = 150
_MOST_CUTS = 30  # of one step, each to a quarter
_VANISHED = 1e-60  # of its first value: h falls so far without meeting its rounding only at a multiple root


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
    def taken_as_radians(self) -> set[str]:
        """The variables that reach sin, cos or tan without a factor that could have converted them from degrees.

        An output that an equation defines passes on what it is made of.
        """
        defined = {left.name: right for left, right in self._sides if left.name in self.outputs}
        pending = [node.arguments[0] for node in in_order(self._h) if node.operation in _TRIGONOMETRIC]
        reached: set[Expr] = set()
        while pending:
            node = pending.pop()
            if node not in reached:
                reached.add(node)
                pending += [defined[node.name]] if node.name in defined else _unconverted(node)
        return {node.name for node in reached if node.name is not None}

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
        for _ in range(_MOST_STEPS):
            deadline.check()
            c_y, rounding = self.c_y(y, x), self.rounding(y, x)
            step = -solve_scaled(c_y, h.T[:, :, None])[:, :, 0].T
            finite, stepped = finite_along(h, 0), finite_along(step, 0)
            settled = finite & (np.abs(h) <= rounding).all(axis=0)
            roots[:, active[settled]] = np.where(stepped, y + step, y)[:, settled]
            vanishing = (np.abs(h) <= _VANISHED * np.abs(first[:, active])).all(axis=0)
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
        for cuts in range(_MOST_CUTS):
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


def _unconverted(node: Expr) -> Sequence[Expr]:
    """The arguments that pass through a node in their own unit: the terms of a sum, or what is doubled or halved."""
    if node.operation in (ADD, SUBTRACT, NEGATE):
        return node.arguments
    if node.operation in (MULTIPLY, DIVIDE) and any(each.number in _WHOLE_MULTIPLES for each in node.arguments):
        return node.arguments
    return ()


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
