"""What the core of the service does for every route."""

import asyncio
import http.client
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, Literal
from urllib.parse import urlsplit

import pytest

from service.api import pools
from service.api.routing import _is_list
from service.errors import Conflict
from service.lab.approval import issuing
from tests.simulated import CERTIFICATE, pyrometer


def test_head_gives_the_headers_of_get_and_no_body(server):
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc)  # a stray body would spoil the next answer
    for path in ("/health", "/", "/v1/instruments", "/v1/instruments/none", "/v1/fits"):
        answers = []
        for method in ("HEAD", "GET"):
            connection.request(method, path)
            answer = connection.getresponse()
            answer.read()
            answers.append((answer.status, answer.headers["Content-Length"], answer.headers["Content-Type"]))
        assert answers[0] == answers[1]
    connection.close()
    assert "HEAD" in [line.get("method") for line in server.log()]


def test_head_needs_the_key_that_get_needs(client, key_for):
    key = key_for("reader")
    assert [client.head("/v1/instruments", headers=each).status_code for each in (key, None)] == [200, 401]


def test_a_parameter_is_repeatable_by_its_type_and_not_by_its_spelling():
    assert _is_list(Annotated[list[float], "a remark"] | None)
    assert not _is_list(Literal["list[float]"] | None)


@pytest.mark.parametrize("route", ["uncertainty", "drift"])
def test_only_lists_may_be_repeated_in_a_query(shared_api, route):
    path = f"/v1/instruments/none/{route}"
    shared_api.get(path, 404, reference=[1, 2])
    assert shared_api.get(path, 422, k=[1, 2])["errors"][0]["parameter"] == "k"
    assert shared_api.get(path, 422, reference=[1, "x"])["errors"][0]["parameter"] == "reference"


def test_only_a_job_that_has_proved_brief_runs_on_the_event_loop(monkeypatch):
    async def on_the_loop(job, limit):
        monkeypatch.setattr(pools, "BRIEF_SECONDS", limit)  # infinite or nothing, so that no clock decides
        return await pools.at_once_if_brief(job, threading.get_ident) == threading.get_ident()

    async def history(job, *limits):
        return [await on_the_loop(job, limit) for limit in limits]

    brief, long = float("inf"), 0.0
    assert asyncio.run(history(object(), long, long, long)) == [False, False, False]
    assert asyncio.run(history(object(), brief, brief, long, brief)) == [False, True, True, False]


def test_previews_that_are_being_typeset_hold_up_no_calibration(api, monkeypatch):
    asked, stored = threading.Semaphore(0), threading.Event()
    run = pools.Pool.__call__

    def announce(pool, work, *arguments):
        if work is typeset:
            asked.release()
        return run(pool, work, *arguments)

    def typeset(*_):
        raise Conflict("a calibration was stored meanwhile" if stored.wait(60) else "nothing else was done")

    monkeypatch.setattr(issuing, "preview", typeset)
    monkeypatch.setattr(pools.Pool, "__call__", announce)
    with ThreadPoolExecutor() as callers:
        path = "/v1/calibrations/any/certificates/preview"
        previews = [callers.submit(api.post, path, CERTIFICATE, 409) for _ in range(4)]
        assert all(asked.acquire(timeout=60) for _ in previews)
        api.calibrate(pyrometer())
        stored.set()
    assert {each.result()["detail"] for each in previews} == {"a calibration was stored meanwhile"}
