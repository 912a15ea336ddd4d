"""Imports a certificate that was typed in: its points, or its coefficients with a covariance or a table of U."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from pydantic import ValidationError

from service.errors import InvalidInput, pointing_at
from service.lab import units
from service.lab.computing import calibrations
from service.lab.context import Lab, new_id
from service.lab.importing import coefficients, points, stated_uncertainty, substitution
from service.lab.importing.imported import Imported, as_calibration, described, identity
from service.lab.importing.points import Points, Side
from service.lab.importing.stated_uncertainty import Stated
from service.lab.inputs import datasets
from service.lab.inputs.citations import Citations
from service.lab.records import allowances
from service.lab.records.instruments import require_instrument
from service.metrology.uncertainty.sources import NewSources, Source, Uncertain
from service.schemas.base import Notice
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.datasets import FileOptions
from service.schemas.computing.fits import CurveAnswer
from service.schemas.computing.importing import (
    CurveOptions,
    ImportRequest,
    PointsImportRequest,
    StatedPoint,
    StatedRow,
    StatedValue,
    TableFileOptions,
    Transcript,
)

Typed = ImportRequest | PointsImportRequest

_BEYOND_THE_TABLE = 0.02  # of the range: how far it may reach past the table of U


def import_typed(
    lab: Lab, instrument_id: str, request: Typed, notices: Sequence[Notice] = (), *, dry_run: bool = False
) -> Calibration:
    """Stores it as a calibration of the instrument, unless this is a dry run."""
    require_instrument(lab, instrument_id)
    found = substitution.check(lab, instrument_id, request, replaces=None)
    record, citations = new_id(), Citations(lab, request.performed_on, notices=[*notices, *found])
    imported, curve = interpret(request, citations, record)
    answer = as_calibration(imported, curve, request, record=record, instrument_id=instrument_id, cites=citations.ids)
    if not dry_run:
        calibrations.save(lab, request, answer, imported.calibrated)
    return answer


def import_table(
    lab: Lab, instrument_id: str, content: bytes, options: TableFileOptions, *, dry_run: bool = False
) -> Calibration:
    """The points are stored as they were read, so that a later reader of files cannot change the record."""
    dataset = datasets.parse_certificate(
        content, FileOptions(**options.model_dump(include=set(FileOptions.model_fields)))
    )
    if not dataset.points:
        raise InvalidInput(f"the file holds a {dataset.content}, and no points")
    fields = options.model_dump(include=set(Transcript.model_fields) | {"correlation"}, exclude_unset=True)
    fields |= {"adjusted": True} if dataset.as_found and "adjusted" not in fields else {}
    rows = [point.model_dump(exclude_unset=True, include=set(StatedPoint.model_fields)) for point in dataset.points]
    try:
        request = PointsImportRequest.model_validate(fields | {"units": dataset.units, "points": rows})
        if options.model or options.degree is not None:
            model = points.chosen_model(_points(request), options)
            request = PointsImportRequest.model_validate(request.model_dump(exclude_unset=True) | {"model": model})
        return import_typed(lab, instrument_id, request, dataset.warnings, dry_run=dry_run)
    except ValidationError as error:
        fault = error.errors()[0]
        place = "/".join(map(str, fault["loc"]))
        raise InvalidInput(f"this is not a certificate's table of values with U ({place}: {fault['msg']})") from None
    except InvalidInput as error:
        if error.code == "no_uncertainty" and error.pointer:
            row = dataset.rows[int(error.pointer.split("/")[2])]
            message = (
                f"row {row} has no uncertainty; name the column of U with `u_reference_column` or `u_reading_column`"
            )
            raise InvalidInput(message, code=error.code) from None
        error.pointer = None  # the body is not JSON
        raise


def interpret(request: Typed, citations: Citations, record: str, own: bool = False) -> tuple[Imported, CurveAnswer]:
    """With `own`, the sources are the record's, as they are for a certificate that has no issuer or no number."""
    new_sources = NewSources(record)
    if isinstance(request, ImportRequest) and (own or not (request.issuer and request.certificate_number)):
        imported = coefficients.typed_in(request, new_sources, by_name=False)
        sources = allowances.sources(request.allowances, new_sources)
    else:
        imported = _from_coefficients(request) if isinstance(request, ImportRequest) else _from_points(request)
        sources = _allowance_sources(request)
    if (request.scale or request.radiation) and not units.is_temperature(imported.calibrated.units.reference):
        name = "scale" if request.scale else "radiation"
        raise InvalidInput(f"`{name}` is for a reference that is a temperature", code="wrong_unit", pointer=f"/{name}")
    imported = imported.allowing(request.allowances, sources)
    imported = imported.changed(scale=request.scale, radiation=request.radiation, adjusted=request.adjusted)
    return imported, described(imported, request, citations, new_sources)


def _identity(request: Transcript, *more: object) -> str:
    return identity(*substitution.key(request.issuer, request.certificate_number), *more)


def _name(request: Transcript) -> str:
    return stated_uncertainty.source_name(request.certificate_number)


def _allowance_sources(request: Transcript) -> list[Source]:
    """An allowance is known by its name, wherever it stands in the list."""
    seen: Counter[str] = Counter()
    sources = []
    for each in request.allowances:
        seen[each.name] += 1
        sources += allowances.sources([each], NewSources(_identity(request, "allowance", each.name, seen[each.name])))
    return sources


