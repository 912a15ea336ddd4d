"""Reads a user's expression, from a whitelist.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("^" | "**") signed]
atom    = number | name | function "(" sum ["," sum] ")" | "(" sum ")"
"""

import math
import re
from typing import NoReturn

from service.errors import InvalidInput, LimitExceeded
from service.metrology.algebra.expression import (
    ADD,
    DIVIDE,
    FUNCTIONS,
    MULTIPLY,
    PI,
    POWER,
    SUBTRACT,
    Expr,
    as_expr,
    atan2,
    symbol,
)
from service.metrology.limits import MAX_EXPRESSION_DEPTH

_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{_NAME})|(?P<sign>\*\*|\S)"
)


def parse(text: str) -> Expr:
    """The expression as it was written, with nothing simplified, so that it is also printed that way."""
    parser = _Parser(text)
    expression = parser.sum()
    parser.expect("")
    return expression


def parse_equation(text: str) -> tuple[Expr, Expr]:
    """The two sides. Without an equals sign, the right side is zero."""
    parser = _Parser(text)
    left = parser.sum()
    right = parser.sum() if parser.accept("=") else as_expr(0)
    parser.expect("")
    return left, right


def require_name(name: str) -> None:
    if name == "pi" or not re.fullmatch(_NAME, name):
        raise InvalidInput(
            f"{name!r} cannot name a variable: use letters, digits and underscores, start with a letter, "
            "and leave 'pi' to mean π",
            code="invalid_name",
        )


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = [(found.lastgroup, found[0], found.start()) for found in _TOKEN.finditer(text)]
        self._tokens.append(("end", "", len(text)))
        self._at = 0
        self._depth = 0

    def accept(self, *texts: str) -> str | None:
        text = self._tokens[self._at][1]
        if text not in texts:
            return None
        self._at += 1
        return text

    def expect(self, text: str) -> None:
        if self.accept(text) is None:
            self._refuse(repr(text) if text else "an operator")

    def sum(self) -> Expr:
        result = self._product()
        while sign := self.accept("+", "-"):
            result = (ADD if sign == "+" else SUBTRACT)(result, self._product())
        return result

    def _product(self) -> Expr:
        result = self._signed()
        while sign := self.accept("*", "/"):
            result = (MULTIPLY if sign == "*" else DIVIDE)(result, self._signed())
        return result

    def _signed(self) -> Expr:
        if self._depth > MAX_EXPRESSION_DEPTH:
            raise LimitExceeded(f"the expression is nested deeper than the limit of {MAX_EXPRESSION_DEPTH}")
        self._depth += 1
        if sign := self.accept("+", "-"):
            result = self._signed() if sign == "+" else -self._signed()
        else:
            result = self._atom()
            if self.accept("^", "**"):
                result = POWER(result, self._signed())
        self._depth -= 1
        return result

    def _atom(self) -> Expr:
        if self.accept("("):
            inner = self.sum()
            self.expect(")")
            return inner
        kind, text, _ = self._tokens[self._at]
        if kind == "number" and math.isinf(float(text)):
            self._refuse("a number below 1e308")
        if kind not in ("number", "name"):
            self._refuse("a number, a name or '('")
        self._at += 1
        if kind == "number":
            return as_expr(float(text))
        if self.accept("("):
            return self._call(text)
        return PI if text == "pi" else symbol(text)

    def _call(self, name: str) -> Expr:
        if name not in FUNCTIONS:
            raise InvalidInput(
                f"{name!r} is not a function; write {name}*(…) for a product. "
                f"The functions are {', '.join(sorted(FUNCTIONS))}",
                code="invalid_expression",
            )
        arguments = [self.sum()]
        if FUNCTIONS[name] is atan2:
            self.expect(",")
            arguments.append(self.sum())
        self.expect(")")
        return FUNCTIONS[name](*arguments)

    def _refuse(self, wanted: str) -> NoReturn:
        _, text, position = self._tokens[self._at]
        found = f"{text[:30]!r} at character {position + 1}" if text else "its end"
        raise InvalidInput(f"the expression has {found}, where {wanted} is needed", code="invalid_expression")
