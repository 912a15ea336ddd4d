"""Reads a laboratory's file. Nothing is stored."""

import math
import statistics

from service.datasets import parsing
from service.datasets.cells.fixed_points import kelvin_of
from service.lab import units
from service.schemas.computing.datasets import Dataset, FileOptions
from service.schemas.values.quantities import Quantity, QuantityObject, Uncertainty


def parse(content: bytes, options: FileOptions, as_stated: bool = False) -> Dataset:
    dataset = parsing.parse(content, options, units.conversion, as_stated)
    units.axes(dataset.units)  # refuses an unknown unit now, and not at the fit
    return dataset


def parse_certificate(content: bytes, options: FileOptions) -> Dataset:
    """Each side of a point is one value with one uncertainty: the table's U, or else its budget combined."""
    dataset = parse(content, options, as_stated=True)
    dataset.points = [
        point.model_copy(
            update={
                "reference": _as_printed(point.reference, dataset.units.reference),
                "reading": _as_printed(point.reading, dataset.units.reading),
            }
        )
        for point in dataset.points
    ]
    return dataset


def _as_printed(quantity: Quantity, unit: str) -> Quantity:
    if not isinstance(quantity, QuantityObject):
        return quantity
    if quantity.fixed_point:
        value = round(units.conversion("K", unit)(kelvin_of(quantity.fixed_point)), 10)
    else:
        value = quantity.typed_value or 0.0
    lines: list[Uncertainty] = [each for each in (quantity, *quantity.components) if each.forms]
    is_whole = len(lines) == 1 and (lines[0].expanded is not None or not (quantity.observations or quantity.resolution))
    if is_whole and not quantity.factors:
        return QuantityObject(
            value=value, **lines[0].model_dump(include=set(Uncertainty.model_fields), exclude_none=True)
        )
    terms = [(abs(line.standard(value)), line.dof) for line in lines]
    terms += [(value * each.standard(each.value) / each.value, None) for each in quantity.factors if each.value]
    terms.append(((quantity.resolution or 0.0) / math.sqrt(12), None))
    if repeats := quantity.observations:
        terms.append((statistics.stdev(repeats) / math.sqrt(len(repeats)), len(repeats) - 1))
    divisor, u = math.prod(each.value or 1.0 for each in quantity.factors), math.hypot(*(term for term, _ in terms))
    if not u:
        return QuantityObject(value=value / divisor)
    reciprocal = sum((term / u) ** 4 / dof for term, dof in terms if dof)  # Welch–Satterthwaite, GUM eq. G.2b
    dof = {"dof": max(1 / reciprocal, 1.0)} if reciprocal else {}
    return QuantityObject.model_validate({"value": value / divisor, "u": u / divisor} | dof)
