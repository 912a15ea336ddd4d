"""Makes a calibration of a DCC from other software, and says what had to be assumed."""

import numpy as np

from service.certificates.dcc.elements import NAMESPACES, Element, find_all, malformed
from service.errors import InvalidInput
from service.lab import units
from service.lab.importing import coefficients, points, stated_uncertainty
from service.lab.importing.dcc import columns, equations, stated_results, validity
from service.lab.importing.dcc.stated_results import KINDS, Coefficients, Table
from service.lab.importing.dcc.stated_values import Covariance
from service.lab.importing.imported import Imported, identity
from service.lab.importing.points import Points, Side
from service.lab.records.results import Calibrated
from service.metrology.arrays import Vector
from service.metrology.uncertainty.sources import NewSources, from_covariance
from service.schemas.base import Notice
from service.schemas.computing.importing import DccOptions, Provenance
from service.schemas.values.tables import Units


def interpret(root: Element, provenance: Provenance, options: DccOptions) -> Imported:
    given = stated_results.coefficients(root)
    if given is not None and given.covariance is not None:
        require_no_options(options)
        imported = _from_covariance(root, given, given.covariance, provenance)
    else:
        table, notices = _chosen(root, options.table)
        imported = _from_points(table, given, provenance, options).noting(*notices)
    imported = imported.changed(adjusted=stated_results.was_adjusted(root) or None)
    return validity.narrowed(imported, *stated_results.validity_range(root))


def require_no_options(options: DccOptions) -> None:
    if options != DccOptions():
        raise InvalidInput(
            "this certificate gives its covariance, so `correlation`, `degree`, `model` and `table` do not apply"
        )


def _identity(provenance: Provenance, *numbers: Vector) -> str:
    """From what the certificate says, so that neither a signature nor line ends change it."""
    return identity(provenance.issuer, provenance.certificate_number, *(each.tolist() for each in numbers))


def _from_covariance(root: Element, stated: Coefficients, region: Covariance, provenance: Provenance) -> Imported:
    if (given := equations.recognised(stated)) is None:
        raise InvalidInput(
            f"the equation of the coefficients {', '.join(stated.names[:10])} is not recognised; "
            "import them as JSON, which names the model",
            code="unknown_equation",
        )
    tables = _standing(root, stated_results.tables(root))
    covariance, faults = columns.in_units(region, given.units)
    name = stated_uncertainty.source_name(provenance.certificate_number)
    origin, dof = _identity(provenance, given.values, covariance), columns.region_dof(region)
    parameters = from_covariance(given.values, covariance, NewSources(origin), name, dof)
    axes = Units(reference="K", reading=given.reading_unit)
    imported = coefficients.curve_of(given.spec, axes, given.names, parameters, _temperatures(root, tables))
    freedom = "infinite" if np.isinf(dof) else f"{dof:.3g}"
    message = f"it is assumed that the covariance has {freedom} degrees of freedom, and no correlation with any other"
    imported = imported.noting(given.notice, Notice(code="correlation_assumed", message=f"{message} certificate"))

    imported = imported.noting(*columns.contradictions(faults))
    rows = [found for table in tables if (found := _stated_beside(table, imported.calibrated))]
    if not rows:
        return imported
    references = np.concatenate([each for each, _, _ in rows])
    uncertainty = stated_uncertainty.Stated.joined([each for _, each, _ in rows])
    imported = imported.noting(*(notice for _, _, notices in rows for notice in notices))
    return stated_uncertainty.at_least(imported, references, uncertainty, origin, name)


def _temperatures(root: Element, tables: list[Table]) -> list[float]:
    """The ends of its validity range, or else the temperatures in its tables, in kelvin."""
    limits = list(stated_results.validity_range(root))
    stated = limits if all(limits) else [each for table in tables for each in (table.reference, table.reading) if each]
    sides = [columns.readable(each)[0].side for each in stated]
    kelvin = [units.conversion(side.unit, "K")(side.values) for side in sides if units.is_temperature(side.unit)]
    if not kelvin:
        raise malformed("it states no `basic_validityRange` of temperatures for its equation, and no table of them")
    return list(np.concatenate(kelvin).tolist())


