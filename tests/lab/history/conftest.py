import gzip
from types import SimpleNamespace

import pytest

from tests.lab.history.faulty import FILE


@pytest.fixture
def released(calchain, tmp_path, request):
    """The summaries of the faulty records, by serial, in a database that has been migrated and copied."""
    (tmp_path / "faulty.db").write_bytes(gzip.decompress(FILE.read_bytes()))
    assert calchain("restore", tmp_path / "faulty.db").status == 0
    items = request.getfixturevalue("api").get("/v1/calibrations")["items"]
    return SimpleNamespace(**{each["instrument_serial"]: each for each in items})
