"""What the schema of every model has: the way from a request's fields to the model that they describe."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from service.metrology.curves.axes import Axes
from service.metrology.curves.model import Model, Suits
from service.metrology.models import MODELS
from service.schemas.base import Request
from service.schemas.values.quantities import Quantity
from service.schemas.values.tables import Units

if TYPE_CHECKING:
    from service.schemas.models.pyrometers import Responsivity

REFERENCE_UNIT, READING_UNIT = "the reference unit", "the reading unit"


class Held(NamedTuple):
    """A Quantity that a model is given, and does not fit."""

    name: str  # in budgets, and in the model's `held`
    quantity: Quantity
    unit: str | None
    place: str  # the pointer to it, within the model


class Specification(Request):
    """Its fields are the settings of the model of this `type`, but for the Quantities that it holds."""

    type: str
    """The name that selects the model."""
    held_fields: ClassVar[Mapping[str, str]] = {}  # the fields that hold Quantities, with their units

    @property
    def suits(self) -> Suits:
        """The units that the model is meant for."""
        return MODELS[self.type].suits

    @property
    def holds_quantities(self) -> bool:
        """Whether the request gave it any Quantity that `without_quantities` would take away."""
        return self._held() != self.without_quantities()._held()

    def quantities(self, units: Units | None = None) -> list[Held]:
        """Those that it holds, in the calibration's `units`."""
        actual = {REFERENCE_UNIT: units.reference if units else None, READING_UNIT: units.reading if units else None}
        return [held._replace(unit=actual.get(held.unit or "", held.unit)) for held in self._held()]

    def _held(self) -> list[Held]:
        stated = ((name, getattr(self, name), unit) for name, unit in self.held_fields.items())
        return [Held(name, quantity, unit, name) for name, quantity, unit in stated if quantity is not None]

    def without_quantities(self) -> Self:
        """What is left to state once the parameters are known."""
        return self.model_copy(update=dict.fromkeys(self.held_fields))

    def spectrum(self) -> "Responsivity | None":
        """The measured responsivity that is part of the equation, and that a certificate must therefore state."""
        return None

    def settings(self) -> dict[str, Any]:
        """The arguments of the model's class."""
        return {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in self
            if name not in ("type", *self.held_fields)
        }

    def build(self, axes: Axes) -> Model:
        """The model, for a calibration in these units."""
        return MODELS[self.type](axes=axes, held=tuple(held.name for held in self._held()), **self.settings())
