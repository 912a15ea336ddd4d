"""What a DCC states about itself, whoever wrote it: whose it is, how long it holds, and its warnings."""

import calendar
import re
from dataclasses import dataclass
from datetime import date, timedelta

from service.certificates.dcc.elements import Element, find_all, malformed, of_type, text_at

RESULT = "dcc:measurementResults/dcc:measurementResult/dcc:results/dcc:result"
_CORE = "dcc:administrativeData/dcc:coreData"
STATEMENT = "dcc:administrativeData/dcc:statements/dcc:statement"
_DURATION = re.compile(r"P(?=.)(?:(\d{1,4})Y)?(?:(\d{1,5})M)?(?:(\d{1,6})D)?(?:T(?:(\d{1,7})H)?(?:\d+M)?(?:[\d.]+S)?)?")


@dataclass(frozen=True)
class Header:
    number: str | None
    issuer: str | None
    performed_on: date | None
    replaces: str | None  # the number of the certificate that it amends or substitutes
    identifiers: list[str]  # of the items


def header(root: Element) -> Header:
    items = "dcc:administrativeData/dcc:items//dcc:identification"
    return Header(
        number=text_at(root, f"{_CORE}/dcc:uniqueIdentifier"),
        issuer=text_at(root, "dcc:administrativeData/dcc:calibrationLaboratory/dcc:contact/dcc:name/dcc:content"),
        performed_on=_day(root, f"{_CORE}/dcc:endPerformanceDate"),
        replaces=text_at(root, f"{_CORE}/dcc:reportAmendedSubstituted/dcc:replacedUniqueIdentifier"),
        identifiers=[value for each in find_all(root, items) if (value := text_at(each, "dcc:value"))],
    )


def is_draft(root: Element) -> bool:
    return bool(find_all(root, f"{STATEMENT}{of_type('calchain_draft')}"))


def valid_until(root: Element, performed_on: date) -> date | None:
    """The earliest day for recalibration that it states, as a date or as a period."""
    days = []
    for statement in find_all(root, f"{STATEMENT}{of_type('basic_recalibration')}"):
        period = text_at(statement, "dcc:period")
        days += [_day(statement, "dcc:date"), _after(performed_on, period) if period else None]
    return min(filter(None, days), default=None)


def warnings(root: Element) -> list[tuple[str, bool]]:
    """Those that calchain printed on it, and whether each is marked as a doubt."""
    return [
        (text, "calchain_doubt" in each.get("refType").split())
        for each in find_all(root, f"{STATEMENT}{of_type('calchain_warning')}")
        if (text := text_at(each, "dcc:declaration"))
    ]


def _day(parent: Element, path: str) -> date | None:
    text = text_at(parent, path)
    try:
        return None if text is None else date.fromisoformat(text[:10])
    except ValueError:
        raise malformed(f"its `{path.rpartition('/')[2]}` is {(text or '')[:40]!r}, which is not a date") from None


def _after(day: date, period: str) -> date:
    """Adds an xs:duration as XML Schema does: months first, keeping within the month, and then days."""
    fault = malformed(f"its recalibration `dcc:period` is {period[:40]!r}, which is not a usable duration such as P1Y")
    if not (found := _DURATION.fullmatch(period)):
        raise fault
    years, months, days, hours = (int(each or 0) for each in found.groups())
    year, month = divmod(12 * (day.year + years) + day.month - 1 + months, 12)
    try:
        last = calendar.monthrange(year, month + 1)[1]
        return date(year, month + 1, min(day.day, last)) + timedelta(days, hours=hours)
    except (ValueError, OverflowError):
        raise fault from None
