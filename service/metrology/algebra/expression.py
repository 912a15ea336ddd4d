"""Symbolic expressions and their derivatives (Ramnath 2022, section 3).

An expression is a graph of whitelisted operations on floats. There is no algebra beyond dropping zeros
and ones, and no recursion, so a gradient takes time in proportion to the graph whatever a user wrote.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

Operand: TypeAlias = "Expr | float"


@dataclass(frozen=True, eq=False)
class Operation:
    """A function with its derivatives. Calling it makes an expression."""

    name: str
    function: Callable[..., Any]  # on NumPy arrays, broadcasting
    partials: Callable[..., Sequence[Operand]]  # of (result, *arguments): one for each argument
    cost: int = 1  # in additions, roughly

    def __call__(self, *arguments: Operand) -> "Expr":
        return Expr(self, tuple(map(as_expr, arguments)))


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Expr:
    """An operation on arguments, a named variable, or a number."""

    operation: Operation | None = None
    arguments: tuple["Expr", ...] = ()
    name: str | None = None
    number: float | None = None

    def __add__(self, other: Operand) -> "Expr":
        other = as_expr(other)
        return other if self.number == 0 else self if other.number == 0 else ADD(self, other)

    def __sub__(self, other: Operand) -> "Expr":
        other = as_expr(other)
        return self if other.number == 0 else -other if self.number == 0 else SUBTRACT(self, other)

    def __mul__(self, other: Operand) -> "Expr":
        other = as_expr(other)
        for factor, rest in ((self, other), (other, self)):
            if factor.number in (0, 1, -1):
                return factor if factor.number == 0 else rest if factor.number == 1 else -rest
        return MULTIPLY(self, other)

    def __truediv__(self, other: Operand) -> "Expr":
        other = as_expr(other)
        return self if self.number == 0 or other.number == 1 else DIVIDE(self, other)

    def __pow__(self, other: Operand) -> "Expr":
        other = as_expr(other)
        return as_expr(1) if other.number == 0 else self if other.number == 1 else POWER(self, other)

    def __neg__(self) -> "Expr":
        if self.number is not None:
            return as_expr(-self.number)
        return self.arguments[0] if self.operation is NEGATE else NEGATE(self)

    def __radd__(self, other: float) -> "Expr":
        return as_expr(other) + self

    def __rsub__(self, other: float) -> "Expr":
        return as_expr(other) - self

    def __rmul__(self, other: float) -> "Expr":
        return as_expr(other) * self

    def __rtruediv__(self, other: float) -> "Expr":
        return as_expr(other) / self


def as_expr(value: Operand) -> Expr:
    return value if isinstance(value, Expr) else Expr(number=float(value))


def symbol(name: str) -> Expr:
    return Expr(name=name)


def symbols(names: Iterable[str]) -> list[Expr]:
    return [symbol(name) for name in names]


def total(terms: Iterable[Expr]) -> Expr:
    return reduce(operator.add, terms, as_expr(0))


def horner(coefficients: Sequence[Operand], x: Expr) -> Expr:
    """Σ coefficients[i] xⁱ."""
    return reduce(lambda inner, coefficient: inner * x + coefficient, reversed(coefficients), as_expr(0))


def _power_partials(power: Expr, base: Expr, exponent: Expr) -> Sequence[Operand]:
    lowered = exponent - 1 if exponent.number is None else exponent.number - 1
    return exponent * base**lowered, _TIMES_LOG(power, base)


ADD = Operation("+", operator.add, lambda f, a, b: (1, 1))
SUBTRACT = Operation("-", operator.sub, lambda f, a, b: (1, -1))
MULTIPLY = Operation("*", operator.mul, lambda f, a, b: (b, a))
DIVIDE = Operation("/", operator.truediv, lambda f, a, b: (1 / b, -(f / b)), 2)
POWER: Operation = Operation("^", operator.pow, _power_partials, 10)
NEGATE = Operation("negate", operator.neg, lambda f, a: (-1,))

log = Operation("log", np.log, lambda f, a: (1 / a,), 5)
exp = Operation("exp", np.exp, lambda f, a: (f,), 5)
expm1 = Operation("expm1", np.expm1, lambda f, a: (f + 1,), 5)
log1p = Operation("log1p", np.log1p, lambda f, a: (1 / (a + 1),), 5)
sqrt = Operation("sqrt", np.sqrt, lambda f, a: (0.5 / f,), 3)
absolute = Operation("abs", np.abs, lambda f, a: (a / f,))  # 0/0 at zero, where there is no derivative
sin: Operation = Operation("sin", np.sin, lambda f, a: (cos(a),), 10)
cos: Operation = Operation("cos", np.cos, lambda f, a: (-sin(a),), 10)
sinh: Operation = Operation("sinh", np.sinh, lambda f, a: (cosh(a),), 10)
cosh: Operation = Operation("cosh", np.cosh, lambda f, a: (sinh(a),), 10)

# a ln b, which is zero where a is: the derivative of 0^p by p.
_TIMES_LOG = Operation("times_log", lambda a, b: np.where(a == 0, 0.0, a * np.log(b)), lambda f, a, b: (log(b), a / b))

# The second argument where the first is negative, and the third elsewhere.
if_negative: Operation = Operation(
    "if_negative",
    lambda test, a, b: np.where(test < 0, a, b),
    lambda f, test, a, b: (0, if_negative(test, 1, 0), if_negative(test, 0, 1)),
)

atan2 = Operation("atan2", np.arctan2, lambda f, y, x: (x / (x * x + y * y), -y / (x * x + y * y)), 20)

# What a user's expression may call.
FUNCTIONS = {
    function.name: function
    for function in (
        *(exp, log, sqrt, absolute, sin, cos, sinh, cosh, atan2),
        Operation("log10", np.log10, lambda f, a: (1 / (a * math.log(10)),), 5),
        Operation("tan", np.tan, lambda f, a: (1 + f * f,), 10),
        Operation("tanh", np.tanh, lambda f, a: (1 / cosh(a) ** 2,), 10),
        Operation("asin", np.arcsin, lambda f, a: (1 / sqrt(1 - a * a),), 10),
        Operation("acos", np.arccos, lambda f, a: (-1 / sqrt(1 - a * a),), 10),
        Operation("atan", np.arctan, lambda f, a: (1 / (1 + a * a),), 10),
        Operation("asinh", np.arcsinh, lambda f, a: (1 / sqrt(a * a + 1),), 10),
        Operation("acosh", np.arccosh, lambda f, a: (1 / sqrt(a * a - 1),), 10),
        Operation("atanh", np.arctanh, lambda f, a: (1 / (1 - a * a),), 10),
    )
}
PI = Expr(number=math.pi)


def in_order(roots: Iterable[Expr]) -> list[Expr]:
    """Every node once, each after its arguments."""
    ordered: list[Expr] = []
    seen: set[Expr] = set()
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        node, ready = pending.pop()
        if ready:
            ordered.append(node)
        elif node not in seen:
            seen.add(node)
            pending.append((node, True))
            pending.extend((argument, False) for argument in reversed(node.arguments))
    return ordered


def names_in(expression: Expr) -> set[str]:
    return {node.name for node in in_order([expression]) if node.name is not None}


def substitute(expression: Expr, replacements: Mapping[str, Expr]) -> Expr:
    rebuilt: dict[Expr, Expr] = {}
    for node in in_order([expression]):
        if node.operation is not None:
            rebuilt[node] = node.operation(*(rebuilt[argument] for argument in node.arguments))
        else:
            rebuilt[node] = node if node.name is None else replacements.get(node.name, node)
    return rebuilt[expression]


def _product(first: Expr, second: Expr) -> Expr:
    """In the fewest operations: a reciprocal divides, and a sign moves outwards, where it may cancel."""
    for factor, rest in ((first, second), (second, first)):
        if factor.operation is NEGATE:
            return -_product(factor.arguments[0], rest)
    for factor, rest in ((first, second), (second, first)):
        if factor.operation is DIVIDE and factor.arguments[0].number == 1 and rest.number is None:
            return rest / factor.arguments[1]
    return first * second


def _sum(first: Expr | None, second: Expr) -> Expr:
    if first is None:
        return second
    if second.operation is NEGATE:
        return first - second.arguments[0]
    return second - first.arguments[0] if first.operation is NEGATE else first + second


def _adjoints(expression: Expr) -> dict[Expr, Expr]:
    """The derivative of the expression by each of its nodes: the chain rule, from the root down."""
    adjoints = {expression: as_expr(1)}
    for node in reversed(in_order([expression])):
        if node.operation is None or node not in adjoints:
            continue
        for argument, partial in zip(node.arguments, node.operation.partials(node, *node.arguments), strict=True):
            if argument.number is None and (term := _product(adjoints[node], as_expr(partial))).number != 0:
                adjoints[argument] = _sum(adjoints.get(argument), term)
    return adjoints


def partials(expression: Expr) -> dict[str, Expr]:
    """The derivative by each variable that the expression depends on."""
    found: dict[str, Expr] = {}
    for node, adjoint in _adjoints(expression).items():
        if node.name is not None:
            found[node.name] = _sum(found.get(node.name), adjoint)
    return found


def gradient(expression: Expr, names: Iterable[str]) -> list[Expr]:
    """The derivative by each of these variables, which is zero for one that does not occur."""
    found = partials(expression)
    return [found.get(name, as_expr(0)) for name in names]


_MAGNITUDE = Operation("magnitude", lambda a: np.where(np.isfinite(a), np.abs(a), 0.0), lambda f, a: (0,))


def rounding_scale(expression: Expr) -> Expr:
    """Σ |∂f/∂v · v| over every intermediate v. Times ε, it bounds the rounding error of f to first order."""
    return total(_MAGNITUDE(adjoint * node) for node, adjoint in _adjoints(expression).items())
