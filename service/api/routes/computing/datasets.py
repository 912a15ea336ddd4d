"""Laboratory files."""

from typing import Annotated

from fastapi import Query, Request, Response

from service.api.files import answering_from_file
from service.api.requests.bodies import file_body
from service.api.routing import allow, v1_router
from service.lab.inputs import datasets
from service.schemas.computing.datasets import Dataset, FileOptions

router = v1_router("Files")


@router.post(
    "/datasets/parse", response_model=Dataset, **allow("reader", openapi_extra=file_body("application/octet-stream"))
)
async def parse_dataset(http: Request, options: Annotated[FileOptions, Query()]) -> Response:
    """Read CSV, plain text or a workbook into points, a responsivity or raw data, and say how it was read."""
    return await answering_from_file(http, lambda content: datasets.parse(content, options))
