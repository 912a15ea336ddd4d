"""What a workbook shows beside a number: a unit that is only in the cell's format, such as `0.0" mK"`."""

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from service.datasets.cells.headings import unit_cell
from service.datasets.cells.numbers import Measure

# ECMA-376 part 1, 18.8.31: quoted, escaped or currency text; a colour or condition; padding; digits; any other sign.
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^]-]*)[^]]*]|\[(?P<bracket>[^]]*)]|[_*].|'
    r"(?P<digits>(?i:general)|[0#?@][0#?.,]*(?:[eE][-+][0#]+)?)|(?P<other>.)"
)
_CONDITION = re.compile(r"([<>]=?|=|<>)(-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}


class _Section(NamedTuple):
    condition: tuple[str, float] | None = None
    exponent: int = 0
    """The number is shown times this power of ten."""
    before: str = ""
    after: str | None = None
    """None until the digits have come."""

    def with_text(self, text: str) -> "_Section":
        return (
            self._replace(before=self.before + text) if self.after is None else self._replace(after=self.after + text)
        )


def as_shown(value: float, number_format: str) -> Measure:
    """With all its digits. Text after the number that is no known unit is kept, so that it cannot be overlooked."""
    section = _section_for(value, _sections(number_format))
    before, after = (text.strip(" ±+-−/:=()") for text in (section.before, section.after or ""))
    unit = unit_cell(after) or unit_cell(before) or (after if re.search(r"[^\W\d]|‰", after) else None)
    if unit and section.exponent:
        value = float(Decimal(repr(value)).scaleb(section.exponent))
    return Measure(value, unit)


def _section_for(value: float, sections: tuple[_Section, ...]) -> _Section:
    if any(each.condition for each in sections):
        holding = (
            each for each in sections if not each.condition or _TESTS[each.condition[0]](value, each.condition[1])
        )
        return next(holding, _Section())
    section = sections[1] if value < 0 and len(sections) > 1 else sections[0]  # a zero is often shown as a dash
    return sections[0] if section.after is None else section


@lru_cache(maxsize=256)
def _sections(number_format: str) -> tuple[_Section, ...]:
    sections = [_Section()]
    for token in _TOKEN.finditer(number_format):
        last = sections[-1]
        if token["other"] == ";":
            sections.append(_Section())
        elif digits := token["digits"]:
            thousands = len(digits) - len(digits.rstrip(","))
            sections[-1] = last._replace(after="", exponent=last.exponent - 3 * thousands)
        elif condition := _CONDITION.fullmatch(token["bracket"] or ""):
            sections[-1] = last._replace(condition=(condition[1], float(condition[2])))
        else:
            text = token["quoted"] or token["escaped"] or token["currency"] or token["other"] or ""
            sections[-1] = last.with_text(text)._replace(exponent=last.exponent + 2 * (token["other"] == "%"))
    return tuple(sections)