def _from_coefficients(request: ImportRequest) -> Imported:
    """The factors of another matrix mean something else, so a covariance is a part of its sources' identity."""
    names = [parameter.name for parameter in request.parameters]
    rows = zip(names, request.covariance or [], strict=False)
    matrix = sorted((a, b, value) for a, row in rows for b, value in zip(names, row, strict=False))
    origin = _identity(request, matrix, request.dof) if matrix else _identity(request)
    imported = coefficients.typed_in(request, NewSources(origin), by_name=True)
    if request.uncertainties is None:
        return imported
    references = np.array([row.reference for row in request.uncertainties])
    curve, exact = imported.calibrated.curve, Stated.exact(len(references))
    stated = _stated(request.uncertainties, [row.expanded / row.k for row in request.uncertainties], request)
    imported = imported.noting(*stated_uncertainty.dof_notices(stated))
    with pointing_at("/uncertainties"):
        if request.uncertainties_of == "reading":
            stated = stated_uncertainty.at_points(curve, references, [exact, stated])
        if not matrix:
            _require_cover(references.tolist(), curve.range)
            imported = stated_uncertainty.as_allowances(imported, references, stated, origin, _name(request))
            message = "the certificate gives no covariance, so its uncertainty is taken as fully correlated"
            imported = imported.noting(Notice(code="correlation_assumed", message=message))
        return stated_uncertainty.at_least(imported, references, stated, origin, _name(request))


def _require_cover(references: list[float], span: tuple[float, float]) -> None:
    slack = _BEYOND_THE_TABLE * (span[1] - span[0])
    if len(references) > 1 and (min(references) > span[0] + slack or max(references) < span[1] - slack):
        raise InvalidInput(
            f"U is given from {min(references):g} to {max(references):g}, and the `range` is {span[0]:g} to "
            f"{span[1]:g}; give U at both of its ends, or narrow it"
        )


def _from_points(request: PointsImportRequest) -> Imported:
    table, name = _points(request), _name(request)
    if request.model is None:
        model = points.chosen_model(table, CurveOptions())
    else:
        coefficients.require_no_quantities(request.model)
        model = request.model.model_dump(exclude_unset=True, by_alias=True)
    origin = _identity(request, model["type"], model.get("degree"), request.correlation)
    with pointing_at("/points"):
        imported = points.curve_through(table, model, request.correlation, origin, name)
        if request.correlation == "full":
            references, stated = table.stated(imported.calibrated.curve)
            # A fit would smooth the certificate's U, and tie its sources to the equation that was chosen.
            bare = _without_sources(imported, name)
            imported = stated_uncertainty.as_allowances(bare, references, stated, _identity(request), name)
        imported = points.held_to(imported, table, origin, name)
    labelled = imported.points
    if len(labelled) == len(request.points):
        labelled = [a.model_copy(update={"label": b.label}) for a, b in zip(labelled, request.points, strict=True)]
    return replace(imported, points=labelled).noting(*([] if request.model else [points.model_assumed(model)]))


def _without_sources(imported: Imported, name: str) -> Imported:
    """The parameters keep what the scatter of the points gives them, and lose the sources of this name."""
    old = imported.calibrated.curve.parameters
    kept = [i for i, source in enumerate(old.sources) if not source.name.startswith(name)]
    parameters = Uncertain(old.values, old.sensitivities[:, kept], tuple(old.sources[i] for i in kept))
    return imported.with_curve(parameters=parameters)


def _points(request: PointsImportRequest) -> Points:
    axes, pairs = coefficients.settled(request.units, request.model), []
    units.axes(axes)  # refuses an unknown unit by its place
    for i, point in enumerate(request.points):
        with pointing_at(f"/points/{i}"):
            pairs.append(_reference_and_reading(point, axes.reference, axes.reading))
    return Points(
        *(
            Side(
                np.array([cell.value for cell in cells]),
                unit,
                _stated(cells, [abs(cell.standard(cell.value)) for cell in cells], request),
            )
            for cells, unit in zip(zip(*pairs, strict=True), (axes.reference, axes.reading), strict=True)
        )
    )


def _reference_and_reading(point: StatedPoint, unit: str, reading_unit: str) -> tuple[StatedValue, StatedValue]:
    """The uncertainty of an error covers both sides, and is given to the reference."""
    reference, reading, error, correction = (
        StatedValue(value=cell) if isinstance(cell, int | float) else cell
        for cell in (point.reference, point.reading, point.error, point.correction)
    )
    cells = [cell for cell in (reference, reading, error, correction) if cell]
    if not any(cell.standard(cell.value) for cell in cells):
        raise InvalidInput("this point has no uncertainty; give its `expanded` and `k`", code="no_uncertainty")
    for cell, its_unit in ((reference, unit), (reading, reading_unit)):
        if cell and cell.u_rel is not None:
            units.require_absolute(its_unit)
    if reference and reading:
        return reference, reading
    given, difference = cells
    if difference.u_rel is not None or (given.forms and difference.forms):
        raise InvalidInput("give one uncertainty for the point, and none that is relative to its error or correction")
    to_reference, excess = units.conversion(reading_unit, unit), difference.value * (1 if error else -1)
    if given is reading:
        value = to_reference(given.value) - excess
        return difference.model_copy(update={"value": value}), given
    uncertain = given if given.forms else difference.model_copy(update={"value": given.value})
    return uncertain, StatedValue(value=to_reference.back(given.value + excess))


def _stated(cells: Sequence[StatedValue | StatedRow], u: list[float], request: Transcript) -> Stated:
    k, dof = np.array([(cell.k or math.nan, cell.dof or math.inf) for cell in cells]).T
    return Stated.of(np.array(u), k, np.full(len(u), request.probability), dof)
