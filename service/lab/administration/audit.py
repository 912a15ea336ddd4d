"""Reading the audit trail, and verifying it against the records."""

from dataclasses import dataclass

from service.lab.context import Lab
from service.schemas.administration.keys import AuditEntry
from service.schemas.base import Page
from service.schemas.paging import Window
from service.store import audit


@dataclass(frozen=True)
class Verdict:
    entries: int
    head: str
    """The last hash. Kept elsewhere, it later shows that nothing up to here was cut off or rewritten."""
    faults: list[str]


def list_entries(lab: Lab, subject: str | None, window: Window) -> Page[AuditEntry]:
    with lab.read() as connection:
        rows, cursor = audit.page(connection, subject, window)
    return Page(items=[AuditEntry(**row) for row in rows], next=cursor)


def verify(lab: Lab, earlier_head: str | None = None) -> Verdict:
    with lab.database.snapshot() as connection:
        faults = list(audit.faults(connection))
        if earlier_head is not None and not audit.holds(connection, earlier_head):
            faults.append(f"no entry has the hash {earlier_head}: the trail has been cut off or rewritten since")
        return Verdict(*audit.head(connection), faults)
