"""What every analysis makes of its raw data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from service.schemas.base import Notice
from service.schemas.computing.measurements import Measurement

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Panel = Callable[["Axes"], None]


@dataclass(frozen=True)
class Reduction:
    measurement: dict[str, Any]
    """A MeasurementRequest, with the name to take where the user gives none."""
    panels: Callable[[Measurement], Sequence[Panel]]
    """Of its plot, given its answer."""
    warnings: Sequence[Notice] = ()
    answer: type[Measurement] = Measurement
    details: dict[str, Any] = field(default_factory=dict)
    """The fields that `answer` adds to a Measurement."""
    input_fields: Sequence[str] = ()
    """The field of the user's request that each input of the measurement comes from, if they do."""
