"""Pages that cost the same however deep in a list they lie, and do not shift when rows are added."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, RowMapping, Select, tuple_

from service.errors import InvalidInput
from service.schemas.paging import Window


@dataclass(frozen=True)
class Order:
    """A total order of rows, and the column whose value is a row's cursor."""

    columns: Sequence[ColumnElement[Any]]
    cursor: ColumnElement[str]
    descending: bool = False


Rows = tuple[Sequence[RowMapping], str | None]
"""A page, and the cursor of the next."""


def fetch_page(
    connection: Connection, query: Select[Any], order: Order, window: Window, *filters: ColumnElement[bool]
) -> Rows:
    """The cursor's row must be in `query`, but need no longer pass the `filters`."""
    if window.cursor is not None:
        last = connection.execute(query.with_only_columns(*order.columns).where(order.cursor == window.cursor)).first()
        if last is None:
            raise InvalidInput("the cursor is not the `next` of a page of this list", code="invalid_cursor")
        place = tuple_(*order.columns)
        query = query.where(place < tuple(last) if order.descending else place > tuple(last))
    query = query.add_columns(order.cursor.label("cursor")).where(*filters).limit(window.limit + 1)
    query = query.order_by(*(column.desc() if order.descending else column for column in order.columns))
    rows = connection.execute(query).mappings().all()
    return rows[: window.limit], rows[window.limit - 1]["cursor"] if len(rows) > window.limit else None
