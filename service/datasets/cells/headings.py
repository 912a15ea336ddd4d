"""What a column's heading says: its unit, whether it is an uncertainty, and the words that remain."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from service.datasets.cells import vocabulary as words
from service.datasets.cells.units import POWER_OF_TEN, Kind, kind_of, unit_in_any_case, unit_of

Form = Literal["standard", "deviation", "expanded", "open"]

_COVERAGE = re.compile(
    r"\bk\s*=\s*([0-9]+(?:[.,][0-9]+)?)|(?<![0-9.,])([23])\s*(?:σ|(?i:sigma))|(?<![A-Za-z])k([123])\b"
)
_PROBABILITY = re.compile(r"(?:\bp\s*=\s*)?(?<![0-9])(68|9[059])(?:[.,][0-9]+)?\s*%|(?<=U)_?(9[59])\b")
_BRACKET = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SUFFIX = re.compile(r"/|\s(?i:in|en)\s|[,_\s]|(?=[°℃])")
_SYMBOL = r"(?:[TtRSVWEIpP](?:90)?|[Tt]emp)"
# “uT” and “Rstd” are taken apart. “UUT” and “up” are words.
_GLUED = re.compile(
    rf"(?<![^\W_])([uU](?!UT|ut|UC|(?<=u)p\b|(?<=U)[pP]\b|[pP][\d_]))?({_SYMBOL})?((?i:std|unc|sd|ref|dut|uut|ind|meas|rel|amb|err))?(?![^\W_])"
)
_U = re.compile(r"(?<![\w.])([uU])(?: ?[cAB])?(?![\w.])")
_ARGUMENT = re.compile(r"^\s*[uU] ?\((?=[^()]*[^\W\d]{5})[\w -]+\)")  # a name, as in “u(vignetting)”
_NOT_THE_QUANTITY = re.compile(r"[x×*/]\s*10+\b|\b(?:log(?:10)?|ln|lg) ?\(?[A-Z]\b|^\s*1 ?/ ?[A-Z]|\b[uU] ?\^ ?2")
_OF_THE_SPAN = re.compile(r"(?i)\bf\.?s\b|full[ -]?scale|\bspan|\brange\b|endwert|\bv\. ?e\b|[ée]chelle")
_FULL_WIDTH = str.maketrans("（）［］／＝％", "()[]/=%")
_SYMBOLS_TOO = ("K", "A", "V", "W", "N", "m", "g", "1")
_KNOWN = (
    *(words.REFERENCE, words.STANDARD, words.INSTRUMENT, words.READING, words.NOMINAL, words.TEMPERATURE),
    *(words.PRESSURE, words.SIGNAL, words.RATIO, words.WAVELENGTH, words.RESPONSIVITY, words.LABEL, words.ASIDE),
    *(words.COVERAGE_FACTOR, words.DOF, words.UNIT, words.WAVENUMBER),
    *(words.UP, words.DOWN, words.AS_FOUND, words.AS_LEFT),
)
_BESIDE = (
    *(words.QUALIFIER, words.RELATIVE, words.EXPANDED, words.FACTOR, words.INFLUENCE, words.BUDGET, words.REPEAT),
    *(words.MEAN, words.FILLER, re.compile(r"\b[uxy]\b")),
)
_TRANSMITTANCE = re.compile(r"% ?T|T ?%")


@dataclass(frozen=True)
class Heading:
    text: str = ""
    subject: str = ""
    """Folded, and without the unit and the words for uncertainty: “t ref” for “u(T_ref) / mK”."""
    name: str = ""
    """As it was written, without the unit and the words for uncertainty: “Size of source”."""
    unit: str | None = None
    form: Form | None = None
    """Of an uncertainty; `open` where the heading does not say whether it is expanded."""
    k: float | None = None
    percent: int | None = None
    """A coverage probability."""
    relative: bool = False
    combined: bool = False
    """Whether it calls itself the sum of a budget."""
    evaluation: str | None = None
    """Of an uncertainty: “type A” or “type B”."""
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
    return unit_in_any_case(re.sub(r"^(?:/|(?i:in |en ))", "", text).strip(" ()[]"))


def fits_units_row(text: str) -> bool:
    rest = _PROBABILITY.sub("", _COVERAGE.sub("", text)).strip(" ()[],;-–—")
    return not rest or unit_cell(rest) is not None or bool(words.UNIT.match(words.fold(rest)))


def coverage_factors(text: str) -> set[float]:
    """Each that the text states, as “k = 2” or “2σ”."""
    return {float(next(filter(None, found)).replace(",", ".")) for found in _COVERAGE.findall(text)}


def is_all_known(subject: str) -> bool:
    """Whether it has no word but those of headings."""
    return not words.without(subject, *_KNOWN, *_BESIDE)


def read_heading(names: Sequence[str], units_row: str = "", remarks: Sequence[str] = ()) -> Heading:
    """From a column's cells in the heading rows, top down, and its cell in the row of units.

    The `remarks` are its cells in heading rows whose words are not known. Only k or a probability is taken from them.
    """
    parts = [_one(name) for name in dict.fromkeys(names) if name]
    below = [_one(text) for text in (units_row, *remarks)]
    unit = unit_cell(_PROBABILITY.sub("", _COVERAGE.sub("", units_row)).strip(" ,;()"))
    units = {part.unit for part in parts if part.unit} | ({unit} if unit else set())
    forms = [part.form for part in parts if part.form]
    k = next((part.k for part in (*parts, *below) if part.k), None)
    percent = next((part.percent for part in (*parts, *below) if part.percent), None)
    heading = Heading(
        text=" ".join(filter(None, (*(part.text for part in parts), units_row))),
        subject=" ".join(part.subject for part in parts if part.subject),
        name=next((part.name for part in reversed(parts) if part.name), ""),
        unit=next(iter(units)) if len(units) == 1 else None,
        form=next((form for form in forms if form != "open"), forms[0]) if forms else None,
        k=k,
        percent=percent,
        relative=any(part.relative for part in parts),
        combined=any(part.combined for part in parts),
        evaluation=next((part.evaluation for part in parts if part.evaluation), None),
        doubt=" and ".join(sorted(units)) if len(units) > 1 else next((p.doubt for p in parts if p.doubt), None),
    )
    if units_row and not fits_units_row(units_row):
        heading = replace(heading, doubt=units_row)
    if heading.unit == "Pa" and "PA" in heading.text and heading.says(words.CURRENT):
        heading = replace(heading, unit="pA")
    if heading.form and (k or percent):
        return replace(heading, form="standard" if k == 1 or (percent == 68 and not k) else "expanded")
    return heading


@lru_cache(maxsize=1024)
def _one(text: str) -> Heading:
    if _TRANSMITTANCE.fullmatch(text):
        return Heading(text, "transmittance", unit="%")
    written, text = text, text.translate(_FULL_WIDTH)
    coverage, probability = _COVERAGE.search(text.replace("_", " ")), _PROBABILITY.search(text)
    rest = _PROBABILITY.sub(" ", _COVERAGE.sub(lambda found: " sigma " if found[2] else " ", text[:300]))
    rest, unit = _take_unit(rest.translate(words.ARROWS))
    scale = POWER_OF_TEN.search(rest) or _NOT_THE_QUANTITY.search(rest)
    if _U.search(rest.replace("_", " ")) or words.UNCERTAINTY.search(words.fold(rest)):
        scale = scale or (_OF_THE_SPAN.search(text) if re.search("%|ppm", text) else None)
        rest, unit = (rest, unit) if unit else _take_unit_within(rest)
    name = _name(rest)
    rest = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\bu)(?=[0-9])", " ", rest)
    rest = _GLUED.sub(lambda found: " ".join(filter(None, found.groups())), rest).replace("_", " ")
    symbol = _U.search(rest)
    subject = re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[0-9])", " ", words.fold(_U.sub(" ", rest))))
    index = re.search(r"(?<!\w)(?:u ?([cAB])|(?i:type?) ([AB]))(?!\w)", rest)
    letter = (index[1] or index[2]) if index else ""
    combined = letter == "c" or bool(words.COMBINED.search(subject))
    form, subject = _take_form(subject, symbol[1] if symbol else None)
    return Heading(
        text=written,
        name=name,
        subject=" ".join((words.RELATIVE.sub(" ", subject) if form else subject).split()),
        unit=unit,
        form=form,
        k=min(coverage_factors(coverage[0])) if coverage else None,
        percent=int(probability[1] or probability[2]) if probability else None,
        relative=bool(form and (words.RELATIVE.search(subject) or re.fullmatch(r"\s*[uU]\W*(\w+)\W*/\s*\1\s*", text))),
        combined=combined,
        evaluation=f"type {letter}" if letter in ("A", "B") else None,
        doubt=scale[0] if scale else _strange(_ARGUMENT.sub("", rest)) if unit is None else None,
    )


def _take_unit(text: str) -> tuple[str, str | None]:
    """In “u(V) / mV” the last unit counts, and in “u(V)” the bracket holds a symbol."""
    text = text.strip(" ,;:")
    for gap in _SUFFIX.finditer(text):
        name, unit = text[: gap.start()], unit_cell(text[gap.end() :])
        plain_gap = gap[0] in (" ", "_") and text[gap.end() :].strip() in ("1", "A", "C", "c", "N", "W", "m", "g")
        celsius = unit == "degC" and words.TEMPERATURE.search(words.fold(name.replace("_", " ")))
        balanced = name.count("(") == name.count(")") and name.count("[") == name.count("]")
        if gap[0] in " _," and unit and not _in_place(unit, text[gap.end() :], name):
            continue
        if unit and name.strip() and balanced and (celsius or not plain_gap) and not _is_argument(name, text):
            return name, unit
    for bracket in reversed(list(_BRACKET.finditer(text))):
        unit = next(filter(None, map(unit_cell, re.split("[,;]", bracket[1]))), None)
        if unit and unit != "1" * (bracket[1].strip() == "1") and not _is_argument(text[: bracket.start()], text):
            return text[: bracket.start()] + " " + text[bracket.end() :], unit
    alone = unit_cell(text) if unit_of(text.strip(" /()[]")) or not text.isalpha() else None
    return ("", alone) if alone and text not in _SYMBOLS_TOO[1:] and text not in ("C", "c") else (text, None)


def _take_unit_within(text: str) -> tuple[str, str | None]:
    """“% uncertainty” and “U (ppm of reading)” must not be read in the value's unit."""
    for word in re.finditer(r"%|°?[^\W\d_]{2,}|°\w", text):
        if (unit := unit_of(word[0])) and unit != "1":
            return f"{text[: word.start()]} {text[word.end() :]}", unit
    return text, None


def _in_place(unit: str, written: str, name: str) -> bool:
    """Capitals after a mere space are a unit in “EMF MV”, and an abbreviation in “Anzeige KG”."""
    if not written.strip().isalpha() or unit_of(written):
        return True
    named = Heading(subject=words.plain(name)).kind
    return kind_of(unit) == named if named else kind_of(unit) in ("signal", "pressure")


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
        if not is_all_known(words.plain(re.sub("[0-9]+", " ", part))):
            return str(part.strip())
    return None


def _name(text: str) -> str:
    """“u(size of source)” and “Uncertainty of drift” name their lines “size of source” and “drift”."""
    kept = [word for word in re.split(r"[\s_()\[\]{},;:]+", text) if word and not _U.fullmatch(word)]
    about_it = (words.UNCERTAINTY, words.STANDARD_UNCERTAINTY, words.EXPANDED, words.RELATIVE, words.BUDGET)
    kept = [word for word in kept if not any(each.fullmatch(words.plain(word)) for each in about_it)]
    return re.sub(r"(?i)^(?:(?:standard|std) (?=\w))?(?:(?:of|the|from|due|to|de|der|des|durch) )*", "", " ".join(kept))
