"""The rules that a laboratory works to: its accredited scope, and its policies for issuing certificates."""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from service.schemas.base import Flag, Name, Request
from service.schemas.computing.fits import CmcRange
from service.schemas.values.quantities import Unit


def require_distinct(what: str, names: list[str]) -> None:
    """For a validator: things that are found by name cannot share one."""
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"two {what} are called {twice[0]!r}")


class Service(Request):
    """One entry of the schedule of accreditation: a kind of instrument, and the ranges with their CMCs."""

    name: Name
    """What a calibration or a procedure gives as its `scope`."""
    unit: Unit
    """The unit of the ranges and of their CMCs."""
    ranges: Annotated[list[CmcRange], Field(min_length=1, max_length=50)]
    """A fixed point is a range whose `low` and `high` are equal."""


class Scope(Request):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "services": [
                        {
                            "name": "Digital thermometers",
                            "unit": "degC",
                            "ranges": [
                                {"low": -40, "high": 200, "constant": 0.02},
                                {"low": 200, "high": 550, "constant": 0.02, "proportional": 1e-4},
                            ],
                        }
                    ]
                }
            ]
        }
    )

    services: Annotated[list[Service], Field(max_length=200)]
    """The accredited services. While there are none, certificates say nothing of a scope."""

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        require_distinct("services", [service.name for service in self.services])
        return self


class Policies(Request):
    """Refusals that the laboratory turns on. A policy that is left out is off."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"refuse_incomplete": False}]})

    refuse_incomplete: Flag = False
    """Refuse a certificate that would be answered with the note `incomplete`."""
    acknowledge_doubts: Flag = False
    """Refuse a certificate until each of its doubts is acknowledged, with a reason."""
    second_person: Flag = False
    """Issue a certificate only by approving a draft that someone else submitted."""
    bind_signatory: Flag = False
    """The `signatory` of a certificate must be the name of the key that issues or approves it."""
