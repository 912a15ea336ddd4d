"""What a column's heading says: its unit, whether it is an uncertainty, and the words that remain."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from service.datasets import vocabulary as words
from service.datasets.units import POWER_OF_TEN, Kind, kind_of, unit_of

Form = Literal["standard", "deviation", "expanded", "open"]

_COVERAGE = re.compile(
    r"\bk\s*=\s*([0-9]+(?:[.,][0-9]+)?)|(?<![0-9.,])([23])\s*(?:σ|(?i:sigma))|(?<![A-Za-z])k([123])\b"
)
_PROBABILITY = re.compile(r"(?:\bp\s*=\s*)?(?<![0-9])(68|9[059])(?:[.,][0-9]+)?\s*%|(?<=U)_?(9[59])\b")
_BRACKET = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SUFFIX = re.compile(r"/|\s(?:in|en)\s|[,_\s]|(?=[°℃])")
_SYMBOL = r"(?:[TtRSVWEIpP](?:90)?|[Tt]emp)"
_GLUED = re.compile(
    rf"(?<![^\W_])([uU](?!UT|ut|UC))?({_SYMBOL})?((?i:std|unc|sd|ref|dut|uut|ind|meas|rel|amb|err))?(?![^\W_])"
)
_U = re.compile(r"(?<![\w.])([uU])(?: ?[cAB])?(?![\w.])")
_SYMBOLS_TOO = ("K", "A", "V", "W", "N", "m", "g", "1")
_KNOWN = (
    *(words.REFERENCE, words.STANDARD, words.INSTRUMENT, words.READING, words.NOMINAL, words.TEMPERATURE),
    *(words.PRESSURE, words.SIGNAL, words.RATIO, words.WAVELENGTH, words.RESPONSIVITY, words.LABEL, words.ASIDE),
    *(words.COVERAGE_FACTOR, words.DOF, words.UNIT),
)


@dataclass(frozen=True)
class Heading:
    text: str = ""
    subject: str = ""
    """Folded, and without the unit and the words for uncertainty: “t ref” for “u(T_ref) / mK”."""
    unit: str | None = None
    form: Form | None = None
    """Of an uncertainty; `open` where the heading does not say whether it is expanded."""
    k: float | None = None
    percent: int | None = None
    """A coverage probability."""
    relative: bool = False
    doubt: str | None = None
    """A part that may be a unit or a scale, and was not understood."""

    def says(self, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.search(self.subject))

    @property
    def recognised(self) -> bool:
        return bool(self.unit or self.form or any(map(self.says, _KNOWN)))

    @property
    def kind(self) -> Kind | None:
        """What is measured: by the unit, or else by the words."""
        if self.unit and not self.relative and kind_of(self.unit) != "fraction":
            return kind_of(self.unit)
        named: tuple[tuple[re.Pattern[str], Kind], ...] = (
            (words.SIGNAL, "signal"),
            (words.RATIO, "signal"),
            (words.TEMPERATURE, "temperature"),
            (words.PRESSURE, "pressure"),
        )
        found = [(match.start(), kind) for pattern, kind in named if (match := pattern.search(self.subject))]
        return min(found)[1] if found else None


def unit_cell(text: str) -> str | None:
    """The unit in a cell of a units row: “°C”, “[K]”, “/ mV”, “in Ω”."""
    return unit_of(re.sub(r"^(?:/|in |en )", "", text).strip(" ()[]"))


def fits_units_row(text: str) -> bool:
    rest = _PROBABILITY.sub("", _COVERAGE.sub("", text)).strip(" ()[],;-–—")
    return not rest or unit_cell(rest) is not None or bool(words.UNIT.match(words.fold(rest)))


def read_heading(names: list[str], units_row: str = "") -> Heading:
    """From a column's cells in the heading rows, top down, and its cell in the row of units."""
    parts = [_one(name) for name in dict.fromkeys(names) if name]
    below = _one(units_row)
    unit = unit_cell(_PROBABILITY.sub("", _COVERAGE.sub("", units_row)).strip(" ,;()"))
    units = {part.unit for part in parts if part.unit} | ({unit} if unit else set())
    forms = [part.form for part in parts if part.form]
    k = next((part.k for part in (*parts, below) if part.k), None)
    percent = next((part.percent for part in (*parts, below) if part.percent), None)
    heading = Heading(
        text=" ".join(filter(None, (*(part.text for part in parts), units_row))),
        subject=" ".join(part.subject for part in parts if part.subject),
        unit=next(iter(units)) if len(units) == 1 else None,
        form=next((form for form in forms if form != "open"), forms[0]) if forms else None,
        k=k,
        percent=percent,
        relative=any(part.relative for part in parts),
        doubt=" and ".join(sorted(units)) if len(units) > 1 else next((p.doubt for p in parts if p.doubt), None),
    )
    if units_row and not fits_units_row(units_row):
        heading = replace(heading, doubt=units_row)
    if heading.form and (k or percent):
        return replace(heading, form="standard" if k == 1 or (percent == 68 and not k) else "expanded")
    return heading


