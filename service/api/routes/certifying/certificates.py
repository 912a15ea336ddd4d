"""Certificates."""

from typing import Annotated

from fastapi import Depends, Query, Request, Response

from service.api.files import download, gives
from service.api.pools import certifying, computing, previewing, reading
from service.api.requests.bodies import file_body
from service.api.routing import CurrentLab, Paged, allow, json_text, v1_router
from service.errors import Conflict
from service.lab.approval import issuing, reviewing
from service.lab.certificates import standing, verification
from service.lab.certificates.standing import File
from service.lab.context import Lab
from service.schemas.base import Day, Page
from service.schemas.certifying.certificates import CertificateRequest
from service.schemas.certifying.drafts import Review
from service.schemas.certifying.issued import Certificate, CertificateSearch, Status
from service.schemas.certifying.verification import Verification

router = v1_router("Certificates")
_XML, _PDF = "application/xml", "application/pdf"
_SEARCH = "Words, each a part of the number, the customer, the order, or any of the instrument's texts."


@router.post("/calibrations/{id}/certificates", status_code=201, **allow("signatory", stores=True, problems=[Conflict]))
async def issue_certificate(id: str, request: CertificateRequest, lab: CurrentLab) -> Certificate:
    """Take the next number, and make the DCC and the PDF, once and for good. `replaces` makes it an amendment."""
    return await certifying(issuing.issue, lab, id, request)


@router.post("/calibrations/{id}/certificates/preview", **gives(_PDF), **allow("technician", problems=[Conflict]))
async def preview_certificate(id: str, request: CertificateRequest, lab: CurrentLab) -> Response:
    """The PDF as a draft, with its DCC attached. It uses no number, and nothing is stored.

    The header Certificate-Incomplete lists the codes of what it lacks, and is left out where it lacks nothing.
    """
    pdf, review = await previewing(issuing.preview, lab, id, request)
    missing = ", ".join(omission.code for omission in review.missing)
    return download(pdf, _PDF, "draft.pdf", {"Certificate-Incomplete": missing} if missing else None)


@router.post("/calibrations/{id}/certificates/review", **allow("technician", problems=[Conflict]))
async def review_certificate(id: str, request: CertificateRequest, lab: CurrentLab) -> Review:
    """What the certificate would lack, warn of and change, and what the policies would refuse. Nothing is stored."""
    return await computing(lambda: reviewing.review(lab, reviewing.prepare(lab, id, request)))


async def _search(
    *,
    calibration_id: Annotated[str | None, Query(description="Only those of this calibration.")] = None,
    instrument_id: Annotated[str | None, Query(description="Only those of this instrument.")] = None,
    number: Annotated[str | None, Query(description="The whole number.")] = None,
    customer: Annotated[str | None, Query(max_length=200, description="Part of the customer's name.")] = None,
    order_number: Annotated[str | None, Query(max_length=200, description="Part of the order's number.")] = None,
    search: Annotated[str | None, Query(max_length=200, description=_SEARCH)] = None,
    status: Annotated[Status | None, Query(description="How it stands now.")] = None,
    issued_from: Annotated[Day | None, Query(description="The first day of issue, in UTC.")] = None,
    issued_to: Annotated[Day | None, Query(description="The last day of issue, in UTC.")] = None,
) -> CertificateSearch:
    return CertificateSearch(
        calibration_id, instrument_id, number, customer, order_number, search, status, issued_from, issued_to
    )


@router.get("/certificates", **allow("customer"))
async def list_certificates(
    lab: CurrentLab, window: Paged, wanted: Annotated[CertificateSearch, Depends(_search)]
) -> Page[Certificate]:
    """The certificates that match all that is given, the last issued first. Texts match in any letter case."""
    return await reading(standing.list_certificates, lab, window, wanted)


@router.post("/certificates/verify", **allow("customer", openapi_extra=file_body(_XML, _PDF)))
async def verify_certificate(http: Request, lab: CurrentLab) -> Verification:
    """Check the signature of a DCC or a PDF, and whether it was issued here and still stands."""
    return await computing(verification.verify, lab, await http.body())


@router.get("/certificates/{id}", **allow("customer"))
async def get_certificate(id: str, lab: CurrentLab) -> Certificate:
    """What was issued, and whether it has since been replaced or recalled."""
    return await reading(standing.find, lab, id)


@router.get("/certificates/{id}/request", response_model=CertificateRequest, **allow("reader"))
async def get_certificate_request(id: str, lab: CurrentLab) -> Response:
    """All that it was asked to say, as the start of an amendment."""
    return json_text(await reading(standing.request_as_issued, lab, id))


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
