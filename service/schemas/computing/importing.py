"""Calibrations that other laboratories made, as they are imported."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from service.metrology.limits import MAX_CORRELATED_POINTS
from service.schemas.base import Flag, Name, NonNegative, Number, Positive, Request
from service.schemas.computing.calibrations import Validity
from service.schemas.computing.datasets import FileOptions
from service.schemas.computing.fits import Allowances
from service.schemas.models import AnyModel
from service.schemas.values.quantities import Dof, Rows, Scale, Uncertainty, Unit, given
from service.schemas.values.radiation import RadiationSetup
from service.schemas.values.tables import TableRequest, Units
from service.schemas.values.uncertainty import CoverageFactor, CoverageRequest, Probability

Span = Annotated[list[Number], Field(min_length=2, max_length=2)]
Correlation = Literal["full", "none"]
USUAL_PROBABILITY = 0.95

_POINTS_EXAMPLE: dict[str, Any] = {
    "issuer": "Example Institute",
    "certificate_number": "T-2026-014",
    "performed_on": "2026-01-15",
    "units": {"reference": "degC", "reading": "degC"},
    "points": [
        {"reading": 0.02, "correction": {"value": -0.02, "expanded": 0.03, "k": 2}},
        {"reading": 100.11, "correction": {"value": -0.08, "expanded": 0.05, "k": 2}},
    ],
}


class Provenance(Validity):
    """Whose certificate it is, and when it holds."""

    issuer: Name | None = None
    """The laboratory that issued the certificate."""
    certificate_number: Name | None = None
    """Printed in the traceability chain. With `issuer`, it gives every import of the certificate the same sources."""


class Transcript(Provenance):
    """What is typed in from any certificate."""

    units: Units
    """The units of the reference and of the reading."""
    probability: Probability = USUAL_PROBABILITY
    """The coverage probability of the certificate's U. With each k, it gives the degrees of freedom."""
    scale: Scale | None = None
    """The scale of the certificate's temperatures; ITS-90 by default."""
    radiation: RadiationSetup | None = None
    """The band and the emissivity setting of a radiation thermometer that shows a temperature."""
    adjusted: Flag | None = None
    """Whether the instrument was adjusted before these results, so that no drift is taken across them."""
    allowances: Allowances = []
    """Further lines in every budget, beyond the certificate's U."""
    table: TableRequest = TableRequest()
    """The rows of the answer's table."""
    coverage: CoverageRequest | None = None
    """The coverage probability, or the fixed k, of the answer's table."""


class ImportedParameter(Request):
    name: Name
    """The parameter's name in the model, or in one of its readout forms."""
    value: Number
    """Its value, with every digit that the certificate gives."""
    u: NonNegative | None = None
    """Its standard uncertainty, which is only checked against the covariance."""
    unit: Unit | None = None
    """Its unit, which is only checked against the model's."""


class StatedRow(Request):
    """A row of a certificate's table of expanded uncertainties."""

    reference: Number
    """The reference at which this uncertainty holds."""
    expanded: Positive
    """The certificate's U."""
    k: CoverageFactor
    """Its coverage factor."""
    dof: Dof | None = None
    """Degrees of freedom, where the certificate states them."""


class ImportRequest(Transcript):
    """A calibration that is known by its parameters, with their covariance or a table of U."""

    model: AnyModel
    """The equation that the parameters belong to."""
    parameters: Annotated[list[ImportedParameter], Field(min_length=1, max_length=2 * MAX_CORRELATED_POINTS)]
    """The parameters of the equation, in any order."""
    covariance: Rows | None = None
    """The covariance matrix of the parameters, in the order of `parameters`."""
    dof: Dof | None = None
    """The degrees of freedom of the covariance; infinite by default."""
    uncertainties: Annotated[list[StatedRow], Field(min_length=1, max_length=MAX_CORRELATED_POINTS)] | None = None
    """The certificate's U, with straight lines between the rows. Beside a covariance, it is the least that is given."""
    uncertainties_of: Literal["reference", "reading"] = "reference"
    """The side whose unit the `uncertainties` are in."""
    range: Span
    """The lowest and highest calibrated reference."""
    reading_range: Span | None = None
    """The readings there. Needed only where the equation reaches those references more than once."""

    @model_validator(mode="after")
    def _has_uncertainty(self) -> Self:
        if self.covariance is None and self.uncertainties is None:
            raise ValueError("give the parameters' `covariance`, or the certificate's table of `uncertainties`")
        if self.covariance is None and (self.dof or any(each.u is not None for each in self.parameters)):
            raise ValueError("`dof` and a parameter's `u` describe a `covariance`, and none is given")
        if self.uncertainties and not (self.issuer and self.certificate_number):
            raise ValueError("a table of `uncertainties` needs the `issuer` and the `certificate_number`")
        return self