def _one(text: str) -> Heading:
    coverage, probability = _COVERAGE.search(text.replace("_", " ")), _PROBABILITY.search(text)
    rest = _PROBABILITY.sub(" ", _COVERAGE.sub(lambda found: " sigma " if found[2] else " ", text[:300]))
    rest, unit = _take_unit(rest)
    scale = POWER_OF_TEN.search(rest) or re.search(r"[x×*/]\s*10+\b", rest)
    rest = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", rest)
    rest = _GLUED.sub(lambda found: " ".join(filter(None, found.groups())), rest).replace("_", " ")
    symbol = _U.search(rest)
    subject = re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[0-9])", " ", words.fold(_U.sub(" ", rest))))
    form, subject = _take_form(subject, symbol[1] if symbol else None)
    return Heading(
        text=text,
        subject=" ".join((words.RELATIVE.sub(" ", subject) if form else subject).split()),
        unit=unit,
        form=form,
        k=float(next(filter(None, coverage.groups())).replace(",", ".")) if coverage else None,
        percent=int(probability[1] or probability[2]) if probability else None,
        relative=bool(form and (words.RELATIVE.search(subject) or re.fullmatch(r"\s*[uU]\W*(\w+)\W*/\s*\1\s*", text))),
        doubt=scale[0] if scale else _strange(rest) if unit is None else None,
    )


def _take_unit(text: str) -> tuple[str, str | None]:
    """In “u(V) / mV” the last unit counts, and in “u(V)” the bracket holds a symbol."""
    text = text.strip(" ,;:")
    for gap in _SUFFIX.finditer(text):
        name, unit = text[: gap.start()], unit_cell(text[gap.end() :])
        plain_gap = gap[0] in (" ", "_") and text[gap.end() :].strip() in ("1", "A", "C", "c", "N", "W", "m", "g")
        celsius = unit == "degC" and words.TEMPERATURE.search(words.fold(name.replace("_", " ")))
        balanced = name.count("(") == name.count(")") and name.count("[") == name.count("]")
        if unit and name.strip() and balanced and (celsius or not plain_gap) and not _is_argument(name, text):
            return name, unit
    for bracket in reversed(list(_BRACKET.finditer(text))):
        unit = next(filter(None, map(unit_cell, re.split("[,;]", bracket[1]))), None)
        if unit and unit != "1" * (bracket[1].strip() == "1") and not _is_argument(text[: bracket.start()], text):
            return text[: bracket.start()] + " " + text[bracket.end() :], unit
    alone = unit_cell(text)
    return ("", alone) if alone and text not in _SYMBOLS_TOO[1:] and text not in ("C", "c") else (text, None)


def _is_argument(before: str, text: str) -> bool:
    return before.strip() in ("u", "U") and bool(re.fullmatch(r"\s*[uU](?:\([VWA]\)|_[VWA]|\s*\(W\))\s*", text))


def _take_form(subject: str, symbol: str | None) -> tuple[Form | None, str]:
    form: Form | None = None
    named: tuple[tuple[re.Pattern[str], Form], ...] = (
        (words.DEVIATION, "deviation"),
        (words.STANDARD_UNCERTAINTY, "standard"),
        (words.UNCERTAINTY, "open"),
    )
    for pattern, meaning in named:
        subject, count = pattern.subn(" ", subject)
        form = form or (meaning if count else None)
    if symbol and form in (None, "open"):
        form = "standard" if symbol == "u" else "expanded"
    if form is None:
        return None, subject
    subject, expanded = words.EXPANDED.subn(" ", words.QUALIFIER.sub(" ", subject))
    return "expanded" if expanded else form, subject


def _strange(text: str) -> str | None:
    """What stands where a unit would, and is no known word."""
    for part in (*_BRACKET.findall(text), *re.findall(r"(?:/|\s(?:in|en)\s)([^/()]+)$", text)):
        folded = re.sub(r"[\W_]+", " ", re.sub("[0-9]+", " ", words.fold(part)))
        for pattern in (
            words.QUALIFIER,
            words.RELATIVE,
            words.EXPANDED,
            *_KNOWN,
            words.FILLER,
            re.compile(r"\b[uxy]\b"),
        ):
            folded = pattern.sub(" ", folded)
        if folded.strip():
            return str(part.strip())
    return None
