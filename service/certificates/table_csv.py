"""A table as CSV (RFC 4180), with every digit."""

import csv
import io
import re
from typing import Any

from service.schemas.values.tables import Row, Table, Units


def table_csv(table: Table, units: Units) -> str:
    """Users' text is only in the headings' brackets, where no spreadsheet takes it for a formula."""
    output = io.StringIO()
    rows = [_cells(row, units) for row in table.rows]
    writer = csv.DictWriter(output, list(dict.fromkeys(heading for row in rows for heading in row)))
    writer.writeheader()
    writer.writerows(rows)
    return output.getvalue()


def _cells(row: Row, units: Units) -> dict[str, Any]:
    reference, reading = _inert(units.reference), _inert(units.reading)
    cells = {
        f"reference ({reference})": row.reference,
        f"reading ({reading})": row.reading,
        f"u ({reference})": row.u,
        "dof": row.dof,
        "k": row.k,
        f"expanded ({reference})": row.expanded,
        f"slope ({reference} per {reading})": row.slope,
        "extrapolated": _flag(row.extrapolated),
    }
    if row.ratio is not None:
        cells["W"] = row.ratio
    if run := row.monte_carlo:
        cells |= {f"monte carlo {name} ({reference})": getattr(run, name) for name in ("mean", "u", "low", "high")}
        cells["linear valid"] = _flag(run.linear_valid)
    return cells


def _inert(unit: str) -> str:
    """A spreadsheet that splits at semicolons or tabs must not find the start of a cell in it either."""
    return " ".join(re.sub(r"[;,\"]", " ", unit).split())


def _flag(value: bool) -> str:
    return "true" if value else "false"
