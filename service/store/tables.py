"""The tables. A change here needs a migration, and a test fails until it has one.

Columns named `sequence` give the storing order. Writers take turns (`Database.write`), so each takes the
greatest number so far plus one, and no database sequence can leave a gap.
"""

from datetime import UTC, datetime

from sqlalchemy import (
    Boolean,
    Column,
    Date,
    DateTime,
    Dialect,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
)


class Instant(TypeDecorator[datetime]):
    """An aware time, kept in UTC without a zone so that both databases give back the same."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    }
)

instruments = Table(
    "instruments",
    metadata,
    Column("id", Text, primary_key=True),
    Column("sequence", Integer, nullable=False, unique=True),
    Column("serial", Text, nullable=False),
    Column("manufacturer", Text, nullable=False),  # empty where unknown: nulls would escape the constraint
    Column("model", Text),
    Column("name", Text),
    Column("owner", Text),
    Column("registered_at", Instant, nullable=False),
    Column("retired_at", Instant),
    UniqueConstraint("serial", "manufacturer"),
    Index("ix_instruments_owner", "owner", "sequence"),
)

# An instrument's row is the only audited one that is ever updated. Each update is kept here, with the row as JSON.
instrument_changes = Table(
    "instrument_changes",
    metadata,
    Column("id", Text, primary_key=True),
    Column("sequence", Integer, nullable=False, unique=True),
    Column("instrument_id", ForeignKey(instruments.c.id), nullable=False),
    Column("before", Text, nullable=False),
    Column("after", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("changed_at", Instant, nullable=False),
    Column("changed_by", Text, nullable=False),
    Index("ix_instrument_changes_instrument", "instrument_id", "sequence"),
)

# Texts as `searching.folded` gives them, since neither database can be relied on to fold the case of every script.
instrument_terms = Table(
    "instrument_terms",
    metadata,
    Column("instrument_id", ForeignKey(instruments.c.id), primary_key=True),
    Column("serial", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("texts", Text, nullable=False),
    Index("ix_instrument_terms_serial", "serial"),
)

# The headers of calibrations and measurements, kept narrow for lookups and lists.
records = Table(
    "records",
    metadata,
    Column("id", Text, primary_key=True),
    Column("sequence", Integer, nullable=False, unique=True),
    Column("kind", Text, nullable=False),
    Column("instrument_id", ForeignKey(instruments.c.id)),
    Column("name", Text),
    Column("performed_on", Date),
    Column("valid_until", Date),
    Column("imported", Boolean, nullable=False),
    Column("model", Text),
    Column("format_version", Integer, nullable=False),
    Column("software_version", Text, nullable=False),
    Column("stored_at", Instant, nullable=False),
    Column("stored_by", Text, nullable=False),
    Index("ix_records_history", "instrument_id", "performed_on", "sequence"),
    Index("ix_records_kind", "kind", "sequence"),
)

# JSON is kept as text, so that it comes back byte for byte.
documents = Table(
    "documents",
    metadata,
    Column("record_id", ForeignKey(records.c.id), primary_key=True),
    Column("request", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("answer", Text, nullable=False),
)

# Every ancestor of every record, so that a chain of any depth is one range of an index.
lineage = Table(
    "lineage",
    metadata,
    Column("descendant", ForeignKey(records.c.sequence), primary_key=True),
    Column("ancestor", ForeignKey(records.c.sequence), primary_key=True),
    Column("direct", Boolean, nullable=False),
    Index("ix_lineage_ancestor", "ancestor", "descendant"),
    sqlite_with_rowid=False,
)

# The doubts that a record raised itself, as a JSON list of what was found. It is derived from the record's answer, so
# that a lookup need not read that. A sound record has no row.
doubts = Table(
    "doubts",
    metadata,
    Column("record", ForeignKey(records.c.sequence), primary_key=True, autoincrement=False),
    Column("findings", Text, nullable=False),
)

withdrawals = Table(
    "withdrawals",
    metadata,
    Column("record_id", ForeignKey(records.c.id), primary_key=True),
    Column("reason", Text, nullable=False),
    Column("replaced_by", ForeignKey(records.c.id)),
    Column("withdrawn_at", Instant, nullable=False),
    Column("withdrawn_by", Text, nullable=False),
)

# Calibrations that found their instrument out of tolerance as it arrived.
out_of_tolerance = Table(
    "out_of_tolerance",
    metadata,
    Column("record_id", ForeignKey(records.c.id), primary_key=True),
    Column("conformity", Text, nullable=False),
)


def _declaration(name: str) -> Table:
    """Something that the laboratory states of itself. The greatest version is the current one."""
    return Table(
        name,
        metadata,
        Column("version", Integer, primary_key=True, autoincrement=False),
        Column("document", Text, nullable=False),
        Column("stored_at", Instant, nullable=False),
    )


laboratory = _declaration("laboratory")
scope = _declaration("scope")
policies = _declaration("policies")

procedures = Table(
    "procedures",
    metadata,
    Column("id", Text, primary_key=True),
    Column("sequence", Integer, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("version", Integer, nullable=False),
    Column("document", Text, nullable=False),
    Column("stored_at", Instant, nullable=False),
    Column("stored_by", Text, nullable=False),
    UniqueConstraint("name", "version"),
)

certificates = Table(
    "certificates",
    metadata,
    Column("id", Text, primary_key=True),
    Column("sequence", Integer, nullable=False, unique=True),
    Column("number", Text, nullable=False, unique=True),
    Column("calibration_id", ForeignKey(records.c.id), nullable=False),
    Column("replaces_id", Text, ForeignKey("certificates.id"), unique=True),
    Column("reason", Text),
    Column("issued_at", Instant, nullable=False),
    Column("dcc_sha256", Text, nullable=False),
    Column("pdf_sha256", Text, nullable=False),
    Column("request", Text, nullable=False),
    Column("answer", Text, nullable=False),
    Column("dcc", LargeBinary, nullable=False),
    Column("pdf", LargeBinary, nullable=False),
    Index("ix_certificates_calibration", "calibration_id", "sequence"),
)

certificate_terms = Table(
    "certificate_terms",
    metadata,
    Column("certificate_id", ForeignKey(certificates.c.id), primary_key=True),
    Column("number", Text, nullable=False),
    Column("customer", Text, nullable=False),
    Column("order_number", Text, nullable=False),
    Index("ix_certificate_terms_number", "number"),
)

drafts = Table(
    "drafts",
    metadata,
    Column("id", Text, primary_key=True),
    Column("sequence", Integer, nullable=False, unique=True),
    Column("calibration_id", ForeignKey(records.c.id), nullable=False),
    Column("request", Text, nullable=False),
    Column("warnings", Text, nullable=False),
    Column("submitted_at", Instant, nullable=False),
    Column("submitted_by", Text, nullable=False),
)

# A draft was approved, and has its certificate; or it was returned, and has the reason.
draft_decisions = Table(
    "draft_decisions",
    metadata,
    Column("draft_id", ForeignKey(drafts.c.id), primary_key=True),
    Column("certificate_id", ForeignKey(certificates.c.id)),
    Column("reason", Text),
    Column("decided_at", Instant, nullable=False),
    Column("decided_by", Text, nullable=False),
)

keys = Table(
    "keys",
    metadata,
    Column("id", Text, primary_key=True),
    Column("sequence", Integer, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("owner", Text),
    Column("sha256", Text, nullable=False, unique=True),
    Column("created_at", Instant, nullable=False),
)

revocations = Table(
    "revocations",
    metadata,
    Column("key_id", ForeignKey(keys.c.id), primary_key=True),
    Column("revoked_at", Instant, nullable=False),
)

audit = Table(
    "audit",
    metadata,
    Column("sequence", Integer, primary_key=True, autoincrement=False),
    Column("at", Instant, nullable=False),
    Column("actor", Text, nullable=False),
    Column("key_id", Text),
    Column("action", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("digest", Text, nullable=False),
    Column("hash", Text, nullable=False),
    Column("retry_digest", Text),
    Index("ix_audit_subject", "subject", "sequence"),
)

idempotency = Table(
    "idempotency",
    metadata,
    Column("caller", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("fingerprint", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("answer", Text),  # null where it is the answer in the subject's documents
    Column("entry", Integer),  # the audit entry that covers it; null where it was kept in format 0001
    Index("ix_idempotency_entry", "entry"),
)

# One row, where the database came from format 0001 with answers for retries: their digest at the upgrade.
inherited_answers = Table("inherited_answers", metadata, Column("digest", Text, primary_key=True))
