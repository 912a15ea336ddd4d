"""Everything that one certificate says. The DCC and the PDF are both made from this, and from nothing else."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, NamedTuple

import numpy as np

from service.certificates.symbols import Display
from service.metrology.curves.axes import Affine
from service.metrology.curves.curve import Curve
from service.metrology.curves.model import Model
from service.metrology.uncertainty.budget import coverage_probabilities
from service.metrology.uncertainty.sources import Source, Uncertain
from service.schemas.base import Notice
from service.schemas.certifying.certificates import Level, WholeRequest
from service.schemas.certifying.conformity import Conformity, Judged
from service.schemas.certifying.laboratory import Accreditation, Laboratory
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.fits import Allowance, FittedPoint
from service.schemas.models import AnyModel
from service.schemas.register.instruments import Instrument
from service.schemas.values.quantities import Scale
from service.schemas.values.tables import Row, Table

DRAFT = "DRAFT"  # stands in for the number of a preview

MAX_ROWS = 2_000  # of the table, and of the points of one series
MAX_PARAMETERS = 200  # a DCC states every covariance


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
    is_withheld: bool = False  # it is another owner's, and so has neither `name` nor `instrument`
    fixed_points: Sequence[str] = ()  # at which it was calibrated here

    @property
    def title(self) -> str:
        if self.instrument is None:
            if self.is_withheld:
                return "Reference standard (particulars withheld)"
            return f"Measurement: {self.name}" if self.name else "Measurement"
        make = " ".join(filter(None, [self.instrument.manufacturer, self.instrument.model]))
        return ", ".join(filter(None, [self.instrument.name, make, f"serial number {self.instrument.serial}"]))


class Withheld(NamedTuple):
    """The sources of uncertainty that a certificate states without their names."""

    origins: frozenset[str]  # the records that introduced them
    names: frozenset[str]  # of those records' allowances `per_use`, since each user's draw of one bears its name

    def hides(self, source: Source) -> bool:
        return source.origin in self.origins or source.name in self.names


class Replaced(NamedTuple):
    """The certificate that an amendment replaces."""

    number: str
    sha256: str  # of its DCC


class StatedCondition(NamedTuple):
    """A condition of the calibration, under the name that is printed."""

    name: str
    kind: Literal["temperature", "humidity", "pressure", "other"]  # the first three are ambient
    level: Level

    @property
    def values(self) -> list[float]:
        """Its value, or its least and its greatest."""
        return [each for each in (self.level.value, self.level.min, self.level.max) if each is not None]


class Tabulation(NamedTuple):
    """A table, with what is needed to compute it again from rounded parameters."""

    table: Table
    curve: Curve  # that gave it: for ratios, not the calibration's own
    given: Literal["reference", "reading"]
    ratio: bool
    names: Sequence[str] = ()  # of the rows, where they are fixed points


class Departure(NamedTuple):
    """A point's error, or its deviation from the standard characteristic, in the reference unit."""

    value: float
    u: float  # zero where the point was given no uncertainty
    dof: float | None
    k: float

    @property
    def expanded(self) -> float:
        return self.k * self.u


@dataclass(frozen=True, eq=False)
class Run:
    """One series of points: as found, or as left. Each list has an entry for each point."""

    points: list[FittedPoint]
    labels: list[str | None]  # its own, or the name of its fixed point
    resolutions: list[float | None]  # the step of its reading
    judged: Judged | None  # what the departures are
    departures: list[Departure | None]
    conformity: Conformity | None
    has_corrected_readings: bool  # a factor or a stored measurement has changed what the instrument showed

    @property
    def uncertain_departures(self) -> list[Departure]:
        """Those that have an expanded uncertainty to state."""
        return [each for each in self.departures if each and each.u]

    @property
    def uncertainties(self) -> list[float]:
        """What each point's result is known to: the U of its departure, or else the u of its reference."""
        pairs = zip(self.points, self.departures, strict=True)
        return [each.expanded if each and each.u else point.u_reference for point, each in pairs]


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
    """Its numbers are in the calibration's units, whatever the `display`."""

    laboratory: Laboratory
    request: WholeRequest
    instrument: Instrument
    calibration: Calibration
    spec: AnyModel
    model: Model
    curve: Curve
    scale: Scale | None
    band: Uncertain | None  # a radiation thermometer's wavelength and sigma, with their sources
    allowances: list[Allowance]
    from_residuals: frozenset[str]  # the names of the allowances that were estimated from the scatter
    tabulation: Tabulation
    at_fixed_points: Tabulation | None  # of an SPRT
    as_left: Run
    as_found: Run | None
    fixed_points: list[str]  # that gave references
    chain: list[Reference]  # nearest first
    withheld: Withheld
    conditions: list[StatedCondition]
    held: list[StatedCondition]  # those that the equation took into account, such as a junction's temperature
    warnings: list[Notice]
    replaces: Replaced | None
    display: Display
    in_si: Mapping[str, tuple[str, Affine]]  # the SI unit of each unit here that has one, and the conversion
    procedure: str | None = None  # its name and version
    in_scope: Callable[[float], bool] | None = None  # of a reference; None where no scope is stated
    changes: Sequence[str] = ()  # what an amendment changed, in a sentence each

    def outside_scope(self, results: Sequence[FittedPoint | Row]) -> list[bool]:
        """Which of these results are to be marked. None is, on a certificate that claims no accreditation."""
        in_scope = self.accreditation and self.in_scope
        return [bool(in_scope and not in_scope(each.reference)) for each in results]

    @property
    def runs(self) -> list[Run]:
        """In the order in which they were measured."""
        return [self.as_found, self.as_left] if self.as_found else [self.as_left]

    @property
    def conformity(self) -> Conformity | None:
        """As left."""
        return self.as_left.conformity

    @property
    def as_found_conformity(self) -> Conformity | None:
        return self.as_found.conformity if self.as_found else None

    @property
    def prints_corrections(self) -> bool:
        """Whether errors are printed with the other sign, as what a user adds to a reading."""
        return self.request.form == "short" or self.calibration.radiation is not None or self.model.merges_repeats

    @property
    def doubts(self) -> list[Notice]:
        """The calibration's own, and those of the records that it rests on."""
        return [each for each in self.warnings if each.severity == "doubt"]

    @property
    def accreditation(self) -> Accreditation | None:
        """The laboratory's, unless this certificate is issued without it."""
        return self.laboratory.accreditation if self.request.accreditation_mark else None

    @property
    def valid_until(self) -> date | None:
        return self.calibration.valid_until if self.request.state_valid_until else None


def probabilities(results: Sequence[Departure | Row]) -> list[float]:
    """The coverage probability that each result's k gives at its degrees of freedom."""
    factors, dof = np.array([(each.k, each.dof or math.inf) for each in results]).T
    return [float(each) for each in coverage_probabilities(factors, dof)]
