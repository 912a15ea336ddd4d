"""Calibrations against each other: drift, comparison, the impact of a correction, and recomputation."""

from datetime import date
from typing import Literal

from service.schemas.base import Answer, Notice
from service.schemas.records import Kind
from service.schemas.tables import Refusal
from service.schemas.uncertainty import CoverageStatement


class Difference(Answer):
    """With an uncertainty in which shared sources have cancelled."""

    value: float
    u: float
    dof: float | None
    k: float
    expanded: float
    en: float | None
    """The value over its expanded uncertainty; null where that is zero."""
    significant: bool
    """Whether the value exceeds its expanded uncertainty."""


class DriftStep(Answer):
    calibration_id: str
    performed_on: date
    adjusted: bool
    """Whether the instrument was then adjusted. The adjustment is in none of the figures."""
    since_previous: Difference
    """The change in its error, from as last left to as now found: positive where it has come to indicate too much."""
    since_first: Difference
    """The sum of the steps so far."""


class DriftTrend(Answer):
    rate: Difference
    """Per year."""
    u_from: Literal["calibrations", "scatter"]
    """The larger of the two decides."""
    tolerance_reached_on: date | None
    """When the drift since the last calibration reaches the tolerance; null without one, or beyond a century."""
    earliest_on: date | None
    """The same, at the rate plus its expanded uncertainty."""
    error_reaches_tolerance_on: date | None
    """For a direct-reading instrument used without corrections: when its error does."""


class DriftRow(Answer):
    reference: float
    steps: list[DriftStep]
    """One for each calibration after the first, oldest first; none for an adjustment with no curve as found."""
    trend: DriftTrend | None
    """Null unless the calibrations span more than one day."""


class Drift(Answer):
    instrument_id: str
    unit: str
    calibration_ids: list[str]
    """Those that are not withdrawn, oldest first."""
    first_on: date
    rows: list[DriftRow]
    coverage: CoverageStatement
    warnings: list[Notice]


class ComparisonRow(Answer):
    reference: float
    reading: float
    u: float
    other_reference: float
    """What the other calibration makes of that reading."""
    other_u: float
    correlation: float | None
    difference: Difference
    """The other's reference, less this one's."""


class Comparison(Answer):
    calibration_id: str
    other_id: str
    unit: str
    rows: list[ComparisonRow]
    coverage: CoverageStatement
    warnings: list[Notice]


class Shift(Answer):
    name: str
    value: float
    """As stored."""
    u: float
    shift: float
    """The new value, less the stored one."""
    new_u: float


class ChangedDecision(Answer):
    certificate_number: str
    point: int
    """Its index in the calibration's points."""
    was: str
    becomes: str


class Replacement(Answer):
    id: str
    """The record that was cited."""
    corrected_id: str
    """The one that is taken in its place."""


class Affected(Answer):
    id: str
    kind: Kind
    instrument_id: str | None
    withdrawn: bool
    corrections: list[Replacement] = []
    """Every correction upstream that the new figures take in."""
    points: list[Shift] = []
    """The references of a calibration's points."""
    rows: list[Shift] = []
    """The references that a calibration gives at the readings of its table."""
    outputs: list[Shift] = []
    """Of a measurement."""
    changed_decisions: list[ChangedDecision] = []
    error: Refusal | None = None
    """Why it cannot be recomputed with the corrected record; or, as `upstream_withdrawn`, why it may shift further."""


class Impact(Answer):
    id: str
    corrected_id: str
    items: list[Affected]
    next: str | None
    """Pass this as `cursor` for the next page; null on the last."""
    warnings: list[Notice]
    """The doubts of the corrected record."""


class KnownCorrection(Answer):
    """A wrong result that a later version of calchain has corrected."""

    code: str
    """Stable, for programs."""
    description: str
    """What was wrong."""
    of_certificates: bool
    """Whether it concerns only certificates, and leaves the record's own figures as they are."""


class Recomputation(Answer):
    id: str
    agrees: bool
    """Whether every value and uncertainty came out again to 10⁻⁴ of its uncertainty."""
    compared: int
    largest_deviation: float | None
    """As a fraction of the uncertainty."""
    differences: list[Shift]
    """The first hundred that do not agree."""
    error: Refusal | None
    """Why the stored request could not be computed."""
    corrections: list[KnownCorrection]
    """Those that can explain why it does not agree, and those that concern its certificates alone."""
    new_doubts: list[Notice]
    """The doubts that the same request raises today, and that the stored record lacks."""
    certificates: list[str]
    """The numbers of its certificates, unless an amendment has replaced them."""
    dependent_certificates: list[str]
    """Likewise, those of the records that rest on it."""
    software_version: str
    """That recomputed it."""

    @property
    def unexplained(self) -> bool:
        """Whether it differs although no correction concerns its figures."""
        return not self.agrees and all(each.of_certificates for each in self.corrections)
