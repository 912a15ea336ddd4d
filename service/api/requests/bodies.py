"""Reading a request's body within the limits on size, time and memory."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from typing import Any

from fastapi import HTTPException, Request
from pydantic import TypeAdapter

from service.api.pools import computing
from service.api.requests import strict_json
from service.api.requests.validation import Content, validate
from service.errors import InvalidInput, TooLarge

MAX_BODY_BYTES = 10_000_000
LARGE_BODY_BYTES = 100_000
LARGE_BODIES_AT_ONCE = 4  # once parsed, a body takes up to fifty times its size
BODY_SECONDS = 120
CERTIFICATE_FILES = ("application/xml", "text/xml", "application/pdf")


class ReadRequest(Request):
    """A request whose body is in hand, so that FastAPI neither reads nor parses it again."""

    raw = b""
    content: Any = None

    async def body(self) -> bytes:
        return self.raw

    async def json(self) -> Any:
        return self.content


@asynccontextmanager
async def received(request: Request, limit: int, large_bodies: asyncio.Semaphore) -> AsyncIterator[bytes]:
    """A large body waits for a place before the rest of it is read, and keeps the place until it is answered."""
    _require_within(limit, int(request.headers.get("content-length", 0)))
    body = bytearray()
    async with AsyncExitStack() as held:
        try:
            async with asyncio.timeout(BODY_SECONDS) as patience:
                async for chunk in request.stream():
                    if len(body) <= LARGE_BODY_BYTES < len(body) + len(chunk):
                        patience.reschedule(None)
                        await held.enter_async_context(large_bodies)
                        patience.reschedule(asyncio.get_running_loop().time() + BODY_SECONDS)
                    body += chunk
                    _require_within(limit, len(body))
        except TimeoutError:
            raise HTTPException(408, f"the body did not arrive within {BODY_SECONDS} s") from None
        yield bytes(body)


def file_body(*media_types: str) -> dict[str, Any]:
    """The description of a body that is a file's raw bytes."""
    content = {each: {"schema": {"type": "string", "format": "binary"}} for each in media_types}
    return {"requestBody": {"required": True, "content": content}}


def media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def json_body(request: Request, adapter: TypeAdapter[Content]) -> Content:
    """The body, parsed strictly and validated. Routes need this only if they also take other media types."""
    body = await request.body()
    if not body:
        raise InvalidInput("the body is empty, and this route takes a JSON object", pointer="")
    if (sent := media_type(request)) != "application/json":
        raise HTTPException(415, f"the Content-Type is {sent or 'missing'}; send application/json")

    def read() -> Content:
        return validate(adapter, strict_json.parse(body))

    return await computing(read) if len(body) > LARGE_BODY_BYTES else read()


def _require_within(limit: int, size: int) -> None:
    if size > limit:
        raise TooLarge(f"the body is larger than the limit of {limit // 10**6} MB")
