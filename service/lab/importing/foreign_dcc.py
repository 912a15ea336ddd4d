"""Makes a calibration of a DCC from other software, and says what had to be assumed."""

import json
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from service.certificates.dcc import reading
from service.certificates.dcc.elements import Element, malformed
from service.certificates.dcc.reading import Coefficients, Column, Table
from service.certificates.dcc.units import from_dsi
from service.errors import InvalidInput
from service.lab import units
from service.lab.computing import fits
from service.lab.importing.coefficients import KnownSources
from service.lab.inputs.citations import Citations
from service.metrology.arrays import Vector
from service.metrology.models.callendar_van_dusen import PT100
from service.metrology.uncertainty.sources import Origin, Uncertain, from_covariance
from service.schemas.base import Notice
from service.schemas.fits import FitQuality, FitRequest, FittedPoint
from service.schemas.importing import DccOptions, ImportRequest

_IDENTITIES = uuid.UUID("5b0c1c0e-6f0d-4a53-9a7e-3c8f2d1b7a64")  # never change it: it names stored sources
_C_MATTERS_BELOW = -5.0  # °C: above it, the term is under 10⁻⁷ R0
_CALLENDAR = {"type": "callendar-van-dusen"}


@dataclass(frozen=True, eq=False)
class Interpretation:
    request: ImportRequest
    known: KnownSources
    notices: list[Notice] = field(default_factory=list)
    fit: FitQuality | None = None
    points: list[FittedPoint] = field(default_factory=list)


def interpret(root: Element, stated: dict[str, Any], options: DccOptions) -> Interpretation:
    coefficients = reading.coefficients(root)
    if coefficients is not None and coefficients.covariance is not None:
        require_no_options(options)
        return _from_covariance(root, coefficients, coefficients.covariance, stated)
    return _from_points(_chosen(reading.tables(root), options.table), coefficients, stated, options)


def require_no_options(options: DccOptions) -> None:
    if options != DccOptions():
        raise InvalidInput("this certificate gives its covariance, so `correlation`, `degree` and `table` do not apply")


def as_fields(names: Sequence[str], parameters: Uncertain) -> dict[str, Any]:
    values = zip(names, parameters.values.tolist(), strict=True)
    stated = [{"name": name, "value": value} for name, value in values]
    return {"parameters": stated, "covariance": parameters.covariance.tolist()}


def _identity(stated: dict[str, Any], *numbers: Vector) -> str:
    """From what the certificate says, so that neither a signature nor line ends change it."""
    content = [stated["issuer"], stated["certificate_number"], *(each.tolist() for each in numbers)]
    return str(uuid.uuid5(_IDENTITIES, json.dumps(content)))


def _recognised(coefficients: Coefficients) -> tuple[dict[str, str], str] | None:
    """The model and its reading unit, by the coefficients' names and units."""
    unit = dict(zip(coefficients.names, map(from_dsi, coefficients.units), strict=True))
    powers = {name: stated.replace("degC", "K") for name, stated in unit.items() if name != "R0"}
    platinum = {"A": "K^-1", "B": "K^-2"}
    if "R0" in unit and powers in (platinum, platinum | {"C": "K^-4"}):
        return _CALLENDAR, unit["R0"]
    if set(unit) == {"A", "B", "C"} and unit["A"] == "m" and unit["B"] in ("m*K", "K*m"):
        return {"type": "sakuma-hattori"}, unit["C"]
    return None


def _from_covariance(root: Element, given: Coefficients, covariance: Any, stated: dict[str, Any]) -> Interpretation:
    if (recognised := _recognised(given)) is None:
        raise InvalidInput(
            f"the equation of the coefficients {', '.join(given.names[:10])} is not recognised; "
            "import them as JSON, which names the model",
            code="unknown_equation",
        )
    model, reading_unit = recognised
    tabulated = [columns for table in reading.tables(root) for columns in (table.reference, table.reading) if columns]
    kelvin = [
        units.conversion(column.unit, "K")(column.values)
        for column in map(_first, reading.calibrated_range(root) or tabulated)
        if units.dimension(column.unit) == units.dimension("K")
    ]
    if not kelvin:
        raise malformed("it states no range of temperatures for its equation")
    origin = Origin(_identity(stated, given.values, covariance))
    parameters = from_covariance(given.values, covariance, origin, f"certificate {stated['certificate_number']}")
    request = {"model": model, "units": {"reference": "K", "reading": reading_unit}}
    span = {"range": [float(np.concatenate(kelvin).min()), float(np.concatenate(kelvin).max())]}
    correlation = "the covariance has infinite degrees of freedom, and no correlation with any other certificate"
    return Interpretation(
        ImportRequest.model_validate(stated | request | span | as_fields(given.names, parameters)),
        KnownSources(parameters),
        [_model_assumed(model), Notice(code="correlation_assumed", message=f"it is assumed that {correlation}")],
    )


