"""The laboratory's own particulars, as its certificates state them."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from service.schemas.base import Name, Request, Text

MAX_LOGO_BYTES = 500_000


class Address(Request):
    street: Name | None = None
    post_code: Name | None = None
    city: Name
    country: Name | None = None
    """An ISO 3166-1 code such as `DE`, or a name. The laboratory's own address needs one."""


class Party(Request):
    name: Name
    address: Address
    email: Name | None = None
    phone: Name | None = None


class Accreditation(Request):
    body: Name
    number: Name
    statement: Text | None = None
    """The words that the accreditation body prescribes."""


class Logo(Request):
    media_type: Literal["image/png", "image/jpeg"]
    data: Annotated[str, Field(min_length=4, max_length=MAX_LOGO_BYTES * 4 // 3)]
    """In base64."""


class Laboratory(Party):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "name": "Example Thermometry Laboratory",
                    "address": {"street": "1 Example Road", "post_code": "00100", "city": "Example", "country": "NZ"},
                }
            ]
        }
    )

    accreditation: Accreditation | None = None
    logo: Logo | None = None
    number_prefix: Annotated[str, Field(pattern=r"^([A-Za-z0-9][A-Za-z0-9._/-]{0,22})?[A-Za-z._/-]$")] = "C-"
    """Stands before the six digits of a certificate's number. Each prefix has its own count."""
