"""What a DCC states, whoever wrote it. The schema lets much through, so lengths and numbers are checked here."""

import base64
import re
from dataclasses import dataclass
from datetime import date

import numpy as np
from pydantic import ValidationError

from service.certificates.dcc import results, transfer
from service.certificates.dcc.elements import Element, find_all, malformed, of_type, text_at
from service.certificates.dcc.transfer import Transfer
from service.metrology.arrays import Matrix, Vector

_CORE = "dcc:administrativeData/dcc:coreData"
_STATEMENT = "dcc:administrativeData/dcc:statements/dcc:statement"
_RESULT = "dcc:measurementResults/dcc:measurementResult/dcc:results/dcc:result"
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_STANDARD = ("valueStandardMU", "standardUnc")
_EXPANDED = ("valueExpandedMU", "uncertainty")


@dataclass(frozen=True)
class Header:
    number: str | None
    issuer: str | None
    performed_on: date | None
    valid_until: date | None
    identifiers: list[str]  # of the items


@dataclass(frozen=True, eq=False)
class Column:
    values: Vector
    unit: str  # in D-SI
    u: Vector | None  # standard uncertainties


@dataclass(frozen=True, eq=False)
class Table:
    """Each column in every unit that it is given in."""

    reference: list[Column]
    reading: list[Column]
    error: list[Column]
    ratios: bool


@dataclass(frozen=True, eq=False)
class Coefficients:
    names: list[str]
    values: Vector
    units: list[str]
    covariance: Matrix | None


def header(root: Element) -> Header:
    items = "dcc:administrativeData/dcc:items//dcc:identification"
    return Header(
        number=text_at(root, f"{_CORE}/dcc:uniqueIdentifier"),
        issuer=text_at(root, "dcc:administrativeData/dcc:calibrationLaboratory/dcc:contact/dcc:name/dcc:content"),
        performed_on=_day(text_at(root, f"{_CORE}/dcc:endPerformanceDate")),
        valid_until=_day(text_at(root, f"{_STATEMENT}{of_type('basic_recalibration')}/dcc:date")),
        identifiers=[value for each in find_all(root, items) if (value := text_at(each, "dcc:value"))],
    )


def warnings(root: Element) -> list[str]:
    """Those that calchain printed on it."""
    found = find_all(root, f"{_STATEMENT}{of_type('calchain_warning')}")
    return [text for each in found if (text := text_at(each, "dcc:declaration"))]


def transferred(root: Element) -> Transfer | None:
    text = text_at(root, f"{_RESULT}{of_type(transfer.REF_TYPE)}/dcc:data/dcc:byteData/dcc:dataBase64")
    try:
        return None if text is None else Transfer.model_validate_json(base64.b64decode(text))
    except ValidationError as error:
        fault = error.errors()[0]
        place = "/".join(map(str, fault["loc"]))
        raise malformed(
            f"its {transfer.FILE_NAME} is damaged, or from a newer calchain ({place}: {fault['msg']})"
        ) from None
    except ValueError:
        raise malformed(f"its {transfer.FILE_NAME} is not base64") from None


def tables(root: Element, result_type: str | None = None) -> list[Table]:
    """The lists that have a column of references or of measured values."""
    path = f"{_RESULT}{of_type(result_type) if result_type else ''}/dcc:data//dcc:list[not(ancestor::dcc:metaData)]"
    found = []
    for element in find_all(root, path):
        kinds = ("basic_referenceValue", "basic_measuredValue", "basic_measurementError")
        reference, reading, error = (_columns(element, f"dcc:quantity{of_type(kind)}") for kind in kinds)
        if len({len(column.values) for column in (*reference, *reading, *error)}) > 1:
            raise malformed("the columns of one of its tables differ in length")
        if reference or reading:
            found.append(Table(reference, reading, error, results.RATIOS in element.get("refType", "")))
    return found


def calibrated_range(root: Element) -> list[list[Column]]:
    """Its two ends, where it states them."""
    path = f"{_STATEMENT}{of_type('basic_validityRange')}/dcc:data/dcc:quantity"
    ends = [_columns(root, path + of_type(f"basic_validityRange{end}")) for end in ("Min", "Max")]
    return ends if all(ends) else []


