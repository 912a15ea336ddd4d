"""Reads D-SI values with their uncertainties. The schema lets much through, so lengths and numbers are checked here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from service.certificates.dcc.elements import Element, find_all, malformed, text_at
from service.metrology.arrays import Matrix, Vector

_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?")
_LARGEST = 1e100
_LEAST_FACTOR = 0.1


@dataclass(frozen=True, eq=False)
class Covariance:
    values: Matrix
    units: list[list[str]]  # of each element, in D-SI
    k: float | None  # of its ellipsoidal region
    probability: float | None


@dataclass(frozen=True, eq=False)
class Column:
    """Values in one unit. Where no coverage is stated, `k` and `probability` are NaN."""

    values: Vector
    unit: str  # in D-SI
    step: float  # of the last digit that any value is written to
    u: Vector | None  # standard uncertainties
    k: Vector
    probability: Vector
    covariance: Covariance | None


def forms(quantity: Element) -> list[Column]:
    """A `dcc:quantity` in each unit that it is given in."""
    found = []
    for form in find_all(quantity, "(. | si:hybrid)/*[self::si:real or self::si:realListXMLList or self::si:list]"):
        members = find_all(form, "si:realList/si:real | si:realListXMLList") or [form]
        found.append(joined([_column(member) for member in members], form))
    return found


def joined(parts: Sequence[Column], holder: Element) -> Column:
    """One column of several short ones, which lie within `holder`."""
    if len(parts) == 1:
        return parts[0]
    uncertain = [part.u for part in parts if part.u is not None]
    if len({part.unit for part in parts}) > 1 or 0 < len(uncertain) < len(parts):
        raise malformed(f"{_place(holder)} has a column whose values differ in unit, or do not all have an uncertainty")
    values = np.concatenate([part.values for part in parts])
    return Column(
        values,
        parts[0].unit,
        min(part.step for part in parts),
        np.concatenate(uncertain) if uncertain else None,
        np.concatenate([part.k for part in parts]),
        np.concatenate([part.probability for part in parts]),
        covariance([holder], len(values)),
    )


def covariance(holders: Sequence[Element], size: int) -> Covariance | None:
    """The matrix within these elements. A column has an element for each covariance, or all packed into one."""
    path = ".//si:covarianceMatrixXMLList | .//si:covarianceMatrix"
    matrices = [matrix for holder in holders for matrix in find_all(holder, path)]
    if not matrices:
        return None
    if len(matrices) > 1:
        raise malformed(f"{_place(matrices[1])} is a second covariance matrix of the same values")
    columns = [
        [cell for entry in column.iterchildren("{*}covariance", "{*}covarianceXMLList") for cell in with_units(entry)]
        for column in find_all(matrices[0], "si:column | si:columnXMLList")
    ]
    if [len(column) for column in columns] != [size] * size:
        raise malformed(f"{_place(matrices[0])} is not {size} × {size}, as its values need")
    region = matrices[0].getparent()
    k, probability = (
        float(_numbers(text, region)[0]) if "ellipsoidal" in region.tag and (text := child(region, tag)) else None
        for tag in ("coverageFactor", "coverageProbability")
    )
    rows = list(zip(*columns, strict=True))
    values = np.array([[value for value, _ in row] for row in rows])
    return Covariance(values, [[unit for _, unit in row] for row in rows], k, probability)


def with_units(element: Element) -> list[tuple[float, str]]:
    """Each of its values, with its unit in D-SI."""
    values = _numbers(child(element, "value"), element).tolist()
    units = (child(element, "unit") or text_at(element, "../si:listUnit") or "").split()
    if len(units) not in (1, len(values)):
        raise malformed(f"{_place(element)} needs one unit, or one for each value")
    return list(zip(values, units * (len(values) // len(units)), strict=True))


def child(element: Element, tag: str) -> str | None:
    """The text of `si:<tag>`, or of its list form."""
    found = next(element.iterchildren(f"{{*}}{tag}", f"{{*}}{tag}XMLList"), None)
    return None if found is None else "".join(found.itertext()).strip() or None


def _column(element: Element) -> Column:
    stated = with_units(element)
    values, units = np.array([value for value, _ in stated]), {unit for _, unit in stated}
    if len(units) > 1:
        raise malformed(f"{_place(element)} has values in several units")
    exponent = min(int(Decimal(token).as_tuple().exponent) for token in (child(element, "value") or "").split())
    step = 10.0 ** min(exponent, 0)
    return Column(values, units.pop(), step, *_uncertainty(element, values), covariance([element], len(values)))


def _uncertainty(element: Element, values: Vector) -> tuple[Vector | None, Vector, Vector]:
    """u, k and the probability, from any univariate form of D-SI 1 or 2, be it the value's own or its list's."""
    holders = "(*|../si:listUnivariateUnc|../si:listMeasurementUncertaintyUnivariate)[not(.//si:columnXMLList)]"

    def stated(*tags: str, least: float = 0.0) -> Vector:
        text = text_at(element, " | ".join(f"{holders}//si:{tag}{form}" for tag in tags for form in ("", "XMLList")))
        numbers = np.array([np.nan]) if text is None else _numbers(text, element)
        if len(numbers) not in (1, len(values)) or numbers.min() < least:
            raise malformed(f"{_place(element)} has a `{tags[0]}` below {least:g}, or not one for each value")
        return numbers * np.ones(len(values))

    u, k = stated("valueStandardMU", "standardUnc"), stated("coverageFactor", least=_LEAST_FACTOR)
    probability, expanded = stated("coverageProbability"), stated("valueExpandedMU", "uncertainty")
    if not np.isnan(u).all():
        reach = np.maximum(
            stated("intervalMax", least=-_LARGEST) - values, values - stated("intervalMin", least=-_LARGEST)
        )
        return u, reach / np.where(u > 0, u, np.nan), probability
    if np.isnan(expanded).all():
        return None, k, probability
    if np.isnan(k).all():
        raise malformed(f"{_place(element)} has an expanded uncertainty without a `coverageFactor`")
    return expanded / k, k, probability


def _numbers(text: str | None, element: Element) -> Vector:
    tokens = (text or "").split() or [""]
    for token in tokens:
        if not (_NUMBER.fullmatch(token) and abs(float(token)) <= _LARGEST):
            raise malformed(f"{_place(element)} has {token[:40]!r} where a finite number must be")
    return np.array(tokens, dtype=float)


def _place(element: Element) -> str:
    return f"the element `{element.tag.rpartition('}')[2]}` on line {element.sourceline}"
