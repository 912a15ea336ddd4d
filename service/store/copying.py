"""Copying a whole laboratory from one database to another, of either sort."""

from sqlalchemy import Connection, insert, select

from service.errors import Conflict
from service.store.tables import audit, certificates, documents, metadata

_BULKY = (certificates, documents)


def copy_rows(source: Connection, target: Connection) -> None:
    """`source` is a snapshot, and `target` a transaction on empty tables."""
    if target.execute(select(audit.c.sequence).limit(1)).first():
        raise Conflict("the target database already holds a laboratory, and nothing is ever overwritten")
    for table in metadata.sorted_tables:
        # In storing order, so that an amendment follows the certificate that it replaces.
        order = [table.c.sequence] if "sequence" in table.c else list(table.primary_key)
        query = select(table).order_by(*order).execution_options(yield_per=20 if table in _BULKY else 2000)
        for rows in source.execute(query).mappings().partitions():
            target.execute(insert(table), [dict(row) for row in rows])
