"""The Sakuma–Hattori equation of radiation thermometers.

`equation` states it, `starts` and `searches` find where a fit begins, and `model` says what a fit means.
"""

from service.metrology.models.sakuma_hattori.equation import VARIANTS, ResidualIn, Variant
from service.metrology.models.sakuma_hattori.model import SakumaHattori
from service.metrology.models.sakuma_hattori.starts import has_pole

__all__ = ["VARIANTS", "ResidualIn", "SakumaHattori", "Variant", "has_pole"]
