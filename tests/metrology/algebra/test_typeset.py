"""A printed equation must read as what is computed."""

import pytest
import typst

from service.metrology.algebra.parser import parse
from service.metrology.algebra.typeset import typeset

PRINTED = {
    "b*2*10^x": (r"b \cdot 2 \cdot {10}^{x}", "b dot 2 dot attach(10, tr: x)"),
    "2*(1/3)": (r"2 \cdot \frac{1}{3}", "2 dot frac(1, 3)"),
    "2*(3*x)": (r"2 \cdot 3 \, x", "2 dot 3 thin x"),
    "2*x": (r"2 \, x", "2 thin x"),
    "2*-3": (r"2 \, \left(-3\right)", "2 thin (-3)"),
    "a - (b - c)": (r"a - \left(b - c\right)", "a - (b - c)"),
    "a - -b*c": (r"a - \left(-b \, c\right)", "a - (-b thin c)"),
    "-(a + b)*c": (r"-\left(a + b\right) \, c", "-(a + b) thin c"),
    "(-a + b)*c": (r"\left(-a + b\right) \, c", "(-a + b) thin c"),
    "(-2)^x": (r"{\left(-2\right)}^{x}", "attach((-2), tr: x)"),
    "(a^b)^c": (r"{\left({a}^{b}\right)}^{c}", "attach((attach(a, tr: b)), tr: c)"),
    "-1e8*C": (r"-10^{8} \, C", "-10^(8) thin C"),
    "1e8^x": (r"{\left(10^{8}\right)}^{x}", "attach((10^(8)), tr: x)"),
    "3*2.5e-7": (r"3 \cdot 2.5 \times 10^{-7}", "3 dot 2.5 times 10^(-7)"),
    "1000 + 120000": (r"1000 + 1.2 \times 10^{5}", "1000 + 1.2 times 10^(5)"),
    "lambda_0*R_tpw": (r"\lambda_{\mathrm{0}} \, R_{\mathrm{tpw}}", 'lambda_"0" thin R_"tpw"'),
}


@pytest.mark.parametrize("text", PRINTED)
def test_signs_and_brackets_keep_the_meaning(text):
    assert (typeset(parse(text), "latex"), typeset(parse(text), "typst")) == PRINTED[text]


def test_typst_takes_them_all():
    source = "\n".join(f"$ {typeset(parse(text), 'typst')} $" for text in PRINTED)
    assert typst.compile(source.encode()).startswith(b"%PDF")
