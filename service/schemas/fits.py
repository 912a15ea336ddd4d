"""A fit: points in, parameters with their covariance and a table out."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from service.metrology.fitting.estimation import Method, UncertaintyFrom
from service.metrology.limits import MAX_POINTS
from service.schemas.base import Answer, Name, NonNegative, Notice, Number, Request
from service.schemas.models import AnyModel, Expression
from service.schemas.quantities import Quantity, Rows, Uncertainty, given
from service.schemas.tables import Table, TableRequest, Units
from service.schemas.uncertainty import CoverageRequest, MonteCarloRequest


class Point(Request):
    label: Name | None = None
    reference: Quantity
    reading: Quantity


class PointCovariance(Request):
    """Matrices of M × M for the M points, added to the points' own uncertainties."""

    reference: Rows | None = None
    reading: Rows | None = None
    cross: Rows | None = None
    """`cross[i][j]` is the covariance of reference i and reading j."""


class AllowanceEntry(Request):
    reference: Number
    u: NonNegative


class Allowance(Uncertainty):
    """A named line in every budget of the curve: non-uniqueness, interpolation error, stability.

    It is one uncertainty for the whole range, an `expression`, or a `table`, in the unit of the reference.
    """

    name: Name
    expression: Expression | None = None
    """The standard uncertainty, as a function of the reference `x`."""
    table: Annotated[list[AllowanceEntry], Field(min_length=2, max_length=1000)] | None = None
    """In ascending references, with straight lines between. The end values hold beyond."""

    @property
    def forms(self) -> list[str]:
        return super().forms + given(self, "expression", "table")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.forms:
            raise ValueError("give its uncertainty, an `expression` or a `table`")
        if any(a.reference >= b.reference for a, b in pairwise(self.table or [])):
            raise ValueError("the references of the `table` must ascend")
        return self


Allowances = Annotated[list[Allowance], Field(max_length=20)]


class FitRequest(Request):
    model: AnyModel
    units: Units
    points: Annotated[list[Point], Field(min_length=1, max_length=MAX_POINTS)]
    method: Method = "ols"
    """Ordinary, weighted, or generalised least squares."""
    uncertainty_from: UncertaintyFrom | None = None
    """By default `inputs` where any input is uncertain, and `residuals` otherwise."""
    covariance: PointCovariance | None = None
    allowances: Allowances = []
    table: TableRequest = TableRequest()
    coverage: CoverageRequest | None = None
    monte_carlo: MonteCarloRequest | None = None


class Equation(Answer):
    text: str
    latex: str
    note: str
    """Where it holds, or what its symbols are."""


class ModelSummary(Answer):
    type: str
    title: str
    equations: list[Equation]


class Parameter(Answer):
    name: str
    value: float
    u: float
    unit: str | None


class FitQuality(Answer):
    method: Method
    uncertainty_from: UncertaintyFrom
    dof: int
    """Points less fitted parameters."""
    residual_sd: float | None
    """In the model's own residual; null without degrees of freedom."""
    chi_squared: float | None
    """Of the residuals against their stated covariance; null where there is nothing to test."""
    p_value: float | None


class FittedPoint(Answer):
    label: str | None
    reference: float
    u_reference: float
    reading: float
    u_reading: float
    residual: float | None
    """The reference less the curve's at this reading; null where the curve does not reach the reading."""
    error: float | None
    """Reading − reference, in the reference unit, where both have one dimension."""
    u_error: float | None
    """From the uncertainties stated for the point."""
    dof_error: float | None
    """Of `u_error`; null when infinite."""


class CurveAnswer(Answer):
    model: ModelSummary
    units: Units
    range: list[float]
    """The lowest and highest calibrated reference."""
    reading_range: list[float]
    parameters: list[Parameter]
    covariance: list[list[float]]
    """Of the parameters. Keep every digit: it can be close to singular."""
    correlation: list[list[float]]
    table: Table
    warnings: list[Notice]


class FitAnswer(CurveAnswer):
    fit: FitQuality
    points: list[FittedPoint]
