"""Answers that are files, and answers that take the reading of one."""

import asyncio
import threading
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from fastapi import Request, Response
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

from service.api.pools import answering
from service.datasets.watch import caller_gone
from service.errors import Unavailable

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


async def answering_from_file(http: Request, work: Callable[[bytes], BaseModel], status: int = 200) -> Response:
    """As `answering`, for work that reads the body as a table. The reading stops if the caller hangs up."""
    content, gone = await http.body(), threading.Event()

    async def listen() -> None:
        while (await http.receive())["type"] != "http.disconnect":
            pass
        gone.set()

    token, listener = caller_gone.set(gone), asyncio.create_task(listen())
    try:
        return await answering(lambda: work(content), status=status)
    except Unavailable:
        if gone.is_set():
            raise ClientDisconnect from None
        raise
    finally:
        gone.set()  # also where the server is shutting down
        listener.cancel()
        caller_gone.reset(token)
