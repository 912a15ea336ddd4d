"""The manual's way from a procedure to an amended certificate runs, and prints what the manual says."""

import re
import shutil

import pytest

from tests.test_manual import PAGES, run  # noqa: F401


@pytest.mark.skipif(not shutil.which("jq"), reason="needs jq")
def test_from_a_procedure_to_an_amended_certificate(run, server, monkeypatch):  # noqa: F811
    both = PAGES["procedures.md"] + PAGES["approval.md"]
    monkeypatch.setitem(PAGES, "both", both)
    printed = run("both", server)
    quoted = re.findall(r'(?:warning|only|prints|states:) "([^"]+)"', both)
    assert len(quoted) == 4
    assert [line for line in printed if line in quoted] == quoted