def _model_assumed(model: dict[str, Any]) -> Notice:
    constant = "" if model == _CALLENDAR else ", with c₂ = 0.014388 m·K"
    message = f"by their names and units, the coefficients are taken for those of `{model['type']}`{constant}"
    return Notice(code="model_assumed", message=message)


def _chosen(tables: list[Table], number: int | None) -> Table:
    tables = [table for table in tables if table.reference and (table.reading or table.error)]
    if not tables:
        raise malformed("it has neither coefficients with a covariance, nor a table of reference and measured values")
    if (number is None and len(tables) > 1) or (number or 1) > len(tables):
        raise InvalidInput(
            f"the certificate has {len(tables)} table(s); choose one with `table`", code="several_tables"
        )
    return tables[(number or 1) - 1]


def _first(columns: list[Column]) -> Column:
    """The SI form, which comes first, with its unit as a request spells it."""
    column = columns[0]
    unit = from_dsi(column.unit)
    other = next((each for each in columns if each.u is not None), column)
    if other is column or other.u is None:
        return replace(column, unit=unit)
    return Column(column.values, unit, other.u * units.conversion(from_dsi(other.unit), unit).scale)


def _sides(table: Table) -> tuple[Column, Column]:
    """An error's uncertainty covers both sides, and is given to the reference."""
    reference = _first(table.reference)
    if not table.error:
        return reference, _first(table.reading)
    error = _first(table.error)
    scale = units.conversion(error.unit, reference.unit).scale
    indicated = (
        _first(table.reading)
        if table.reading
        else Column(reference.values + scale * error.values, reference.unit, None)
    )
    if error.u is None:
        return reference, indicated
    return replace(reference, u=error.u * scale), replace(indicated, u=None)


def _points(sides: tuple[Column, Column], name: str, shared: bool) -> list[dict[str, Any]]:
    def quantity(column: Column, side: str, i: int) -> dict[str, Any]:
        lines = [] if column.u is None else [{"name": f"{name}, {side}", "u": float(column.u[i]), "shared": shared}]
        return {"value": float(column.values[i]), "components": lines}

    if all(column.u is None or not column.u.any() for column in sides):
        raise InvalidInput("the certificate's table states no uncertainty", code="no_uncertainty")
    return [
        {side: quantity(column, side, i) for side, column in zip(("reference", "reading"), sides, strict=True)}
        for i in range(len(sides[0].values))
    ]


def _platinum(reference: Column, resistance: Column, given: Coefficients | None) -> dict[str, Any]:
    """The model to fit. A point at −0.001 °C must not bring in C, so the quadratic is written out."""
    to_celsius = units.conversion(reference.unit, "degC")
    if "C" in given.names if given else to_celsius(reference.values).min() < _C_MATTERS_BELOW:
        return _CALLENDAR
    t = f"({to_celsius.scale!r}*x + {to_celsius.offset!r})"
    starts = PT100 | {"R0": float(resistance.values.min())}
    parameters = [{"name": name, "start": starts[name]} for name in ("R0", "A", "B")]
    return {
        "type": "expression",
        "expression": f"R0*(1 + A*{t} + B*{t}^2)",
        "parameters": parameters,
        "predicts": "reading",
    }


