"""Fixed points whose thermodynamic temperatures have been assigned, with an uncertainty.

The values are those of Woolliams et al. 2016 (Phil. Trans. R. Soc. A 374, 20150044). Each is one source, the same in
every laboratory. Their correlation with each other is not known to us, and none is taken.
"""

from typing import NamedTuple

SOURCE = "Woolliams et al. 2016, Phil. Trans. R. Soc. A 374, 20150044"


class AssignedPoint(NamedTuple):
    """A eutectic's temperature is that of the point of inflection of its melt."""

    state: str
    kelvin: float
    u: float  # in K: half of the published U, which has k = 2


ASSIGNED_POINTS = {
    "Cu": AssignedPoint("freezing", 1357.802, 0.08 / 2),
    "Co-C": AssignedPoint("melting", 1597.39, 0.13 / 2),
    "Pt-C": AssignedPoint("melting", 2011.43, 0.18 / 2),
    "Re-C": AssignedPoint("melting", 2747.84, 0.35 / 2),
}