def coefficients(root: Element) -> Coefficients | None:
    outputs = f"not(self::*{of_type('basic_formulaInputQuantity')} or self::*{of_type('basic_formulaOutputQuantity')})"
    quantities = (
        f"{_RESULT}{of_type(results.COEFFICIENTS)}/dcc:data//dcc:quantity[not(ancestor::dcc:metaData)][{outputs}]"
    )
    forms = (
        "si:real",
        "si:realListXMLList",
        "si:hybrid/*[1]",
        "si:list/si:realList/si:real",
        "si:list/si:realListXMLList",
    )
    names: list[str] = []
    values: list[float] = []
    units: list[str] = []
    for element in find_all(root, " | ".join(f"{quantities}/{form}" for form in forms)):
        numbers = _numbers(_child(element, "value"))
        labels = (_child(element, "label") or "").split()
        stated = (_child(element, "unit") or text_at(element, "../si:listUnit") or "").split()
        if len(labels) != len(numbers) or len(stated) not in (1, len(numbers)):
            raise malformed("each of its coefficients needs one label, one value and one unit")
        names, values = names + labels, values + numbers.tolist()
        units += stated * (len(numbers) // len(stated))
    matrices = find_all(root, f"{quantities}//si:covarianceMatrixXMLList | {quantities}//si:covarianceMatrix")
    if len(matrices) > 1:
        raise malformed("it has more than one covariance matrix")
    return (
        Coefficients(names, np.array(values), units, _matrix(matrices[0], len(names)) if matrices else None)
        if names
        else None
    )


def _matrix(element: Element, size: int) -> Matrix:
    """A column has an element for each covariance, or all of them packed into one."""
    columns = [
        _numbers(" ".join(each.xpath("string()") for each in find_all(column, "*/si:value | */si:valueXMLList")))
        for column in find_all(element, "si:column | si:columnXMLList")
    ]
    if [len(column) for column in columns] != [size] * size:
        raise malformed(f"its covariance matrix is not {size} × {size}, as its coefficients need")
    return np.array(columns).T


def _columns(parent: Element, path: str) -> list[Column]:
    quantities = find_all(parent, path)
    if len(quantities) > 1:
        raise malformed("it gives one kind of column twice in a table, and calchain cannot tell which to use")
    forms = "si:real | si:realListXMLList | si:hybrid/si:real | si:hybrid/si:realListXMLList"
    return [_column(element) for quantity in quantities for element in find_all(quantity, forms)]


def _column(element: Element) -> Column:
    values, units = _numbers(_child(element, "value")), set((_child(element, "unit") or "").split())
    if len(units) != 1:
        raise malformed("a column of one of its tables has no unit, or several")

    def spread(*tags: str) -> Vector | None:
        text = text_at(element, " | ".join(f".//si:{tag} | .//si:{tag}XMLList" for tag in tags))
        numbers = None if text is None else _numbers(text)
        if numbers is not None and (len(numbers) not in (1, len(values)) or numbers.min() < 0):
            raise malformed("the uncertainties of a column are negative, or not one for each value")
        return None if numbers is None else numbers * np.ones(len(values))

    u, expanded = spread(*_STANDARD), spread(*_EXPANDED)
    if u is None and expanded is not None:
        k = spread("coverageFactor")
        if k is None or k.min() < 0.1:
            raise malformed("an expanded uncertainty has no coverage factor")
        u = expanded / k
    return Column(values, units.pop(), u)


def _child(element: Element, tag: str) -> str | None:
    return text_at(element, f"si:{tag} | si:{tag}XMLList")


def _numbers(text: str | None) -> Vector:
    tokens = (text or "").split() or [""]
    for token in tokens:
        if not (_NUMBER.fullmatch(token) and abs(float(token)) <= 1e100):
            raise malformed(f"it has {token[:40]!r} where a finite number must be")
    return np.array(tokens, dtype=float)


def _day(text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text[:10])
    except ValueError:
        raise malformed(f"it has {(text or '')[:40]!r} where a date must be") from None
