"""Units where something is known of the quantity: the two axes of a calibration, and ambient conditions."""

from typing import Literal

from service.errors import InvalidInput, pointing_at
from service.lab.units.conversions import conversion, convertible, dimension
from service.lab.units.meanings import TEMPERATURE, meanings
from service.metrology.curves.axes import Axes
from service.schemas.base import Notice
from service.schemas.values.tables import Units
from service.spellings import standard_spelling

_LETTERS = {"C": ("degrees Celsius", "coulomb"), "F": ("degrees Fahrenheit", "farad")}


def as_temperature(unit: str) -> str:
    """The unit of a quantity that is known to be a temperature: `C` is `degC`, `F` is `degF`, and others stay."""
    spelt = standard_spelling(unit)
    return f"deg{spelt}" if spelt in _LETTERS else unit


def is_temperature(unit: str | None) -> bool:
    """Whether the unit alone shows it, which `C` and `F` do not."""
    return unit is not None and dimension(unit) == TEMPERATURE


def settled(units: Units, temperature: bool = False, signal: bool = False) -> Units:
    """These units with `C` and `F` as degrees, where the reference is known to be a `temperature`, or an axis shows it.

    Beside a temperature, a reading in `C` or `F` is one too, unless the model takes a `signal`: then it is electrical.
    """
    if signal and (letter := standard_spelling(units.reading)) in _LETTERS:
        units = Units(reference=units.reference, reading=_LETTERS[letter][1])
    one_of_each = {standard_spelling(units.reference), standard_spelling(units.reading)} == set(_LETTERS)
    if temperature or one_of_each or is_temperature(units.reference) or is_temperature(units.reading):
        return Units(reference=as_temperature(units.reference), reading=as_temperature(units.reading))
    return units


def ambiguity(unit: str | None, pointer: str) -> list[Notice]:
    """The doubt about a `C` or an `F` that nothing has shown to be a temperature."""
    letter = standard_spelling(unit or "1")
    if letter not in _LETTERS:
        return []
    degrees, electrical = _LETTERS[letter]
    doubt = Notice(
        code="ambiguous_unit",
        message=f"the unit {unit} may be {degrees} or the {electrical}, and nothing shows which",
        pointer=pointer,
        severity="doubt",
        advice=f"Write deg{letter} or {electrical}.",
    )
    return [doubt]


def axes(units: Units) -> Axes:
    """What the units mean to a model. They are `settled` first as far as they show it themselves."""
    units = settled(units)
    with pointing_at("/units/reference"):
        reference = meanings(units.reference)[0]
    with pointing_at("/units/reading"):
        meanings(units.reading)
    return Axes(
        _name(units.reference),
        _name(units.reading),
        reference.to_base if reference.dimension == TEMPERATURE else None,
        conversion(units.reading, units.reference) if convertible(units.reading, units.reference) else None,
        conversion(units.reading, "V") if convertible(units.reading, "V") else None,
    )


def _name(unit: str) -> str:
    """As it was written, unless that would mislead in a parameter's unit: V/Nm^2 is not V/(N*m)^2."""
    spelt = standard_spelling(unit)
    return spelt if spelt in ("degC", "degF") or (unit.isalpha() and "*" in spelt) else unit


def ambient_unit(condition: Literal["temperature", "humidity", "pressure"], unit: str) -> str:
    """The unit in which to state an ambient condition. One of another dimension is refused."""
    if condition == "temperature":
        unit = as_temperature(unit)
    like = {"temperature": ["degC", "K"], "humidity": ["%RH", "%"], "pressure": ["hPa", "mbar"]}[condition]
    if not any(convertible(unit, each) for each in like):
        raise InvalidInput(
            f"{unit} is not a unit of ambient {condition}; write, for example, {' or '.join(like)}",
            code="wrong_unit",
            pointer=f"/ambient/{condition}/unit",
        )
    return unit
