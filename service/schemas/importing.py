"""Calibrations that other laboratories made, as they are imported."""

from typing import Annotated, Literal

from pydantic import Field

from service.metrology.limits import MAX_CORRELATED_POINTS
from service.schemas.base import Name, NonNegative, Number, Request
from service.schemas.calibrations import Validity
from service.schemas.fits import Allowances
from service.schemas.models import AnyModel
from service.schemas.quantities import Dof, Rows, Unit
from service.schemas.tables import TableRequest, Units
from service.schemas.uncertainty import CoverageRequest

Span = Annotated[list[Number], Field(min_length=2, max_length=2)]


class ImportedParameter(Request):
    name: Name
    value: Number
    u: NonNegative | None = None
    """Only checked against the covariance."""
    unit: Unit | None = None
    """Only checked against the model's."""


class ImportRequest(Validity):
    """A calibration that is known only by its parameters and their covariance."""

    model: AnyModel
    units: Units
    parameters: Annotated[list[ImportedParameter], Field(min_length=1, max_length=2 * MAX_CORRELATED_POINTS)]
    covariance: Rows
    """In the order of `parameters`."""
    dof: Dof | None = None
    """Of the covariance; infinite by default."""
    range: Span
    """The lowest and highest calibrated reference."""
    reading_range: Span | None = None
    """The readings there. Needed only where the equation reaches those references more than once."""
    allowances: Allowances = []
    issuer: Name | None = None
    certificate_number: Name | None = None
    """Printed in the traceability chain of certificates that rest on this one."""
    table: TableRequest = TableRequest()
    coverage: CoverageRequest | None = None


class DccOptions(Request):
    """Choices for a certificate that gives points, and no covariance."""

    correlation: Literal["full", "none"] = "full"
    """Between its points' uncertainties. With `full`, a fit cannot average them away."""
    degree: Annotated[int, Field(ge=0, le=9)] | None = None
    """Fit a polynomial of this degree, instead of the usual equation."""
    table: Annotated[int, Field(ge=1, le=1000)] | None = None
    """Which of its tables, counting from 1, where it has several."""


class ReceivedDcc(Request):
    """The stored request of a calibration that was imported from a DCC."""

    dcc: str
    """The file as it came, in base64."""
    sha256: str
    options: DccOptions
