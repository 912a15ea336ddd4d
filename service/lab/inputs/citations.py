"""The stored records that one request cites."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from service.errors import Conflict, InvalidInput, NotFound
from service.lab.context import Lab
from service.lab.records import archive, results
from service.lab.records.archive import Record
from service.lab.records.results import Calibrated, Measured
from service.schemas.base import Notice
from service.schemas.register.records import Kind


@dataclass(eq=False)
class Citations:
    lab: Lab | None  # None where there is no database
    on: date | None = None  # the day of use; today by default
    again: bool = False  # a stored request is computed again, so it may cite what has since been withdrawn
    replacements: Mapping[str, Calibrated | Measured] = field(default_factory=dict)
    known: Mapping[str, Record] = field(default_factory=dict)  # headers that need not be read again
    notices: list[Notice] = field(default_factory=list)
    assumed_day: date | None = None  # the day that an ageing standard was taken on, where the request gave none
    _found: dict[tuple[Kind, str], Calibrated | Measured] = field(default_factory=dict)

    @property
    def ids(self) -> list[str]:
        return [record for _, record in self._found]

    def calibration(self, record: str, pointer: str) -> Calibrated:
        found = self._cite("calibration", record, f"{pointer}/calibration")
        assert isinstance(found, Calibrated)
        return found

    def measurement(self, record: str, pointer: str) -> Measured:
        found = self._cite("measurement", record, f"{pointer}/measurement")
        assert isinstance(found, Measured)
        return found

    def as_cited(self, record: str) -> Calibrated:
        """A cited calibration itself, and not any that replaces it here."""
        if record not in self.replacements or self.lab is None:
            return self.calibration(record, "")
        return results.calibration(self.lab, record)

    def day_of_use(self, pointer: str) -> date:
        """The day for an allowance `per_year`. The answer says which was taken, where the request gives none."""
        if self.on:
            return self.on
        self.assumed_day = self.assumed_day or date.today()
        message = f"a standard's uncertainty grows with time, and is taken as it is on {self.assumed_day}"
        self.warn_once(Notice(code="day_assumed", message=message, pointer=pointer))
        return self.assumed_day

    def warn_once(self, notice: Notice) -> None:
        """Add the warning, unless there is one with its code already."""
        if all(each.code != notice.code for each in self.notices):
            self.notices.append(notice)

    def _cite(self, kind: Kind, cited: str, pointer: str) -> Calibrated | Measured:
        if (kind, cited) in self._found:
            return self._found[kind, cited]
        if self.lab is None:
            raise InvalidInput(f"a {kind} can be cited only from a database", code="unknown_citation", pointer=pointer)
        try:
            record = self.known.get(cited) or archive.find(self.lab, cited, kind)
        except NotFound as error:
            raise InvalidInput(
                f"there is no {kind} {cited} to cite", code="unknown_citation", pointer=pointer
            ) from error
        if record.recalls and not self.again:
            recall = record.recalls[0]
            raise Conflict(f"this {kind} cannot be cited: {recall.message}", code=recall.code, pointer=pointer)
        self._check_dates(record, pointer)
        self.notices += [doubt for doubt in record.doubts_passed_on if doubt not in self.notices]
        found = self._found[kind, cited] = self.replacements.get(cited) or results.result(self.lab, record)
        return found

    def _check_dates(self, record: Record, pointer: str) -> None:
        day = self.on or date.today()
        if record.valid_until and day > record.valid_until:
            code, cause = "reference_expired", f"was valid only until {record.valid_until}"
        elif record.performed_on and day < record.performed_on:
            code, cause = "reference_not_yet_valid", f"was not performed until {record.performed_on}"
        else:
            return
        message = f"the {record.kind} {record.id} is used on {day}, but {cause}"
        self.notices.append(Notice(code=code, message=message, pointer=pointer))
