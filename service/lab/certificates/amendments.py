"""An amendment starts from the certificate that it replaces, and states what it changes (ISO/IEC 17025, 7.8.8)."""

import json
from collections.abc import Iterator
from datetime import date
from typing import Any

from service.certificates.view import View
from service.lab.certificates import contents, standing
from service.lab.context import Lab
from service.lab.records import archive, instrument_changes
from service.schemas.certificates import CertificateRequest
from service.schemas.conformity import Conformity
from service.schemas.issued import Certificate
from service.schemas.laboratory import Laboratory
from service.schemas.paging import EVERYTHING
from service.store import declarations

_MAX_QUOTED = 80  # characters of a text that is quoted as it was and as it is
_TITLES = {
    "received_on": "date of receipt",
    "started_on": "date on which the calibration began",
    "item_condition": "condition of the item",
    "ambient": "statement of ambient conditions",
    "conditions": "statement of other conditions",
    "traceability": "statement of traceability",
    "remarks": "remark",
    "coverage": "coverage of the uncertainties",
    "conformity": "tolerance or decision rule",
    "units": "choice of units",
    "state_valid_until": "statement of a period of validity",
    "withhold_upstream": "extent of the traceability chain",
    "name_other_owners": "naming of references",
    "acknowledgements": "acknowledgement of doubts",
    "serial": "serial number",
}


def inherited(lab: Lab, calibration_id: str, request: CertificateRequest) -> dict[str, Any]:
    """The fields of the certificate that the request replaces. Doubts are weighed anew for another calibration."""
    if request.replaces is None:
        return {}
    contents.replaced(lab, request, archive.find(lab, calibration_id).instrument_id or "")
    fields: dict[str, Any] = json.loads(standing.request_as_issued(lab, request.replaces.certificate_id))
    if standing.find(lab, request.replaces.certificate_id).calibration_id != calibration_id:
        fields.pop("acknowledgements", None)
    return fields


def changes(lab: Lab, view: View) -> list[str]:
    """One sentence for each way in which this certificate differs from the one that it replaces."""
    if view.request.replaces is None:
        return []
    old = standing.find(lab, view.request.replaces.certificate_id)
    asked = CertificateRequest.model_validate_json(standing.request_as_issued(lab, old.id))
    sentences = [*_results(old, view), *_requests(asked, view.request), *_instrument(lab, old, view)]
    return list(dict.fromkeys([*sentences, *_laboratory(lab, old, view)]))


def _results(old: Certificate, view: View) -> Iterator[str]:
    if old.calibration_id != view.calibration.id:
        yield f"The results were replaced by those of another calibration record, of {view.calibration.performed_on}."
    yield from _verdict("verdict as found", old.as_found_conformity, view.as_found_conformity)
    yield from _verdict("verdict", old.conformity, view.conformity)


def _verdict(title: str, was: Conformity | None, now: Conformity | None) -> Iterator[str]:
    return _sentence(title, *(each and each.outcome.replace("_", " ") for each in (was, now)))


def _requests(was: CertificateRequest, now: CertificateRequest) -> Iterator[str]:
    for field, _ in was.customer:
        yield from _sentence(f"customer's {field}", getattr(was.customer, field), getattr(now.customer, field))
    for field, _ in was:
        if field not in ("customer", "replaces"):
            yield from _sentence(_title(field), getattr(was, field), getattr(now, field))


def _instrument(lab: Lab, old: Certificate, view: View) -> Iterator[str]:
    every = instrument_changes.list_changes(lab, old.instrument_id, EVERYTHING).items
    if since := [change for change in every if change.changed_at > old.issued_at]:
        for field in ("name", "manufacturer", "model", "serial"):
            was, now = getattr(since[-1].before, field), getattr(view.instrument, field)
            yield from _sentence(f"instrument's {_title(field)}", was, now)


def _laboratory(lab: Lab, old: Certificate, view: View) -> Iterator[str]:
    with lab.read() as connection:
        particulars = declarations.current(connection, "laboratory", old.issued_at)
        scopes = {declarations.current(connection, "scope", at) for at in (old.issued_at, None)}
    if particulars and Laboratory.model_validate_json(particulars) != view.laboratory:
        yield "The laboratory's particulars were changed."
    if view.in_scope and len(scopes) > 1:
        yield "The results are marked against a later scope of accreditation."


def _title(field: str) -> str:
    return _TITLES.get(field, field.replace("_", " "))


def _sentence(title: str, was: object, now: object) -> Iterator[str]:
    if was == now:
        return
    if was in (None, []):
        yield f"The {title}{_quoted(now)} was added."
    elif now in (None, []):
        yield f"The {title}{_quoted(was)} was removed."
    elif _quoted(was) and _quoted(now):
        yield f"The {title} was changed from{_quoted(was)} to{_quoted(now)}."
    else:
        yield f"The {title} was changed."


def _quoted(value: object) -> str:
    """With a space before it; empty for what is not a short text or a date."""
    return f" “{value}”" if isinstance(value, str | date) and len(str(value)) <= _MAX_QUOTED else ""
