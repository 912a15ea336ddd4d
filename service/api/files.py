"""Answers that are files."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from fastapi import Response

SVG = "image/svg+xml"


def gives(media_type: str) -> dict[str, Any]:
    """Arguments for the decorator of a route that answers with a file."""
    return {"response_class": _response_class(media_type)}


@cache
def _response_class(media_type: str) -> type[Response]:
    return type("File", (Response,), {"media_type": media_type})


def download(content: bytes | str, media_type: str, name: str, headers: Mapping[str, str] | None = None) -> Response:
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type=media_type, headers={**disposition, **(headers or {})})


def picture(svg: bytes) -> Response:
    return Response(
        svg, media_type=SVG, headers={"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
    )
