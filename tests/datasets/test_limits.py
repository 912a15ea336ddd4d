"""A reading is bounded in size and time, and ends when its caller has gone."""

import asyncio
import io
import threading
import zipfile

import pytest
from starlette.requests import ClientDisconnect, Request

from service.api.files import answering_from_file
from service.datasets import watch
from service.datasets.grid import MAX_CELLS, MAX_FILE_COLUMNS
from service.errors import LimitExceeded, TooLarge, Unavailable
from service.lab.inputs import datasets
from service.schemas.computing.datasets import FileOptions
from tests.datasets.reading import BODY, HEAD, POINTS, parse, workbook

PATIENCE = 60  # seconds, after which a test gives up


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize(("width", "height"), [(MAX_FILE_COLUMNS, MAX_CELLS // MAX_FILE_COLUMNS + 1), (101, 2)])
def test_too_many_cells_are_refused(separator, width, height):
    with pytest.raises(TooLarge, match=f"{MAX_CELLS} cells"):
        parse((separator.join(["1"] * width) + "\n") * height)


def test_too_many_cells_in_a_sheet_are_refused():
    with pytest.raises(TooLarge, match=f"{MAX_CELLS} cells"):
        parse(workbook(POINTS, change=lambda sheet: sheet.cell(6000, 100, 1)))


def test_an_oversized_workbook_is_not_unpacked(shared_api):
    content = io.BytesIO(workbook(POINTS))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(31_000_000))
    assert "would unpack to 31 MB" in shared_api.post("/v1/datasets/parse", content.getvalue(), 413)["detail"]


@pytest.mark.parametrize("content", [HEAD + BODY, workbook(POINTS)], ids=["text", "workbook"])
def test_reading_has_a_time_limit(monkeypatch, content):
    monkeypatch.setattr(watch, "READING_SECONDS", -1)
    with pytest.raises(LimitExceeded) as raised:
        parse(content)
    assert raised.value.code == "time_limit"


def test_reading_stops_when_the_caller_hangs_up():
    messages = iter([{"type": "http.request", "body": (HEAD + BODY).encode()}, {"type": "http.disconnect"}])
    stopped = threading.Event()

    async def receive():
        return next(messages)

    def read(content):
        watch.caller_gone.get().wait(PATIENCE)
        try:
            return datasets.parse(content, FileOptions())
        except Unavailable:
            stopped.set()
            raise

    with pytest.raises(ClientDisconnect):
        asyncio.run(answering_from_file(Request({"type": "http"}, receive), read))
    assert stopped.is_set()
