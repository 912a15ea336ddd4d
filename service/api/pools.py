"""The threads that use cases run on. Each sort of work has its own, so that none can hold up another."""

import asyncio
import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from fastapi import Response
from pydantic import BaseModel

from service.errors import Unavailable
from service.schemas.uncertainty import MonteCarloRequest

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Pool:
    """The threads bound the memory in use; work beyond the queue is refused at once."""

    def __init__(self, name: str, *, threads: int, queue: int) -> None:
        self.name = name
        self._executor = ThreadPoolExecutor(threads, name)
        self._places = threading.BoundedSemaphore(threads + queue)

    async def __call__(
        self, work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        if not self._places.acquire(blocking=False):
            raise Unavailable(f"too many requests are already {self.name}; try again shortly", code="busy")
        context = contextvars.copy_context()  # so that logs keep the request's id
        future = self._executor.submit(lambda: context.run(work, *args, **kwargs))
        future.add_done_callback(lambda _: self._places.release())
        return await asyncio.wrap_future(future)


reading = Pool("reading", threads=8, queue=4096)
"""Lookups and lists: about a millisecond."""
writing = Pool("writing", threads=2, queue=1024)
"""Writes that compute nothing, and wait for the disk."""
computing = Pool("computing", threads=2, queue=128)
"""Fits, long tables, files and certificates: up to seconds."""
simulating = Pool("simulating", threads=1, queue=16)
"""Monte Carlo: up to minutes."""


async def answering(
    work: Callable[[], BaseModel], monte_carlo: MonteCarloRequest | None = None, status: int = 200
) -> Response:
    """Compute an answer and write its JSON, which may be megabytes, away from the event loop."""
    text = await (simulating if monte_carlo else computing)(lambda: work().model_dump_json())
    return Response(text, status, media_type="application/json")
