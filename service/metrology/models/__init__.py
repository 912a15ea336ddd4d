"""The calibration equations, by the `type` that a request names."""

from service.metrology.curves.model import Model
from service.metrology.models.callendar_van_dusen import CallendarVanDusen
from service.metrology.models.interpolation import Corrections, Lagrange, Linear, LocalCubic, NaturalSpline
from service.metrology.models.planck_integral import PlanckIntegral
from service.metrology.models.polynomial import Polynomial
from service.metrology.models.sakuma_hattori import SakumaHattori
from service.metrology.models.sprt import Sprt
from service.metrology.models.steinhart_hart import SteinhartHart
from service.metrology.models.thermocouple import Thermocouple
from service.metrology.models.user_expression import UserExpression

MODELS: dict[str, type[Model]] = {
    "sakuma-hattori": SakumaHattori,
    "planck-integral": PlanckIntegral,
    "its90-sprt": Sprt,
    "callendar-van-dusen": CallendarVanDusen,
    "steinhart-hart": SteinhartHart,
    "thermocouple": Thermocouple,
    "corrections": Corrections,
    "polynomial": Polynomial,
    "expression": UserExpression,
    "linear": Linear,
    "local-cubic": LocalCubic,
    "lagrange": Lagrange,
    "natural-spline": NaturalSpline,
}
