"""LabVIEW's measurement files (.lvm): a header for the file, one for each segment, then names and samples."""

import re
from dataclasses import replace

from service.datasets.grid import Grid, Row
from service.schemas.computing.datasets import DecimalMark

_START = re.compile(r"\s*LabVIEW Measurement([\t,]?)")
_END_OF_HEADER = "***End_of_Header***"
_MARKS: dict[str, DecimalMark] = {".": "point", ",": "comma"}


def separator(text: str) -> str:
    """Empty unless the file is LabVIEW's."""
    found = _START.match(text)
    return (found[1] or "\t") if found else ""


def without_headers(grid: Grid) -> Grid:
    """Each channel's name gets its unit, so a segment with other units counts as a second table."""
    rows, preamble = [], []
    stated: dict[str, Row] = {}
    in_header = True
    for row in grid.rows:
        key = str(row[0])
        if in_header or key in ("Channels", "Notes", "***Start_Special***"):
            in_header = key not in (_END_OF_HEADER, "***End_Special***")
            stated[key] = row
            preamble.append(row)
        else:
            rows.append(_names(row, stated.get("Y_Unit_Label")) if key == "X_Value" else row)
    decimal = _MARKS.get(str(stated["Decimal_Separator"][1])) if "Decimal_Separator" in stated else None
    return replace(grid, rows=rows, preamble=tuple(preamble), decimal=decimal)


def _names(row: Row, units: Row | None) -> Row:
    def name(index: int) -> str:
        if row[index] == "X_Value":
            return "X_Value (time)"
        return f"{row[index]} ({units[index]})" if units and units[index] else str(row[index])

    return replace(row, cells=tuple(map(name, range(row.width))))
