"""Equations as plain text, LaTeX and Typst maths."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from service.metrology.algebra.expression import PI, Expr, in_order
from service.metrology.algebra.parser import parse

Markup = Literal["latex", "typst"]

_GREEK = frozenset(
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega "  # noqa: SIM905
    "Gamma Delta Theta Lambda Sigma Phi Psi Omega".split()
)
_SUM, _NEGATIVE, _PRODUCT, _POWER, _ATOM = range(5)
_MOST_ZEROS = 3  # a whole number that ends in more is written with a power of ten

# What each construct looks like in (LaTeX, Typst).
_FORMS = {
    "brackets": (r"\left({0}\right)", "({0})"),
    "times": (r"{0} \, {1}", "{0} thin {1}"),
    "dot": (r"{0} \cdot {1}", "{0} dot {1}"),
    "scientific": (r"{0} \times 10^{{{1}}}", "{0} times 10^({1})"),
    "power of ten": ("10^{{{0}}}", "10^({0})"),
    "/": (r"\frac{{{0}}}{{{1}}}", "frac({0}, {1})"),
    "^": ("{{{0}}}^{{{1}}}", "attach({0}, tr: {1})"),
    "sqrt": (r"\sqrt{{{0}}}", "sqrt({0})"),
    "abs": (r"\left|{0}\right|", "abs({0})"),
    "call": (r"\operatorname{{{0}}}\left({1}\right)", 'op("{0}")({1})'),
    "greek": ("\\{0}", "{0}"),
    "word": (r"\mathit{{{0}}}", 'italic("{0}")'),
    "subscript": (r"{0}_{{\mathrm{{{1}}}}}", '{0}_"{1}"'),
}


class _Piece(NamedTuple):
    text: str
    binding: int  # how tightly it holds together
    starts_with_digit: bool = False  # as a factor it needs a dot: 2 · 10ˣ is not 2 10ˣ, and 2 · ⅓ is not 2⅓


@dataclass(frozen=True)
class Formula:
    """One equation, for people to read."""

    text: str
    latex: str
    typst: str
    note: str = ""  # plain words that follow it: where it holds, or what its symbols are


def formula(left: str, right: str, note: str = "") -> Formula:
    """From the two sides, written as a user writes expressions."""
    sides = parse(left), parse(right)
    return Formula(
        f"{left} = {right}",
        " = ".join(typeset(side, "latex") for side in sides),
        " = ".join(typeset(side, "typst") for side in sides),
        note,
    )


def typeset(expression: Expr, markup: Markup) -> str:
    """With no more brackets than its meaning needs."""
    done: dict[Expr, _Piece] = {}
    for node in in_order([expression]):
        done[node] = _node(node, [done[argument] for argument in node.arguments], markup)
    return done[expression].text


def typeset_name(name: str, markup: Markup) -> str:
    """`R_tpw` and `c2` get subscripts, and `lambda` becomes λ."""
    split = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|([0-9]\w*))", name)
    stem, subscript = (split[1], split[2] or split[3]) if split else (name, "")
    underscore = r"\_" if markup == "latex" else "_"
    if stem in _GREEK:
        stem = _form("greek", markup, stem)
    elif len(stem) > 1 or not (stem.isascii() and stem.isalpha()):
        stem = _form("word", markup, stem.replace("_", underscore))
    return _form("subscript", markup, stem, subscript.replace("_", ",")) if subscript else stem


def _form(construct: str, markup: Markup, *parts: str) -> str:
    return _FORMS[construct][markup == "typst"].format(*parts)


def _number(value: float, markup: Markup) -> _Piece:
    if value < 0:
        return _Piece("-" + _number(-value, markup).text, _NEGATIVE)
    plain = repr(abs(value)).removesuffix(".0")
    if "e" not in plain and not plain.endswith("0" * (_MOST_ZEROS + 1)):
        return _Piece(plain, _ATOM, True)
    mantissa, _, exponent = f"{Decimal(plain).normalize():e}".partition("e")
    if mantissa == "1":
        return _Piece(_form("power of ten", markup, str(int(exponent))), _POWER, True)
    return _Piece(_form("scientific", markup, mantissa, str(int(exponent))), _PRODUCT, True)


def _node(node: Expr, arguments: list[_Piece], markup: Markup) -> _Piece:
    if node.operation is None:
        if node.number is None or node is PI:
            return _Piece(typeset_name(node.name or "pi", markup), _ATOM)
        return _number(node.number, markup)

    def bound(i: int, least: int) -> _Piece:
        piece = arguments[i]
        return piece if piece.binding >= least else _Piece(_form("brackets", markup, piece.text), _ATOM)

    plain = [piece.text for piece in arguments]
    match name := node.operation.name:
        case "+" | "-":
            return _Piece(f"{plain[0]} {name} {bound(1, _PRODUCT).text}", _SUM, arguments[0].starts_with_digit)
        case "negate":
            return _Piece(f"-{bound(0, _PRODUCT).text}", _NEGATIVE)
        case "*":
            left, right = bound(0, _NEGATIVE), bound(1, _PRODUCT)
            text = _form("dot" if right.starts_with_digit else "times", markup, left.text, right.text)
            return _Piece(text, min(left.binding, _PRODUCT), left.starts_with_digit)
        case "/":
            return _Piece(_form("/", markup, *plain), _PRODUCT, arguments[0].starts_with_digit)
        case "^":
            base = bound(0, _ATOM)
            return _Piece(_form("^", markup, base.text, plain[1]), _POWER, base.starts_with_digit)
        case "sqrt" | "abs":
            return _Piece(_form(name, markup, plain[0]), _ATOM)
    return _Piece(_form("call", markup, "ln" if name == "log" else name, ", ".join(plain)), _POWER)