def _from_points(
    table: Table, given: Coefficients | None, stated: dict[str, Any], options: DccOptions
) -> Interpretation:
    reference, indicated = sides = _sides(table)
    notices = [_correlation_assumed(options)]
    is_platinum = given is not None and _recognised(given) == (_CALLENDAR, indicated.unit)
    if given and (options.degree is not None or not is_platinum):
        message = f"its coefficients {', '.join(given.names[:10])} are not used: the curve comes from its points"
        notices.append(Notice(code="coefficients_unused", message=message))
        given = None
    model: dict[str, Any]
    if options.degree is not None:
        model = to_fit = {"type": "polynomial", "degree": options.degree, "origin": float(indicated.values.mean())}
        if units.dimension(reference.unit) == units.dimension(indicated.unit):
            model["predicts"] = "correction"
    elif given or _looks_like_platinum(reference, indicated):
        model, to_fit = _CALLENDAR, _platinum(reference, indicated, given)
    else:
        model = to_fit = {"type": "linear"}
    axes = {"reference": reference.unit, "reading": indicated.unit}
    points = _points(sides, f"certificate {stated['certificate_number']}", options.correlation == "full")
    request = FitRequest.model_validate({"model": to_fit, "units": axes, "points": points})
    choices = np.array(
        [options.correlation == "full", options.table or 1, -1 if options.degree is None else options.degree]
    )
    origin = _identity(stated, choices, *(each for side in sides for each in (side.values, side.u) if each is not None))
    fitted = _fitted(request, origin)

    curve, answer = fitted.calibrated.curve, fitted.answer
    parameters, names = curve.parameters, list(curve.equation.names)
    notices += [
        each for each in answer.warnings if each.code in ("suspect_point", "chi_squared_failed", "amplification")
    ]
    if given:
        parameters = _as_given(parameters, names, given, fitted)
        notices.append(_model_assumed(model))
        answer.points = [point.model_copy(update={"residual": None}) for point in answer.points]
    else:
        message = f"the certificate gives no equation that is used here, so `{model['type']}` joins its points"
        notices.append(Notice(code="model_assumed", message=message))
    ranges = {"model": model, "units": axes, "range": answer.range, "reading_range": answer.reading_range}
    imported = ImportRequest.model_validate(stated | ranges | as_fields(names, parameters))
    return Interpretation(imported, KnownSources(parameters), notices, None if given else answer.fit, answer.points)


def _looks_like_platinum(reference: Column, indicated: Column) -> bool:
    if indicated.unit != "ohm" or units.dimension(reference.unit) != units.dimension("K") or len(reference.values) < 4:
        return False
    t = units.conversion(reference.unit, "degC")(reference.values)
    r0 = indicated.values / (1 + PT100["A"] * t + PT100["B"] * t**2)
    return bool(np.ptp(t) > 10 and np.ptp(r0) < 1e-4 * np.ptp(t) * abs(r0.mean()))


def _fitted(request: FitRequest, origin: str) -> fits.Computed:
    try:
        fitted = fits.fit_and_tabulate(request, Citations(None), origin)
    except InvalidInput as error:
        raise InvalidInput(f"its points give no curve: {error.message}. Try a `degree`", code=error.code) from None
    if any(each.code == "not_monotonic" for each in fitted.answer.warnings):
        raise InvalidInput("the curve through its points is not monotonic. Try a `degree`", code="not_monotonic")
    if all(each.code != "scatter_unexplained" for each in fitted.answer.warnings):
        return fitted
    return fits.fit_and_tabulate(request.model_copy(update={"uncertainty_from": "both"}), Citations(None), origin)


def _as_given(parameters: Uncertain, names: list[str], given: Coefficients, fitted: fits.Computed) -> Uncertain:
    """The certificate's own values, with the sensitivities of a fit to its points."""
    if sorted(names) != sorted(given.names):
        raise malformed("it gives the coefficient C, and no point below 0 °C")
    values = given.values[[given.names.index(name) for name in names]]
    rows = fitted.calibrated.curve.across(21)
    if (np.abs(rows.by_parameters @ (values - parameters.values)) > 3 * rows.references.u).any():
        raise InvalidInput(
            "its coefficients miss its own points by more than three standard uncertainties; "
            "to import the points alone, give a `degree`",
            code="inconsistent_dcc",
        )
    return replace(parameters, values=values)


def _correlation_assumed(options: DccOptions) -> Notice:
    if options.correlation == "full":
        assumed = (
            "fully correlated. A fit cannot average them away, but a difference between two values may be less "
            "certain than it appears; `correlation=none` assumes the opposite"
        )
    else:
        assumed = "independent. Between the points, u may then be smaller than any that the certificate states"
    message = f"the certificate gives no correlation, so its points' uncertainties are taken as {assumed}"
    return Notice(code="correlation_assumed", message=message)
