"""The calibration equations, as a request names them."""

from typing import Annotated

from pydantic import Field

from service.schemas.models.contact import CallendarVanDusenModel, SprtModel, SteinhartHartModel, ThermocoupleModel
from service.schemas.models.general import (
    CorrectionsModel,
    Expression,
    ExpressionModel,
    InterpolationModel,
    PolynomialModel,
)
from service.schemas.models.pyrometers import (
    PlanckIntegralModel,
    Responsivity,
    SakumaHattoriModel,
    SecondRadiationConstant,
)

__all__ = ["AnyModel", "Expression", "PlanckIntegralModel", "Responsivity", "SecondRadiationConstant"]

AnyModel = Annotated[
    SakumaHattoriModel
    | PlanckIntegralModel
    | SprtModel
    | CallendarVanDusenModel
    | SteinhartHartModel
    | ThermocoupleModel
    | CorrectionsModel
    | PolynomialModel
    | ExpressionModel
    | InterpolationModel,
    Field(discriminator="type"),
]
