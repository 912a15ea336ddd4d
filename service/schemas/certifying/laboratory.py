"""The laboratory's own particulars, as its certificates state them."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from service.schemas.base import Name, Request, Text

MAX_LOGO_BYTES = 500_000


class Address(Request):
    street: Name | None = None
    """The street, with the number of the house."""
    post_code: Name | None = None
    """The postal code of the address."""
    city: Name
    """The town or city."""
    country: Name | None = None
    """An ISO 3166-1 code such as `DE`, or a name. The laboratory's own address needs one."""


class Party(Request):
    name: Name
    """The name, as a certificate prints it."""
    address: Address
    """The postal address."""
    email: Name | None = None
    """An e-mail address for questions about a certificate."""
    phone: Name | None = None
    """A telephone number, with the country's code."""


class Accreditation(Request):
    body: Name
    """The accreditation body."""
    number: Name
    """The number under which that body lists the laboratory."""
    statement: Text | None = None
    """The words that the accreditation body prescribes."""


class Logo(Request):
    media_type: Literal["image/png", "image/jpeg"]
    """The format of the picture."""
    data: Annotated[str, Field(min_length=4, max_length=MAX_LOGO_BYTES * 4 // 3)]
    """The picture's file, in base64."""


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
    """The laboratory's accreditation. Its ranges are stated apart, at /v1/laboratory/scope."""
    logo: Logo | None = None
    """A picture for the head of a certificate."""
    verification_url: Annotated[Name, Field(pattern=r"^https?://[!-\"$->@-~]+$")] | None = None
    """Where a certificate can be checked: an address in ASCII, without a query or a fragment. A certificate's QR
    code links to it, with the number and the hash of the DCC as the query."""
    number_prefix: Annotated[str, Field(pattern=r"^([A-Za-z0-9][A-Za-z0-9._/-]{0,22})?[A-Za-z._/-]$")] = "C-"
    """Stands before the six digits of a certificate's number. Each prefix has its own count."""
