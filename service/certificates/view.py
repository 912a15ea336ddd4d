"""Everything that one certificate says. The DCC and the PDF are both made from this, and from nothing else."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, NamedTuple

from service.metrology.curves.axes import Affine
from service.metrology.curves.curve import Curve
from service.schemas.base import Notice
from service.schemas.calibrations import Calibration
from service.schemas.certificates import CertificateRequest, Level
from service.schemas.conformity import Conformity
from service.schemas.fits import Allowance
from service.schemas.instruments import Instrument
from service.schemas.laboratory import Laboratory
from service.schemas.models import AnyModel
from service.schemas.tables import Table

DRAFT = "DRAFT"  # stands in for the number of a preview

MAX_ROWS = 2_000  # of the table, and of points
MAX_PARAMETERS = 200  # a DCC spends an element on each covariance


@dataclass(frozen=True)
class Reference:
    """One record of the traceability chain."""

    id: str
    name: str | None
    instrument: Instrument | None
    performed_on: date | None
    direct: bool
    issuer: str | None
    number: str | None
    sha256: str | None  # of its DCC

    @property
    def title(self) -> str:
        if self.instrument is None:
            return self.name or "Measurement"
        return describe_instrument(self.instrument)


class Replaced(NamedTuple):
    number: str
    sha256: str  # of its DCC


class Tabulation(NamedTuple):
    table: Table
    curve: Curve  # that gave it: for ratios, not the calibration's own
    given: Literal["reference", "reading"]
    ratio: bool


class Issue(NamedTuple):
    """What is settled last, when the number is taken."""

    number: str
    at: datetime
    signer: str | None  # the subject of the signing certificate

    @property
    def is_draft(self) -> bool:
        return self.number == DRAFT


@dataclass(frozen=True, eq=False)
class View:
    laboratory: Laboratory
    request: CertificateRequest
    instrument: Instrument
    calibration: Calibration
    spec: AnyModel
    curve: Curve
    allowances: list[Allowance]
    tabulation: Tabulation
    error_factors: list[float]  # the k of each point's error
    conformity: Conformity | None
    fixed_points: list[str]
    chain: list[Reference]  # nearest first
    warnings: list[Notice]
    replaces: Replaced | None
    in_si: Mapping[str, tuple[str, Affine]]  # the SI unit of each unit here that has one, and the conversion
    foreign: frozenset[str]  # the records in the chain that are of other owners' instruments
    as_found_conformity: Conformity | None = None
    procedure: str | None = None  # its name and version
    in_scope: Callable[[float], bool] | None = None  # of a reference; None where no scope is stated
    changes: Sequence[str] = ()  # what an amendment changed, in a sentence each

    def withholds(self, origin: str | None) -> bool:
        """Whether the sources of uncertainty that this record introduced go without their names."""
        return origin in self.foreign or (self.request.withhold_upstream and origin != self.calibration.id)

    @property
    def doubts(self) -> list[Notice]:
        """The calibration's own, and those of the records that it rests on."""
        return [each for each in self.warnings if each.severity == "doubt"]

    @property
    def valid_until(self) -> date | None:
        return self.calibration.valid_until if self.request.state_valid_until else None

    @property
    def has_errors(self) -> bool:
        return self.calibration.points[0].error is not None

    @property
    def conditions(self) -> list[tuple[str, str, Level]]:
        """Each with its name, and its kind: that of an ambient condition, or `other`."""
        names = {"temperature": "Ambient temperature", "humidity": "Relative humidity", "pressure": "Air pressure"}
        ambient = [(names[kind], kind, level) for kind, level in self.request.ambient if level is not None]
        return [*ambient, *((condition.name, "other", condition) for condition in self.request.conditions)]


def describe_instrument(instrument: Instrument) -> str:
    make = " ".join(filter(None, [instrument.manufacturer, instrument.model]))
    return ", ".join(filter(None, [instrument.name, make, f"serial number {instrument.serial}"]))
