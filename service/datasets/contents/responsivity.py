"""A spectral responsivity, or a filter's transmittance."""

from typing import Any

from pydantic import ValidationError

from service.datasets.cells import vocabulary as words
from service.datasets.cells.units import unit_of
from service.datasets.contents.reader import Reader, trimmed
from service.datasets.grid import Unreadable
from service.datasets.layout.columns import Column
from service.datasets.layout.roles import Roles
from service.datasets.watch import watched
from service.schemas.models import Responsivity

_MICROMETRES_IN_A_CENTIMETRE = 1e4


def with_transmittance(columns: list[Column], is_spectrum: bool) -> list[Column]:
    """Beside a scan of wavelengths, a “T” without a temperature's unit is a transmittance."""
    if not (is_spectrum or any(map(_is_scan, columns))):
        return columns
    return [
        each.reheaded(subject="transmittance")
        if each.heading.subject == "t" and each.heading.unit in (None, "%")
        else each
        for each in columns
    ]


def is_responsivity(columns: list[Column]) -> bool:
    """Wavelengths on both sides calibrate a spectrometer, and beside temperatures they are a particular."""
    numeric = [column for column in columns if column.is_numeric and not column.heading.form]
    scans = [column for column in numeric if _is_scan(column)]
    if scans and any(column.heading.says(words.RESPONSIVITY) for column in numeric):
        return True
    named = [each for each in numeric if each.heading.says(words.WAVELENGTH) or _is_wavenumber(each)]
    is_calibration = any(each.is_physical or (each.side and each.heading.kind == "length") for each in numeric)
    return bool(named) and not is_calibration


def _is_wavenumber(column: Column) -> bool:
    return column.heading.says(words.WAVENUMBER) or column.heading.unit == "1/cm"


def _is_scan(column: Column) -> bool:
    is_spectral = column.heading.says(words.WAVELENGTH) or column.heading.unit in ("nm", "um") or _is_wavenumber(column)
    return is_spectral and column.is_numeric and len(set(column.cells)) > len(column.cells) / 2


def read(reader: Reader, roles: Roles, columns: list[Column]) -> dict[str, Any]:
    """The fields of the Dataset. Its scale does not matter, so its values need no unit."""
    if any(len(each.columns) > 1 for each in roles.values.values()):
        raise Unreadable("a responsivity has one column of wavelengths, and one of values", "unknown_column")
    scan, response = roles.values["reference"].first, roles.values["reading"].first
    if response.heading.says(words.ABSORBANCE) or response.heading.unit == "dB":
        message = f"{response} is logarithmic, and a responsivity is not; save it as a transmittance"
        raise Unreadable(message, "invalid_responsivity")
    if reader.options.reference_unit is None and scan.heading.unit is None:
        advice = "1/cm if they are in that" if _is_wavenumber(scan) else "nm, um or m, whichever they are in"
        raise Unreadable(f"the wavelengths state no unit; set `reference_unit` to {advice}", "missing_unit")
    unit = reader.unit("reference", [scan])
    reader.note(scan, "reference", unit)
    reader.note(response, "reading", "1")
    reader.leave_out_overloads([scan], [response])
    wavelengths = [reader.value(scan, row, unit) for row in watched(reader.rows)]
    values = [reader.value(response, row, response.heading.unit or "1") for row in watched(reader.rows)]
    if unit_of(unit) == "1/cm" and all(wavelengths):
        unit, wavelengths = "um", [trimmed(_MICROMETRES_IN_A_CENTIMETRE / each) for each in wavelengths]
    try:
        responsivity = Responsivity.model_validate(
            {"unit": unit_of(unit), "wavelengths": wavelengths, "values": values}
        )
    except ValidationError as error:
        fault = error.errors()[0]
        place = "/".join(map(str, fault["loc"])) or "values"
        message = f"this is no responsivity ({place}): {fault['msg'].removeprefix('Value error, ')}"
        raise Unreadable(message, "invalid_responsivity") from None
    reader.warn_of_unused(columns)
    units = {"reference": responsivity.unit, "reading": "1"}
    return reader.account(columns) | {"units": units, "responsivity": responsivity}
