"""The laboratory's particulars, and its certificates."""

from fastapi import Request, Response

from service.api.bodies import file_body
from service.api.files import download, gives
from service.api.pools import computing, reading
from service.api.routing import CurrentLab, Paged, allow, v1_router
from service.errors import Conflict, NotFound
from service.lab.administration import laboratory
from service.lab.certificates import issuing, standing, verification
from service.lab.certificates.standing import File
from service.lab.context import Lab
from service.schemas.base import Page
from service.schemas.certificates import CertificateRequest
from service.schemas.issued import Certificate
from service.schemas.laboratory import Laboratory
from service.schemas.verification import Verification

router = v1_router("Certificates")
_XML, _PDF = "application/xml", "application/pdf"


@router.put("/laboratory", **allow("admin", stores=True))
async def describe_laboratory(request: Laboratory, lab: CurrentLab) -> Laboratory:
    """Set the particulars that certificates state from now on."""
    return await computing(laboratory.describe, lab, request)


@router.get("/laboratory", **allow("customer", problems=[NotFound]))
async def get_laboratory(lab: CurrentLab) -> Laboratory:
    """The particulars as they stand."""
    return await reading(laboratory.particulars, lab)


@router.post("/calibrations/{id}/certificates", status_code=201, **allow("signatory", stores=True, problems=[Conflict]))
async def issue_certificate(id: str, request: CertificateRequest, lab: CurrentLab) -> Certificate:
    """Take the next number, and make the DCC and the PDF, once and for good. `replaces` makes it an amendment."""
    return await computing(issuing.issue, lab, id, request)


@router.post("/calibrations/{id}/certificates/preview", **gives(_PDF), **allow("technician", problems=[Conflict]))
async def preview_certificate(id: str, request: CertificateRequest, lab: CurrentLab) -> Response:
    """The PDF as a draft, with its DCC attached. It uses no number, and nothing is stored."""
    return download(await computing(issuing.preview, lab, id, request), _PDF, "draft.pdf")


@router.get("/certificates", **allow("customer"))
async def list_certificates(
    lab: CurrentLab,
    window: Paged,
    calibration_id: str | None = None,
    instrument_id: str | None = None,
    number: str | None = None,
) -> Page[Certificate]:
    """Certificates, the last issued first."""
    equal = {"calibration_id": calibration_id, "instrument_id": instrument_id, "number": number}
    return await reading(standing.list_certificates, lab, window, **equal)


@router.post("/certificates/verify", **allow("customer", openapi_extra=file_body(_XML)))
async def verify_certificate(http: Request, lab: CurrentLab) -> Verification:
    """Check a DCC's signature against the trust anchors, and whether it was issued here and still stands."""
    return await computing(verification.verify, lab, await http.body())


@router.get("/certificates/{id}", **allow("customer"))
async def get_certificate(id: str, lab: CurrentLab) -> Certificate:
    """What was issued, and whether it has since been replaced or recalled."""
    return await reading(standing.find, lab, id)


@router.get("/certificates/{id}/dcc", **gives(_XML), **allow("customer"))
async def get_certificate_dcc(id: str, lab: CurrentLab) -> Response:
    """The issued bytes. The header Certificate-Status is `in_force`, `replaced` or `recalled`."""
    return await _file(lab, id, "dcc")


@router.get("/certificates/{id}/pdf", **gives(_PDF), **allow("customer"))
async def get_certificate_pdf(id: str, lab: CurrentLab) -> Response:
    """The issued bytes. The header Certificate-Status is `in_force`, `replaced` or `recalled`."""
    return await _file(lab, id, "pdf")


async def _file(lab: Lab, id: str, which: File) -> Response:
    certificate, name, content = await reading(standing.file, lab, id, which)
    return download(content, _XML if which == "dcc" else _PDF, name, {"Certificate-Status": certificate.status})
