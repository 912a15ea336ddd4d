"""How the results of a DCC came about: the methods and the conditions, with the `refType`s of PTB's good practice."""

from collections.abc import Iterator

from service.certificates.dcc.elements import Element, dcc, words
from service.certificates.dcc.points import points
from service.certificates.dcc.quantities import Quantities
from service.certificates.view import StatedCondition, View
from service.certificates.wording import explanations, statements
from service.metrology.thermometry.tolerance_classes import PLATINUM

_AMBIENT = {"temperature": "basic_temperature", "humidity": "basic_humidityRelative", "pressure": "basic_pressure"}
_BY_NAME = {("immersion", "m"): "gp_immersionDepth", ("current", "A"): "gp_current"}  # a word in it, and its SI unit
_OHM = "A^-2*m^2*kg*s^-3"


def methods(view: View) -> Iterator[Element]:
    if view.procedure:
        yield _method("calchain_procedure", "Procedure", view.procedure)
    if view.request.method:
        yield _method("calchain_method", "Method of calibration", view.request.method)
    if view.scale:
        is_resistor = _si_unit(view, view.calibration.units.reading) == _OHM
        ref_type, item = (
            ("gp_resistanceThermometer", "resistance thermometer")
            if is_resistor
            else ("gp_temperatureSensor", "thermometer")
        )
        yield _method(ref_type, f"Calibration of a {item}", f"Temperature scale: {statements.SCALES[view.scale]}.")
    if (characteristic := view.model.characteristic) and characteristic.sensor == PLATINUM:
        yield _method(
            "gp_dinEn60751", "Coefficients", "They are those of the Callendar–Van Dusen equation.", "IEC 60751"
        )
    evaluation = f"{explanations.evaluation(view)} {explanations.coverage(view)}"
    yield _method("basic_uncertainty", "Evaluation of uncertainty", evaluation, "JCGM 100", "JCGM 102")


def conditions(view: View, write: Quantities) -> list[Element]:
    """PTB's rules want at least one."""
    stated = [
        *(_level(view, each, write) for each in (*view.held, *view.conditions)),
        *_radiation(view, write),
        *_adjustment(view, write),
    ]
    return stated or [_condition(None, "Conditions", words("text", "None are stated."))]


def _method(ref_type: str, name: str, description: str, *norms: str) -> Element:
    return dcc.usedMethod(
        words("name", name), words("description", description), *map(dcc.norm, norms), refType=ref_type
    )


def _condition(ref_type: str | None, name: str, *data: Element, status: str | None = None) -> Element:
    marked = [dcc.status(status)] if status else []
    return dcc.influenceCondition(
        words("name", name), *marked, dcc.data(*data), {"refType": ref_type} if ref_type else {}
    )


def _si_unit(view: View, unit: str) -> str | None:
    return view.in_si[unit][0] if unit in view.in_si else None


def _level(view: View, condition: StatedCondition, write: Quantities) -> Element:
    name, level, ambient = condition.name, condition.level, _AMBIENT.get(condition.kind)
    known = (
        each for (word, unit), each in _BY_NAME.items() if word in name.lower() and unit == _si_unit(view, level.unit)
    )
    forms = (("", name, level.value), ("Min", "Minimum", level.min), ("Max", "Maximum", level.max))
    data = (
        write.single(title, ambient and ambient + suffix, value, level.unit)
        for suffix, title, value in forms
        if value is not None
    )
    return _condition(ambient or next(known, None), name, *data)


def _radiation(view: View, write: Quantities) -> Iterator[Element]:
    setup, temperature = view.calibration.radiation, view.calibration.units.reference
    if setup is None:
        return
    stated = (
        ("Shortest wavelength of the band", "bandMin", setup.shortest, "m"),
        ("Longest wavelength of the band", "bandMax", setup.longest, "m"),
        ("Mean wavelength of the band", "wavelength", setup.wavelength, "m"),
        ("Standard deviation of the band", "bandSigma", setup.sigma, "m"),
        ("Emissivity setting", "emissivitySetting", setup.setting, "1"),
        ("Distance to the source", "distance", setup.distance, "m"),
        ("Source diameter", "sourceDiameter", setup.source_diameter, "m"),
        ("Source emissivity", "sourceEmissivity", setup.emissivity, "1"),
        ("Reflected surroundings", "surroundings", setup.surroundings, temperature),
        ("Detector temperature", "detectorTemperature", setup.detector, temperature),
    )
    data = (
        write.single(name, f"calchain_{kind}", value, unit) for name, kind, value, unit in stated if value is not None
    )
    yield _condition("calchain_radiation", "Radiation thermometer and source", *data)


def _adjustment(view: View, write: Quantities) -> Iterator[Element]:
    """The points as found are a condition of the results, which are as left (PTB's extensive temperature example)."""
    adjusted, statement = view.calibration.adjusted, statements.adjustment(view)
    if view.as_found:
        status = "beforeAdjustment" if adjusted else None
        yield _condition("basic_adjustment", "As found", points(view, view.as_found, write), status=status)
    if statement:
        status = "afterAdjustment" if adjusted else None
        yield _condition("basic_adjustment", "Adjustment", words("text", statement), status=status)
