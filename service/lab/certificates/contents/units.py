"""The units in which a certificate prints its results and its conditions."""

from collections.abc import Sequence

from service.certificates.symbols import Display, Shown, fine_unit, unit_symbol
from service.certificates.view import StatedCondition
from service.errors import InvalidInput, pointing_at
from service.lab import units
from service.lab.records.results import Calibrated
from service.schemas.base import Notice
from service.schemas.certifying.certificates import CertificateRequest
from service.schemas.computing.fits import FittedPoint
from service.schemas.values.tables import Table

_AMBIENT = {"temperature": "Ambient temperature", "humidity": "Relative humidity", "pressure": "Air pressure"}
_MOST_HUMID = 100  # per cent


def axes(request: CertificateRequest, calibrated: Calibrated) -> tuple[Shown, Shown]:
    """How references and readings are printed."""
    own = calibrated.units
    reading = _shown(own.reading, request.units.reading or own.reading, "reading")  # first: the reference may follow it
    return _shown(own.reference, _reference_unit(request, calibrated), "reference"), reading


def display(
    request: CertificateRequest,
    calibrated: Calibrated,
    shown: tuple[Shown, Shown],
    table: Table,
    points: Sequence[FittedPoint],
) -> Display:
    """The units of `axes`, and one for all differences."""
    own = calibrated.units.reference
    is_chosen = request.units.reference or request.units.difference
    if request.form == "full" and not (is_chosen or _indicates(calibrated)):
        largest = max(*(row.expanded for row in table.rows), *(2 * point.u_reference for point in points))
        return Display(*shown, fine_unit(own, largest))
    return Display(*shown, _shown(own, request.units.difference or _reference_unit(request, calibrated), "difference"))


def conditions(request: CertificateRequest) -> tuple[list[StatedCondition], list[Notice]]:
    """The ambient conditions and then the others, with the doubts about their units."""
    stated, doubts = [], []
    for kind in ("temperature", "humidity", "pressure"):
        if level := getattr(request.ambient, kind):
            level = level.model_copy(update={"unit": units.ambient_unit(kind, level.unit)})
            stated.append(StatedCondition(_AMBIENT[kind], kind, level))
            _require_possible(stated[-1])
    for i, level in enumerate(request.conditions):
        if "temperature" in level.name.lower():
            level = level.model_copy(update={"unit": units.as_temperature(level.unit)})
        stated.append(StatedCondition(level.name, "other", level))
        doubts += units.ambiguity(level.unit, f"/conditions/{i}/unit")
    return stated, doubts


def _require_possible(condition: StatedCondition) -> None:
    if condition.kind != "humidity":
        return
    to_percent = units.in_si(condition.level.unit)
    if to_percent and not all(0 <= 100 * to_percent[1](each) <= _MOST_HUMID for each in condition.values):
        raise InvalidInput("a relative humidity lies between 0 and 100 %", pointer="/ambient/humidity")


def _indicates(calibrated: Calibrated) -> bool:
    """Whether its reading has the dimension of the reference."""
    return calibrated.model.axes.reading_as_reference is not None


def _reference_unit(request: CertificateRequest, calibrated: Calibrated) -> str:
    """A customer reads the certificate beside the instrument's display, so it follows that."""
    own = calibrated.units
    by_default = (request.units.reading or own.reading) if _indicates(calibrated) else own.reference
    return request.units.reference or by_default


def _shown(own: str, chosen: str, field: str) -> Shown:
    with pointing_at(f"/units/{field}"):
        change = units.conversion(own, chosen, difference=field == "difference")
    return Shown(unit_symbol(units.as_temperature(chosen) if units.is_temperature(own) else chosen), change)
