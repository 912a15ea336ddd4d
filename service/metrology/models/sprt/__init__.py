"""Standard platinum resistance thermometers on ITS-90, with redundant points by least squares (White 2001).

`equation` states the deviation functions, `scale` holds a calibration against the rules of ITS-90, and `model` fits it.
"""

from service.metrology.models.sprt.model import Sprt

__all__ = ["Sprt"]
