"""Calibrations against each other: drift, comparison, the impact of a correction, and recomputation."""

from datetime import date
from typing import Literal

from service.schemas.base import Answer, Notice
from service.schemas.register.records import Kind
from service.schemas.values.tables import Refusal
from service.schemas.values.uncertainty import CoverageStatement


class Difference(Answer):
    """With an uncertainty in which shared sources have cancelled."""

    value: float
    """The difference, in the unit of the reference. It is zero where it is within rounding error."""
    u: float
    """Its standard uncertainty."""
    dof: float | None
    """Its effective degrees of freedom; null for infinitely many."""
    k: float
    """The coverage factor."""
    expanded: float
    """The expanded uncertainty, which is k times u."""
    en: float | None
    """The value over its expanded uncertainty; null where that is zero."""
    significant: bool
    """Whether the value exceeds its expanded uncertainty."""


class DriftStep(Answer):
    calibration_id: str
    """The calibration that ends the step."""
    performed_on: date
    """The day of that calibration."""
    adjusted: bool
    """Whether the instrument was then adjusted. The adjustment is in none of the figures."""
    since_previous: Difference
    """The change in its error, from as last left to as now found: positive where it has come to indicate too much."""
    since_first: Difference
    """The sum of the steps so far."""


class DriftTrend(Answer):
    rate: Difference
    """The drift per year, in the unit of the reference."""
    u_from: Literal["calibrations", "scatter"]
    """Whether the rate's uncertainty comes from the calibrations or from their scatter. The larger is taken."""
    tolerance_reached_on: date | None
    """When the drift since the last calibration reaches the tolerance; null without one, or beyond a century."""
    earliest_on: date | None
    """The same, at the rate plus its expanded uncertainty."""
    error_reaches_tolerance_on: date | None
    """For a direct-reading instrument used without corrections: when its error does."""


class DriftRow(Answer):
    reference: float
    """Where the drift is taken: at the reading that the latest calibration gives for this."""
    steps: list[DriftStep]
    """One for each calibration after the first, oldest first; none for an adjustment with no curve as found."""
    trend: DriftTrend | None
    """The straight line through the steps; null unless the calibrations span more than one day."""


class Drift(Answer):
    instrument_id: str
    """The instrument whose calibrations these are."""
    unit: str
    """The unit of the latest calibration's reference, and of every figure here."""
    calibration_ids: list[str]
    """The calibrations that are not withdrawn, oldest first."""
    first_on: date
    """The day of the first of them."""
    rows: list[DriftRow]
    """One for each reference."""
    coverage: CoverageStatement
    """What the expanded uncertainties cover."""
    warnings: list[Notice]
    """Recalls and doubts of the calibrations, and what the drift may miss."""


class ComparisonRow(Answer):
    reference: float
    """The reference at which the two are compared, as this calibration has it."""
    reading: float
    """What this calibration gives for that reference."""
    u: float
    """This calibration's standard uncertainty there."""
    other_reference: float
    """What the other calibration makes of that reading."""
    other_u: float
    """The other calibration's standard uncertainty there."""
    correlation: float | None
    """The correlation between the two references; null where either is exact."""
    difference: Difference
    """The other's reference, less this one's."""


class Comparison(Answer):
    calibration_id: str
    """The calibration whose references and units are used."""
    other_id: str
    """The one that is compared with it."""
    unit: str
    """The unit of the references and of their differences."""
    rows: list[ComparisonRow]
    """One for each reference."""
    coverage: CoverageStatement
    """What the expanded uncertainties cover."""
    warnings: list[Notice]
    """Recalls and doubts of either calibration, and use outside its range."""


class Shift(Answer):
    name: str
    """The point, row, parameter or output."""
    value: float
    """The value as it is stored."""
    u: float
    """Its standard uncertainty, as stored."""
    shift: float
    """The new value, less the stored one."""
    new_u: float
    """The standard uncertainty of the new value."""


class ChangedDecision(Answer):
    certificate_number: str
    """The certificate that states the decision."""
    as_found: bool
    """Whether the decision is on the series before an adjustment."""
    point: int
    """Its index in the points of that series."""
    was: str
    """The outcome that it states."""
    becomes: str
    """The outcome by the same rule, with the corrections."""


class Replacement(Answer):
    id: str
    """The record that was cited."""
    corrected_id: str
    """The one that is taken in its place."""


class Affected(Answer):
    id: str
    """The dependent record."""
    kind: Kind
    """Whether it is a calibration or a measurement."""
    instrument_id: str | None
    """The instrument of a calibration; null for a measurement."""
    withdrawn: bool
    """Whether it has itself been withdrawn."""
    corrections: list[Replacement] = []
    """Every correction upstream that the new figures take in."""
    points: list[Shift] = []
    """The references of a calibration's points."""
    rows: list[Shift] = []
    """The references that a calibration gives at the readings of its table."""
    outputs: list[Shift] = []
    """The outputs of a measurement."""
    changed_decisions: list[ChangedDecision] = []
    """The conformity decisions of its certificates that would be different."""
    error: Refusal | None = None
    """Why it cannot be recomputed with the corrected record; or, as `upstream_withdrawn`, why it may shift further."""


class Impact(Answer):
    id: str
    """The record that is corrected."""
    corrected_id: str
    """The record that is taken in its place: the last, if its replacement was replaced in turn."""
    items: list[Affected]
    """The dependents, each after those that it cites."""
    next: str | None
    """Pass this as `cursor` for the next page; null on the last."""
    warnings: list[Notice]
    """The doubts of the corrected record."""


class KnownCorrection(Answer):
    """A wrong result that a later version of calchain has corrected."""

    code: str
    """Names the correction. It is stable, for programs."""
    description: str
    """What was wrong."""
    of_certificates: bool
    """Whether it concerns only certificates, and leaves the record's own figures as they are."""


class Recomputation(Answer):
    id: str
    """The record that was computed again."""
    agrees: bool
    """Whether every value and uncertainty came out again to 10⁻⁴ of its uncertainty."""
    compared: int
    """How many values were compared."""
    largest_deviation: float | None
    """The largest difference from the stored result, as a fraction of the uncertainty."""
    differences: list[Shift]
    """The first hundred that do not agree."""
    error: Refusal | None
    """Why the stored request could not be computed."""
    corrections: list[KnownCorrection]
    """The known corrections that can explain a difference, and those that concern its certificates alone."""
    new_doubts: list[Notice]
    """The doubts that the same request raises today, and that the stored record lacks."""
    certificates: list[str]
    """The numbers of its certificates, unless an amendment has replaced them."""
    dependent_certificates: list[str]
    """The numbers of the certificates of the records that rest on it, unless they have been replaced."""
    software_version: str
    """The version of calchain that computed it again."""

    @property
    def unexplained(self) -> bool:
        """Whether it differs although no correction concerns its figures."""
        return not self.agrees and all(each.of_certificates for each in self.corrections)