def _stated_beside(
    table: Table, calibrated: Calibrated
) -> tuple[Vector, stated_uncertainty.Stated, list[Notice]] | None:
    """The uncertainties that a table states beside an equation, at their temperatures in kelvin."""
    notices: list[Notice] = []
    if table.is_complete:
        (first, second), notices = columns.points(table)
    elif table.reference or table.reading:
        first = columns.as_one(columns.readable(table.reference or table.reading))
        second = Side(first.values, calibrated.units.reading)
    else:
        return None
    if not units.is_temperature(first.unit):
        return None
    to_kelvin = units.conversion(first.unit, "K")
    references, sides = to_kelvin(first.values), [first.uncertainty.scaled(to_kelvin.scale), second.uncertainty]
    if units.is_temperature(second.unit):
        return references, sides[0].plus(sides[1].scaled(units.conversion(second.unit, "K").scale)), notices
    if second.stated:
        sides[1] = sides[1].scaled(units.conversion(second.unit, calibrated.units.reading).scale)
    return references, stated_uncertainty.at_points(calibrated.curve, references, sides), notices


def _standing(root: Element, tables: list[Table]) -> list[Table]:
    """Those that describe the instrument as it was left."""
    after = [table for table in tables if not table.before_adjustment]
    return after if after or stated_results.was_adjusted(root) else tables


def _chosen(root: Element, number: int | None) -> tuple[Table, list[Notice]]:
    found = stated_results.tables(root)
    tables = [table for table in found if table.is_complete]
    if not tables:
        raise _no_table(root, found)
    standing = _standing(root, tables)
    if not standing and number is None:
        raise malformed("it speaks of an adjustment, and has a table only with the `dcc:status` before it")
    if (number is None and len(standing) > 1) or (number or 1) > len(tables):
        raise InvalidInput(
            f"the certificate has {len(tables)} table(s); choose one with `table`", code="several_tables"
        )
    table = tables[number - 1] if number else standing[0]
    if table not in standing:
        message = "this table is from before an adjustment, and no longer describes the instrument"
        return table, [Notice(code="before_adjustment", message=message, severity="doubt", advice="Leave out `table`")]
    if len(standing) < len(tables):
        message = "the certificate has results from before and after an adjustment, and those after it are used"
        return table, [Notice(code="after_adjustment", message=message)]
    return table, []


def _no_table(root: Element, found: list[Table]) -> InvalidInput:
    version = root.get("schemaVersion", "")[:20]
    strange = find_all(root, "(//*[starts-with(local-name(), 'real') and not(self::si:*)])[1]")
    if strange:
        namespace = strange[0].xpath("namespace-uri()")[:200] or "missing"
        return malformed(f"the namespace of its values is {namespace}, and that of the D-SI is {NAMESPACES['si']}")
    if not version.startswith("3."):
        return malformed(f"it has no table that can be read: its `schemaVersion` is {version!r}, and calchain reads 3")
    marked = [f"`{KINDS[kind][0]}`" for kind in KINDS if any(getattr(table, kind) for table in found)]
    return malformed(
        "it has neither coefficients with a covariance, nor a table of reference and measured values. A table needs "
        "one column with the refType `basic_referenceValue`, and one with `basic_measuredValue`, "
        f"`basic_indicationValue` or `basic_measurementError`; "
        f"its results have {' and '.join(marked) or 'none of these'}"
    )


def _from_points(table: Table, stated: Coefficients | None, provenance: Provenance, options: DccOptions) -> Imported:
    found, notices = columns.points(table)
    given = equations.recognised(stated) if stated and options.degree is None and not options.model else None
    if given and (given.model, given.reading_unit) != (points.CALLENDAR, found.reading.unit):
        given = None
    if stated and not given:
        message = f"its coefficients {', '.join(stated.names[:10])} are not used: the curve comes from its points"
        notices.append(Notice(code="coefficients_unused", message=message))
    model = equations.model_to_fit(given, found) if given else points.chosen_model(found, options)
    origin, name = _origin(found, provenance, options), stated_uncertainty.source_name(provenance.certificate_number)
    imported = points.curve_through(found, model, options.correlation, origin, name)
    if given:
        imported = equations.with_uncertainty_of(given, imported)
    elif not options.model:
        notices.append(points.model_assumed(model))
    return points.held_to(imported, found, origin, name).noting(*notices)


def _origin(found: Points, provenance: Provenance, options: DccOptions) -> str:
    """Stored records have these identities, so what goes into one may only be added to, for new kinds of import."""
    choices = [options.correlation == "full", options.table or 1, -1 if options.degree is None else options.degree]
    numbers = [
        each for side in found for each in (side.values, side.stated.u if side.stated else None, side.covariance)
    ]
    model = [np.array(options.model)] if options.model else []
    return _identity(provenance, np.array(choices), *(each for each in numbers if each is not None), *model)