class StatedValue(Uncertainty):
    """A cell of a certificate's table, with its uncertainty: usually `expanded` and `k`."""

    value: Number
    """The value as it is printed."""


def _kind_of_cell(value: Any) -> str:
    return "object" if isinstance(value, dict | StatedValue) else "number"


Cell = Annotated[Annotated[Number, Tag("number")] | Annotated[StatedValue, Tag("object")], Discriminator(_kind_of_cell)]


class StatedPoint(Request):
    """Two of `reference`, `reading`, and `error` or `correction`. The U goes with the value whose unit it is in."""

    label: Name | None = None
    """The point's name, if it has one."""
    reference: Cell | None = None
    """What the issuer's standard gave."""
    reading: Cell | None = None
    """What the instrument showed."""
    error: Cell | None = None
    """Reading − reference, in the unit of the reference."""
    correction: Cell | None = None
    """Reference − reading, in the unit of the reference."""

    @model_validator(mode="after")
    def _two_values(self) -> Self:
        stated = given(self, "reference", "reading", "error", "correction")
        if len(stated) != 2 or stated == ["error", "correction"]:
            raise ValueError("give two of `reference`, `reading`, and `error` or `correction`")
        return self


class PointsImportRequest(Transcript):
    """A certificate's table of points, with U and k."""

    model_config = ConfigDict(json_schema_extra={"examples": [_POINTS_EXAMPLE]})

    issuer: Name
    """The laboratory that issued the certificate."""
    certificate_number: Name
    """With `issuer`, it gives every import of the certificate the same sources."""
    points: Annotated[list[StatedPoint], Field(min_length=1, max_length=MAX_CORRELATED_POINTS)]
    """The points in the certificate's order, which shows those that it repeats."""
    model: AnyModel | None = None
    """The equation to join them. By default straight lines, or Callendar–Van Dusen for a platinum resistance."""
    correlation: Correlation = "full"
    """The correlation between the uncertainties of its points."""


class CurveOptions(Request):
    """How a certificate's points become a curve."""

    correlation: Correlation = "full"
    """The correlation between the uncertainties of the certificate's points, where it states none."""
    degree: Annotated[int, Field(ge=0, le=9)] | None = None
    """Fit a polynomial of this degree, instead of the usual equation."""
    model: Literal["linear", "natural-spline", "callendar-van-dusen", "steinhart-hart", "sakuma-hattori"] | None = None
    """Use this equation, instead of the usual one."""

    @model_validator(mode="after")
    def _one_equation(self) -> Self:
        if len(given(self, "degree", "model")) > 1:
            raise ValueError("give either `degree` or `model`")
        return self


class DccOptions(CurveOptions):
    """Choices for a certificate that gives points, and no covariance of its coefficients."""

    table: Annotated[int, Field(ge=1, le=1000)] | None = None
    """Which of its tables, counting from 1, where it has several."""


class TableFileOptions(CurveOptions, FileOptions):
    """What a file with a certificate's table does not say."""

    issuer: Name
    """The laboratory that issued the certificate."""
    certificate_number: Name
    """With `issuer`, it gives every import of the certificate the same sources."""
    performed_on: date
    """The day of the calibration."""
    valid_until: date | None = None
    """The last day on which it is in force."""
    probability: Annotated[float, Field(ge=0.5, le=0.999999)] = USUAL_PROBABILITY
    """The coverage probability of the certificate's U."""


class ReceivedDcc(Request):
    """The stored request of a calibration that was imported from a DCC."""

    dcc: str
    """The file as it came, in base64."""
    sha256: str
    """The SHA-256 hash of that file."""
    options: DccOptions
    """The query that it came with."""
