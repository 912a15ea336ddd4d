"""What a signatory adds to a stored calibration to make its certificate."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, ValidationError, model_validator

from service.schemas.base import Day, Flag, Name, Number, Request, Text
from service.schemas.certifying.conformity import ConformityRequest
from service.schemas.certifying.laboratory import Party
from service.schemas.values.quantities import RecordId, Unit, given
from service.schemas.values.tables import TableRequest
from service.schemas.values.uncertainty import CoverageRequest


class Level(Request):
    """A `value`, or the `min` and `max` between which it stayed."""

    value: Number | None = None
    """The value, where one figure stands for the whole calibration."""
    min: Number | None = None
    """The lowest that it was."""
    max: Number | None = None
    """The highest that it was."""
    unit: Unit
    """The unit of `value`, `min` and `max`."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if given(self, "value", "min", "max") not in (["value"], ["min", "max"]):
            raise ValueError("give either `value`, or `min` and `max`")
        if self.min is not None and self.max is not None and self.max < self.min:
            raise ValueError("`max` is below `min`")
        return self


class Condition(Level):
    name: Name
    """The condition's name as it is printed, such as `Immersion depth`."""


class Ambient(Request):
    temperature: Level | None = None
    """The temperature of the room. `C` and `F` are degrees here."""
    humidity: Level | None = None
    """The relative humidity, in `%` or `% RH`."""
    pressure: Level | None = None
    """The pressure of the air."""


class Place(Request):
    kind: Literal["laboratory", "customer", "other"]
    """The kind of place: the laboratory, the customer's site, or another."""
    description: Name | None = None
    """The room, or the site's address."""


class PrintedUnits(Request):
    """The units of the PDF. The DCC keeps those of the calibration, with their SI forms."""

    reference: Unit | None = None
    """The unit of the references. By default it is that of the reading where the two have the same dimension, and
    otherwise the calibration's."""
    reading: Unit | None = None
    """The unit of the readings. By default it is the calibration's."""
    difference: Unit | None = None
    """The unit of corrections, errors, limits and uncertainties. By default it is that of the reference, except that
    the full form gives a sensor's small differences of temperature in mK unless `reference` is chosen."""


class Amendment(Request):
    certificate_id: RecordId
    """A certificate of the same instrument, which has not been replaced yet."""
    reason: Text
    """Why it is replaced. The new certificate prints this."""


class Acknowledgement(Request):
    code: Name
    """The code of a doubt on the calibration, such as `upstream_doubt`."""
    reason: Text
    """Why the certificate is issued all the same. It is printed beside the doubt."""


class CertificateText(Request):
    """The part of a certificate that can stand from one calibration to the next."""

    form: Literal["full", "short"] = "full"
    """`short` gives the results at the points, and leaves the equation and its covariance to the DCC."""
    annex: Flag = False
    """Add the table, the equation and its covariance to the short form, as an annex."""
    units: PrintedUnits = PrintedUnits()
    """The units in which the PDF gives the results."""
    accreditation_mark: Flag = True
    """Turn it off to issue without any reference to the laboratory's accreditation."""
    place: Place | None = None
    """Where the calibration was performed."""
    method: Text | None = None
    """How the calibration was performed, in the laboratory's own words."""
    conditions: Annotated[list[Condition], Field(max_length=30)] = []
    """Further conditions that bear on the result, such as a measuring current or an immersion depth."""
    traceability: Text | None = None
    """A statement, printed with the chain of cited records."""
    remarks: Text | None = None
    """Free text, which is printed after the results."""
    table: TableRequest | None = None
    """By default the rows that the calibration asked for, or else round values and both ends of the range.
    It is in `units` where those are given, and its `readings` are plain numbers."""
    coverage: CoverageRequest | None = None
    """The coverage probability, or the fixed k. By default it is that of the stored calibration."""
    conformity: ConformityRequest | None = None
    """Limits or a tolerance class, with the decision rule. Without it, no conformity is stated."""
    state_valid_until: Flag = True
    """Print the calibration's last day in force. Turn it off unless the customer has agreed on an interval (ISO/IEC
    17025, 7.8.4.3)."""
    withhold_upstream: Flag = False
    """Name only the references that were used directly, and none of their sources of uncertainty."""
    name_other_owners: Flag = False
    """Name the instruments of other owners that are in the chain, and their sources of uncertainty."""

    @model_validator(mode="after")
    def _plain_table(self) -> Self:
        if self.table and (self.table.include or not all(isinstance(x, float) for x in self.table.readings or [])):
            raise ValueError("the `table` of a certificate has no `include`, and its `readings` are plain numbers")
        if self.table and (conditions := given(self.table, "junction", "detector")):
            raise ValueError(f"the `table` of a certificate is for standard conditions, and takes no `{conditions[0]}`")
        return self


class CertificateRequest(CertificateText):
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

    customer: Party | None = None
    """Whom the certificate is for. Only an amendment may leave it out."""
    signatory: Name
    """Who authorises it."""
    order_number: Name | None = None
    """The number of the customer's order."""
    received_on: Day | None = None
    """When the instrument came to the laboratory."""
    started_on: Day | None = None
    """The first day of the work, where that was before the calibration's `performed_on`."""
    item_condition: Text | None = None
    """The state in which the instrument came, and any adjustment or repair."""
    ambient: Ambient = Ambient()
    """The room's conditions during the calibration."""
    acknowledgements: Annotated[list[Acknowledgement], Field(max_length=30)] = []
    """One for each kind of doubt that the signatory has weighed."""
    replaces: Amendment | None = None
    """Makes this an amendment. Fields that are left out are taken from that certificate, and null clears one."""

    @model_validator(mode="after")
    def _addressed(self) -> Self:
        if self.customer is None and (self.replaces is None or "customer" in self.model_fields_set):
            raise ValidationError.from_exception_data(
                "customer", [{"type": "missing", "loc": ("customer",), "input": {}}]
            )
        return self


class WholeRequest(CertificateRequest):
    """A request with all that it takes from a procedure, and from the certificate that it replaces."""

    customer: Party
    """Whom the certificate is for."""
