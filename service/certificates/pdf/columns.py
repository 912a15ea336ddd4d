"""Columns of a table, in the form that the template's `data-table` takes."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from service.certificates import rounding
from service.certificates.rounding import Printed
from service.certificates.symbols import over_unit
from service.metrology.algebra.typeset import typeset_name

Column = dict[str, Any]
Table = list[Column]

NO_COLUMN: Column = {}
_MEASURED_WORDS = 20  # the widest cell of a column is among so many of the longest


def table(*columns: Column) -> Table:
    """Without those that are `NO_COLUMN`."""
    return [column for column in columns if column]


def numbers(title: str, values: Sequence[Decimal | None], unit: str = "", symbol: str = "") -> Column:
    """A missing number is a dash, and there is no column if all are missing. `symbol` is in Typst's maths."""
    if all(value is None for value in values):
        return NO_COLUMN
    return aligned(title, rounding.column(values), unit, symbol)


def uncertainties(values: Sequence[float], unit: str, symbol: str) -> Column:
    """An uncertainty of zero is one that was not stated."""
    return numbers("", [rounding.uncertainty(u) if u else None for u in values], unit, symbol)


def aligned(title: str, cells: Sequence[Printed], unit: str = "", symbol: str = "") -> Column:
    """Digits are equally wide, so the template need only measure each shape of number."""
    shapes = [tuple(re.sub(r"\d", "0", part) for part in cell) for cell in cells]
    distinct = {shape: i for i, shape in enumerate(dict.fromkeys(shapes))}
    return {
        "kind": "numbers",
        "title": title,
        "symbol": symbol,
        "unit": over_unit("", unit).strip(),
        "cells": cells,
        "shapes": list(distinct),
        "shape_of": [distinct[shape] for shape in shapes],
    }


def words(title: str, cells: Sequence[str]) -> Column:
    """There is no column if every cell is empty."""
    if not any(cells):
        return NO_COLUMN
    longest = sorted(dict.fromkeys(cells), key=len)[-_MEASURED_WORDS:]
    return {"kind": "words", "title": title, "symbol": "", "unit": "", "cells": cells, "shapes": longest}


def marks(cells: Sequence[str]) -> Column:
    """Signs that stand close before their rows."""
    return words("", cells) | {"kind": "marks"} if any(cells) else NO_COLUMN


def symbols(title: str, names: Sequence[str]) -> Column:
    """Parameters' names, set as maths."""
    return words(title, [typeset_name(name, "typst") for name in names]) | {"kind": "symbols"}
