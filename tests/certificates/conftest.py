"""One laboratory for all tests of what certificates say, and PTB's validators."""

import json
from functools import cache

import pytest
from dsi_unit import DsiUnit
from fastapi.testclient import TestClient
from lxml import etree

from service.api.app import create_app
from service.lab.opening import open_lab
from service.settings import Settings
from tests import jobs
from tests.calling import Api
from tests.certificates.kinds import ACCREDITATION, KINDS
from tests.certificates.reading import Proof, texts


@pytest.fixture(scope="session")
def office_settings(tmp_path_factory):
    return Settings(database_url=f"sqlite:///{tmp_path_factory.mktemp('office') / 'calchain.db'}")


@pytest.fixture(scope="session")
def office(office_settings):
    """An accredited laboratory that has stated no scope."""
    with TestClient(create_app(office_settings), base_url="http://127.0.0.1", client=("127.0.0.1", 50000)) as client:
        jobs.describe(Api(client), accreditation=ACCREDITATION)
        yield Api(client)


@pytest.fixture(scope="session")
def kind(office):
    """The office's calibration of one of the `KINDS`."""
    return cache(lambda name: KINDS[name](office))


@pytest.fixture(scope="session")
def proof(office, office_settings):
    """What a certificate of the office would say, in the short form unless another is asked for."""
    with open_lab(office_settings) as lab:
        yield lambda calibration, **request: Proof(lab, calibration, {"form": "short"} | request)


@pytest.fixture
def other(open_client, tmp_path):
    """A second laboratory."""
    return Api(open_client(Settings(database_url=f"sqlite:///{tmp_path / 'other.db'}")))


@pytest.fixture(scope="session")
def require_valid():
    """Holds a DCC against PTB's schema, Schematron and units, and gives dcclib's reading of it."""
    validation = pytest.importorskip("dcclib.validation", reason="dcclib needs Python 3.13 or older")
    conversion = pytest.importorskip("dcclib.conversion")
    schema, rules = validation.XsdValidator.from_auto_detection(), validation.SchematronValidator.for_dcc()

    def check(content):
        root = etree.fromstring(content)
        assert schema.validate_tree(root).errors == []
        verdict = rules.validate_tree(root)
        assert [each for each in verdict.successful_reports + verdict.failed_assertions if each.role == "error"] == []
        for unit in {each for text in texts(content, "//si:unit | //si:unitXMLList") for each in text.split()}:
            assert DsiUnit(unit).valid or unit in texts(content, "//dcc:nonSIUnit"), unit
        return json.loads(conversion.JSONConverter.from_tree(root).convert())

    return check
