"""Finds the tables and the coefficients among a DCC's results, however its writer arranged them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from service.certificates.dcc import results
from service.certificates.dcc.elements import Element, find_all, malformed, of_type
from service.certificates.dcc.reading import RESULT, STATEMENT
from service.lab.importing.dcc import stated_values
from service.lab.importing.dcc.stated_values import Column, Covariance
from service.metrology.arrays import Vector

# The refTypes of each kind of column. Where a table has two of them, the earlier is taken.
KINDS = {
    "reference": ("basic_referenceValue",),
    "reading": ("basic_measuredValue", "basic_indicationValue"),
    "error": ("basic_measurementError",),
}
_QUANTITY = "dcc:data//dcc:quantity[not(ancestor::dcc:metaData or ancestor::dcc:influenceCondition)]"
_STATES = {"beforeAdjustment": True, "beforeRepair": True, "afterAdjustment": False, "afterRepair": False}

Quantities = dict[str, list[Element]]  # by kind


@dataclass(frozen=True, eq=False)
class Table:
    """Each column in every unit that it is given in."""

    reference: list[Column]
    reading: list[Column]
    error: list[Column]
    ratios: bool
    before_adjustment: bool

    @property
    def is_complete(self) -> bool:
        """Whether it relates the instrument to a reference."""
        return bool(self.reference and (self.reading or self.error))


@dataclass(frozen=True, eq=False)
class Coefficients:
    names: list[str]
    values: Vector
    units: list[str]  # in D-SI
    covariance: Covariance | None


def tables(root: Element, result_type: str | None = None) -> list[Table]:
    """A table is one list, or a list for each point, or a list or a result for each column."""
    is_before = _before_adjustment(root)
    lists: dict[Element, list[Element]] = defaultdict(list)
    for quantity in find_all(root, f"{RESULT}{of_type(result_type) if result_type else ''}/{_QUANTITY}"):
        lists[quantity.getparent()].append(quantity)
    groups = [group for quantities in lists.values() if (group := _by_kind(quantities))]
    groups = _gathered(groups, "result", is_before, _is_point)
    for scope in ("result", "measurementResult"):
        groups = _gathered(groups, scope, is_before, lambda group: not _is_complete(group), once_each=True)
    return [_table(group, is_before(_first(group))) for group in groups]


def validity_range(root: Element) -> tuple[list[Column], list[Column]]:
    """Its lower and its upper limit, each in every unit that it is given in. One that is not stated has none."""

    def limit(end: str) -> list[Column]:
        quantities = find_all(root, f"{STATEMENT}/dcc:data/dcc:quantity{of_type(f'basic_validityRange{end}')}")
        return [form for quantity in quantities for form in stated_values.forms(quantity)]

    return limit("Min"), limit("Max")


def was_adjusted(root: Element) -> bool:
    """Whether it speaks of a state after an adjustment or a repair."""
    return bool(find_all(root, "dcc:measurementResults//dcc:status[starts-with(normalize-space(), 'after')]"))


def coefficients(root: Element) -> Coefficients | None:
    """Those after any adjustment."""
    variables = " or ".join(f"self::*{of_type(f'basic_formula{side}Quantity')}" for side in ("Input", "Output"))
    quantities = find_all(root, f"{RESULT}{of_type(results.COEFFICIENTS)}/{_QUANTITY}[not({variables})]")
    if was_adjusted(root):
        is_before = _before_adjustment(root)
        quantities = [quantity for quantity in quantities if not is_before(quantity)]
    forms = "si:real | si:realListXMLList | si:hybrid/*[1] | si:list/si:realList/si:real | si:list/si:realListXMLList"
    names: list[str] = []
    stated: list[tuple[float, str]] = []
    for element in (each for quantity in quantities for each in find_all(quantity, forms)):
        names += (stated_values.child(element, "label") or "").split()
        stated += stated_values.with_units(element)
        if len(names) != len(stated):
            raise malformed(f"each of its coefficients needs one `si:label` (line {element.sourceline})")
    if not names:
        return None
    values, units = zip(*stated, strict=True)
    return Coefficients(names, np.array(values), list(units), stated_values.covariance(quantities, len(names)))


def _ref_types(element: Element) -> list[str]:
    return str(element.get("refType", "")).split()


def _by_kind(quantities: list[Element]) -> Quantities:
    """A list that is one column may carry the refType for its members."""
    group: Quantities = {}
    for kind, ref_types in KINDS.items():
        for ref_type in ref_types:
            own = [each for each in quantities if ref_type in _ref_types(each)]
            if found := own or (quantities if ref_type in _ref_types(quantities[0].getparent()) else []):
                group.setdefault(kind, found)
    return group


def _is_complete(group: Quantities) -> bool:
    return "reference" in group and len(group) > 1


def _is_point(group: Quantities) -> bool:
    return _is_complete(group) and len(group["reference"]) == 1 and _is_single(group["reference"][0])


def _is_single(quantity: Element) -> bool:
    return bool(find_all(quantity, "si:real | si:hybrid/si:real"))


def _first(group: Quantities) -> Element:
    return next(iter(group.values()))[0]


def _gathered(
    groups: list[Quantities],
    scope: str,
    is_before: Callable[[Element], bool],
    is_part: Callable[[Quantities], bool],
    once_each: bool = False,
) -> list[Quantities]:
    """Joins the parts that lie in one `scope`: columns of different kinds with `once_each`, or else like points."""
    parts: dict[object, list[Quantities]] = defaultdict(list)
    for i, group in enumerate(groups):
        within = next(_first(group).iterancestors(f"{{*}}{scope}")), is_before(_first(group))
        parts[(*within, once_each or tuple(group)) if is_part(group) else i].append(group)
    gathered = []
    for members in parts.values():
        kinds = [kind for member in members for kind in member]
        if once_each and len(set(kinds)) < len(kinds):
            gathered += members
        else:
            gathered.append(
                {kind: [each for member in members for each in member.get(kind, [])] for kind in set(kinds)}
            )
    return gathered


def _table(group: Quantities, before_adjustment: bool) -> Table:
    reference, reading, error = (_forms(group.get(kind, []), kind) for kind in KINDS)
    holder = _first(group).getparent()
    if len({len(column.values) for column in (*reference, *reading, *error)}) > 1:
        raise malformed(f"the columns of the `dcc:list` on line {holder.sourceline} differ in length")
    return Table(reference, reading, error, results.RATIOS in _ref_types(holder), before_adjustment)


def _forms(quantities: list[Element], kind: str) -> list[Column]:
    each = [stated_values.forms(quantity) for quantity in quantities]
    if len(each) <= 1:
        return each[0] if each else []
    if not all(map(_is_single, quantities)) or len(set(map(len, each))) > 1:
        raise malformed(
            f"the quantity on line {quantities[1].sourceline} is a second `{KINDS[kind][0]}` in its table, "
            "and calchain cannot tell which to use"
        )
    return [stated_values.joined(parts, quantities[0].getparent()) for parts in zip(*each, strict=True)]


def _before_adjustment(root: Element) -> Callable[[Element], bool]:
    """The nearest element around a quantity that names one state decides, by a condition, a refId or a refType.

    A condition that holds a table of its own describes that table, and not the results beside it.
    """
    holds_table = f"dcc:data//*{of_type(KINDS['reference'][0])}"
    statuses: dict[object, list[str]] = defaultdict(list)
    for condition in find_all(root, "dcc:measurementResults//dcc:influenceCondition[dcc:status]"):
        status = condition.findtext("{*}status").strip()
        statuses[condition.get("id")].append(status)
        if not find_all(condition, holds_table):
            statuses[condition.getparent().getparent()].append(status)

    def states(words: Iterable[str]) -> set[bool]:
        return {before for word in words for state, before in _STATES.items() if word.endswith(state)}

    def is_before(quantity: Element) -> bool:
        for element in (quantity, *quantity.iterancestors()):
            referred = [status for id in element.get("refId", "").split() for status in statuses[id]]
            found = states([*referred, *_ref_types(element)]) or states(statuses[element])
            if len(found) == 1:
                return found.pop()
        return False

    return is_before
