"""Procedures, scope, policies, drafts, changes to instruments, search, and retries in the audit trail."""

import hashlib
import json

import sqlalchemy as sa
from alembic import op

from service.store.searching import folded, unaccented

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    _register()
    _rules_and_procedures()
    _drafts()
    _instrument_terms()
    _certificate_terms()
    _audited_retries()


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text(), nullable=False) for name in names]


def _sequenced(table: str) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("sequence", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=f"pk_{table}"),
        sa.UniqueConstraint("sequence", name=f"uq_{table}_sequence"),
    ]


def _link(table: str, column: str, target: str, *, nullable: bool = False) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column(column, sa.Text(), nullable=nullable),
        sa.ForeignKeyConstraint([column], [f"{target}.id"], name=f"fk_{table}_{column}"),
    ]


def _one_for_each(table: str, column: str, target: str) -> list[sa.schema.SchemaItem]:
    return [*_link(table, column, target), sa.PrimaryKeyConstraint(column, name=f"pk_{table}")]


def _register() -> None:
    op.add_column("instruments", sa.Column("retired_at", sa.DateTime(), nullable=True))
    op.create_table(
        "instrument_changes",
        *_sequenced("instrument_changes"),
        *_link("instrument_changes", "instrument_id", "instruments"),
        *_texts("before", "after", "reason", "changed_by"),
        sa.Column("changed_at", sa.DateTime(), nullable=False),
    )
    op.create_index("ix_instrument_changes_instrument", "instrument_changes", ["instrument_id", "sequence"])
    op.create_table(
        "out_of_tolerance", *_one_for_each("out_of_tolerance", "record_id", "records"), *_texts("conformity")
    )


def _rules_and_procedures() -> None:
    for table in ("scope", "policies"):
        op.create_table(
            table,
            sa.Column("version", sa.Integer(), autoincrement=False, nullable=False),
            *_texts("document"),
            sa.Column("stored_at", sa.DateTime(), nullable=False),
            sa.PrimaryKeyConstraint("version", name=f"pk_{table}"),
        )
    op.create_table(
        "procedures",
        *_sequenced("procedures"),
        *_texts("name", "document", "stored_by"),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("stored_at", sa.DateTime(), nullable=False),
        sa.UniqueConstraint("name", "version", name="uq_procedures_name_version"),
    )


def _drafts() -> None:
    op.create_table(
        "drafts",
        *_sequenced("drafts"),
        *_link("drafts", "calibration_id", "records"),
        *_texts("request", "warnings", "submitted_by"),
        sa.Column("submitted_at", sa.DateTime(), nullable=False),
    )
    op.create_table(
        "draft_decisions",
        *_one_for_each("draft_decisions", "draft_id", "drafts"),
        *_link("draft_decisions", "certificate_id", "certificates", nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("decided_at", sa.DateTime(), nullable=False),
        *_texts("decided_by"),
    )


def _instrument_terms() -> None:
    table = op.create_table(
        "instrument_terms",
        *_one_for_each("instrument_terms", "instrument_id", "instruments"),
        *_texts("serial", "owner", "texts"),
    )
    op.create_index("ix_instrument_terms_serial", "instrument_terms", ["serial"])
    rows = op.get_bind().exec_driver_sql("SELECT id, serial, manufacturer, model, name, owner FROM instruments")
    terms = [
        {
            "instrument_id": row.id,
            "serial": folded(row.serial),
            "owner": folded(row.owner),
            "texts": "\n".join(map(unaccented, row[1:])),
        }
        for row in rows
    ]
    op.bulk_insert(table, terms)


def _certificate_terms() -> None:
    table = op.create_table(
        "certificate_terms",
        *_one_for_each("certificate_terms", "certificate_id", "certificates"),
        *_texts("number", "customer", "order_number"),
    )
    op.create_index("ix_certificate_terms_number", "certificate_terms", ["number"])
    rows = op.get_bind().exec_driver_sql("SELECT id, number, request FROM certificates")
    op.bulk_insert(
        table, [{"certificate_id": row.id, "number": unaccented(row.number)} | _asked(row.request) for row in rows]
    )


def _asked(request: str) -> dict[str, str]:
    """A damaged certificate must not keep the others from opening: `calchain audit verify` names it."""
    try:
        fields = json.loads(request)
        customer, order = fields["customer"]["name"], fields.get("order_number")
        return {"customer": unaccented(customer), "order_number": unaccented(order)}
    except (ValueError, LookupError, TypeError):
        return {"customer": "", "order_number": ""}


def _audited_retries() -> None:
    """No entry covers the answers that have been kept so far, so they get one digest, as `store.audit` takes it."""
    kept = op.get_bind().exec_driver_sql("SELECT * FROM idempotency").mappings()
    digests = sorted(_sha256({name: value for name, value in row.items() if value is not None}) for row in kept)
    table = op.create_table(
        "inherited_answers", *_texts("digest"), sa.PrimaryKeyConstraint("digest", name="pk_inherited_answers")
    )
    op.bulk_insert(table, [{"digest": _sha256(digests)}] if digests else [])
    op.add_column("audit", sa.Column("retry_digest", sa.Text(), nullable=True))
    op.add_column("idempotency", sa.Column("entry", sa.Integer(), nullable=True))
    op.create_index("ix_idempotency_entry", "idempotency", ["entry"])


def _sha256(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
