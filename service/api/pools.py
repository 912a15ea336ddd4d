"""The threads that use cases run on. Each sort of work has its own, so that none can hold up another."""

import asyncio
import contextvars
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from cachetools import LRUCache
from fastapi import Response
from pydantic import BaseModel

from service.errors import Unavailable
from service.schemas.values.uncertainty import MonteCarloRequest

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

BRIEF_SECONDS = 0.002  # of processor time, which is as long as the event loop may be kept from others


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
"""Fits, long tables and files: up to seconds."""
certifying = Pool("issuing certificates", threads=1, queue=128)
"""Certificates take their numbers in turn, and hold up nothing else while they wait."""
previewing = Pool("previewing certificates", threads=1, queue=32)
"""A preview is typeset like a certificate, and must not keep a fit or an issue waiting."""
simulating = Pool("simulating", threads=1, queue=16)
"""Monte Carlo: up to minutes."""


_brief_jobs: LRUCache[Hashable, bool] = LRUCache(50_000)


async def at_once_if_brief(job: Hashable, work: Callable[[], Result]) -> Result:
    """Run work that never waits on the event loop, if the same `job` was brief the last time; else on a thread.

    Handing an ordinary lookup to a thread takes half as long as the lookup itself.
    """

    def timed() -> tuple[Result, float]:
        began = time.thread_time()
        return work(), time.thread_time() - began

    result, seconds = timed() if _brief_jobs.pop(job, False) else await reading(timed)
    if seconds < BRIEF_SECONDS:
        _brief_jobs[job] = True
    return result


async def answering(
    work: Callable[[], BaseModel], monte_carlo: MonteCarloRequest | None = None, status: int = 200
) -> Response:
    """Compute an answer and write its JSON, which may be megabytes, away from the event loop."""
    text = await (simulating if monte_carlo else computing)(lambda: work().model_dump_json())
    return Response(text, status, media_type="application/json")
