"""What a signatory adds to a stored calibration to make its certificate."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from service.schemas.base import Day, Flag, Name, Number, Request, Text
from service.schemas.conformity import ConformityRequest
from service.schemas.laboratory import Party
from service.schemas.quantities import RecordId, Unit, given
from service.schemas.tables import TableRequest
from service.schemas.uncertainty import CoverageRequest


class Level(Request):
    """A `value`, or the `min` and `max` between which it stayed."""

    value: Number | None = None
    min: Number | None = None
    max: Number | None = None
    unit: Unit

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if given(self, "value", "min", "max") not in (["value"], ["min", "max"]):
            raise ValueError("give either `value`, or `min` and `max`")
        if self.min is not None and self.max is not None and self.max < self.min:
            raise ValueError("`max` is below `min`")
        return self


class Condition(Level):
    name: Name


class Ambient(Request):
    temperature: Level | None = None
    humidity: Level | None = None
    """Relative, in `%`."""
    pressure: Level | None = None


class Place(Request):
    kind: Literal["laboratory", "customer", "other"]
    description: Name | None = None


class Amendment(Request):
    certificate_id: RecordId
    """A certificate of the same instrument, which has not been replaced yet."""
    reason: Text


class CertificateRequest(Request):
    """What is left out is not printed."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "customer": {"name": "Example Foundry", "address": {"city": "Example", "country": "NZ"}},
                    "signatory": "Head of laboratory",
                    "place": {"kind": "laboratory"},
                    "ambient": {"temperature": {"min": 22, "max": 24, "unit": "degC"}},
                }
            ]
        }
    )

    customer: Party
    signatory: Name
    """Who authorises it."""
    order_number: Name | None = None
    received_on: Day | None = None
    started_on: Day | None = None
    """Where the work began before the calibration's `performed_on`."""
    place: Place | None = None
    item_condition: Text | None = None
    """The state in which the instrument came, and any adjustment or repair."""
    method: Text | None = None
    ambient: Ambient = Ambient()
    conditions: Annotated[list[Condition], Field(max_length=30)] = []
    """Others that bear on the result: a measuring current, an immersion depth."""
    traceability: Text | None = None
    """A statement, printed with the chain of cited records."""
    remarks: Text | None = None
    table: TableRequest | None = None
    """By default the rows of the stored calibration. `readings` are plain numbers here."""
    coverage: CoverageRequest | None = None
    """By default that of the stored calibration."""
    conformity: ConformityRequest | None = None
    state_valid_until: Flag = True
    """Turn it off unless the customer has agreed on an interval (ISO/IEC 17025, 7.8.4.3)."""
    withhold_upstream: Flag = False
    """Name only the references that were used directly, and none of their sources of uncertainty."""
    replaces: Amendment | None = None

    @model_validator(mode="after")
    def _plain_table(self) -> Self:
        if self.table and (self.table.include or not all(isinstance(x, float) for x in self.table.readings or [])):
            raise ValueError("the `table` of a certificate has no `include`, and its `readings` are plain numbers")
        return self
