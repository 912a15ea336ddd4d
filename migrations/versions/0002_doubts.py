"""Keep each record's own doubts beside its header, and find those of the records that are already stored."""

import json

import sqlalchemy as sa
from alembic import op

from service.schemas.register.stored_warnings import own_doubts

revision = "0002"
down_revision = "0001"

_DOCUMENTS = sa.text("SELECT request, answer FROM documents WHERE record_id = :id")


def upgrade() -> None:
    doubts = op.create_table(
        "doubts",
        sa.Column("record", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("findings", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["record"], ["records.sequence"], name="fk_doubts_record"),
        sa.PrimaryKeyConstraint("record", name="pk_doubts"),
    )
    connection = op.get_bind()
    for record in connection.execute(sa.text("SELECT id, sequence FROM records")).all():
        if findings := _findings(connection, record.id):
            connection.execute(sa.insert(doubts), {"record": record.sequence, "findings": json.dumps(findings)})


def _findings(connection: sa.Connection, id: str) -> list[str]:
    """A damaged record must not keep the others from opening: `calchain audit verify` names it."""
    stored = connection.execute(_DOCUMENTS, {"id": id}).first()
    try:
        return own_doubts(stored.answer, lambda: stored.request) if stored else []
    except (ValueError, LookupError):
        return []
