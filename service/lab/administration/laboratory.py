"""The laboratory's own particulars."""

from service.certificates import pdf
from service.certificates.countries import country_code
from service.errors import InvalidInput, NotFound
from service.lab.context import Lab
from service.schemas.laboratory import Laboratory
from service.store import certificates


def describe(lab: Lab, laboratory: Laboratory) -> Laboratory:
    """Certificates that have been issued keep the particulars that they had."""
    if country_code(laboratory.address.country) is None:
        message = "a digital certificate needs the laboratory's country: give its ISO 3166-1 code, such as DE"
        raise InvalidInput(message, pointer="/address/country")
    pdf.require_printable(laboratory, lab.settings.fonts_path)
    document = laboratory.model_dump_json()
    with lab.write() as writing:
        version = certificates.add_particulars(writing.connection, document, writing.now)
        writing.account("laboratory.described", str(version), document)
    return laboratory


def particulars(lab: Lab) -> Laboratory:
    with lab.read() as connection:
        document = certificates.particulars(connection)
    if document is None:
        raise NotFound(
            "the laboratory has not been described: PUT /v1/laboratory, or run `calchain laboratory`",
            code="no_laboratory",
        )
    return Laboratory.model_validate_json(document)
