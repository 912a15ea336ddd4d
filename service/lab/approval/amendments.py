"""An amendment starts from the certificate that it replaces, and states what it changes (ISO/IEC 17025, 7.8.8)."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from service.certificates.symbols import with_unit
from service.certificates.view import View
from service.lab.certificates import contents, standing
from service.lab.context import Lab
from service.lab.records import archive, documents, instrument_changes
from service.schemas.base import Notice
from service.schemas.certifying.certificates import CertificateRequest, CertificateText, Level, Place, WholeRequest
from service.schemas.certifying.conformity import Conformity
from service.schemas.certifying.issued import Certificate
from service.schemas.certifying.laboratory import Address, Laboratory
from service.schemas.paging import EVERYTHING
from service.store import declarations

_MAX_QUOTED = 80  # characters of a text that is quoted as it was and as it is
_RECALLS = ("withdrawn", "upstream_withdrawn")  # doubts that the old certificate did not print
_OF_THE_DAY = ("received_on", "started_on", "item_condition", "ambient")
_TITLES = {
    "ambient": "ambient conditions",
    "received_on": "date of receipt",
    "started_on": "date on which the calibration began",
    "item_condition": "condition of the item",
    "conditions": "statement of other conditions",
    "traceability": "statement of traceability",
    "remarks": "remark",
    "coverage": "coverage of the uncertainties",
    "conformity": "tolerance or decision rule",
    "units": "choice of units",
    "state_valid_until": "statement of a period of validity",
    "withhold_upstream": "restriction of the traceability chain to direct references",
    "name_other_owners": "naming of other owners' references",
    "acknowledgements": "acknowledgement of doubts",
    "serial": "serial number",
}


def inherited(
    lab: Lab, calibration_id: str, request: CertificateRequest, standing_text: CertificateText
) -> dict[str, Any]:
    """The fields of the certificate that the request replaces. `standing_text` is this calibration's procedure's.

    For another calibration, doubts are weighed anew, and text that came from a procedure gives way to this one's.
    """
    if request.replaces is None:
        return {}
    contents.replaced(lab, request, archive.find(lab, calibration_id).instrument_id or "")
    old = standing.find(lab, request.replaces.certificate_id)
    asked, superseded = _as_issued(lab, old), set()
    if old.calibration_id != calibration_id:
        was = documents.standing_text(lab, old.calibration_id)
        superseded = {field for field in standing_text.model_fields_set if getattr(asked, field) == getattr(was, field)}
        superseded.add("acknowledgements")
    return asked.model_dump(mode="json", exclude_unset=True, exclude=superseded)


def cautions(lab: Lab, view: View) -> Iterator[Notice]:
    """A warning where the results are another day's, and what describes the day has stayed as it was."""
    if view.request.replaces is None:
        return
    old = standing.find(lab, view.request.replaces.certificate_id)
    asked, day = _as_issued(lab, old), archive.find(lab, old.calibration_id).performed_on
    was, now = (each.model_dump(include=set(_OF_THE_DAY), exclude_defaults=True) for each in (asked, view.request))
    kept = [field for field in now if now[field] == was.get(field)]
    if kept and day != view.calibration.performed_on:
        yield Notice(
            code="conditions_kept",
            message=f"the results are of {view.calibration.performed_on}, but these are still as certificate "
            f"{old.number} gave them for {day}: {', '.join(map(_title, kept))}",
            pointer=f"/{kept[0]}",
            advice="Give them again, if the instrument was measured again",
        )


def changes(lab: Lab, view: View) -> list[str]:
    """One sentence for each way in which this certificate differs from the one that it replaces."""
    if view.request.replaces is None:
        return []
    old = standing.find(lab, view.request.replaces.certificate_id)
    sentences = [*_results(old, view), *_requests(_as_issued(lab, old), view.request), *_instrument(lab, old, view)]
    return list(dict.fromkeys([*sentences, *_laboratory(lab, old, view)]))


def _as_issued(lab: Lab, certificate: Certificate) -> WholeRequest:
    return WholeRequest.model_validate_json(standing.request_as_issued(lab, certificate.id))


def _results(old: Certificate, view: View) -> Iterator[str]:
    if old.calibration_id != view.calibration.id:
        yield f"The results were replaced by those of another calibration record, of {view.calibration.performed_on}."
    yield from _verdict("verdict as found", old.as_found_conformity, view.as_found_conformity)
    yield from _verdict("verdict", old.conformity, view.conformity)
    was_doubted = any(each.severity == "doubt" and each.code not in _RECALLS for each in old.warnings)
    yield from _sentence("statement that the result is in doubt", was_doubted, bool(view.doubts))


def _verdict(title: str, was: Conformity | None, now: Conformity | None) -> Iterator[str]:
    return _sentence(title, *(each and each.outcome.replace("_", " ") for each in (was, now)))


def _requests(was: WholeRequest, now: WholeRequest) -> Iterator[str]:
    for field, value in now.customer:
        yield from _sentence(f"customer's {field}", getattr(was.customer, field), value)
    for field, value in now.ambient:
        yield from _sentence(f"ambient {field}", getattr(was.ambient, field), value)
    for field, value in now:
        if field not in ("customer", "ambient", "replaces"):
            yield from _sentence(_title(field), getattr(was, field), value)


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
    if not was:
        yield f"The {title}{_quoted(now)} was added."
    elif not now:
        yield f"The {title}{_quoted(was)} was removed."
    elif _quoted(was) and _quoted(now):
        yield f"The {title} was changed from{_quoted(was)} to{_quoted(now)}."
    else:
        yield f"The {title} was changed."


def _quoted(value: object) -> str:
    """The value in quotes, after a space; empty for what has no short wording."""
    words = _words(value)
    return f" “{words}”" if words and len(words) <= _MAX_QUOTED else ""


def _words(value: object) -> str | None:
    match value:
        case str() | date():
            return str(value)
        case Address() | Place():
            return ", ".join(part for _, part in value if part)
        case Level():
            figures = [f"{each:.15g}" for each in (value.value, value.min, value.max) if each is not None]
            return with_unit(" to ".join(figures), value.unit)
    return None
