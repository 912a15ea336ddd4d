"""One unsigned certificate, to be sealed in many ways."""

import os
import shutil
import subprocess
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

from service.api.app import create_app
from service.certificates.dcc.elements import parse
from service.certificates.seals.credentials import Signer
from service.certificates.seals.sealing import Seal
from service.certificates.seals.time_stamps import Authority
from service.settings import Settings
from tests.calling import Api
from tests.simulated import pyrometer


@pytest.fixture(scope="session")
def unsigned(tmp_path_factory):
    """Its `dcc` and its `pdf`."""
    app = create_app(Settings(database_url=f"sqlite:///{tmp_path_factory.mktemp('unsigned') / 'calchain.db'}"))
    with TestClient(app, base_url="http://127.0.0.1", client=("127.0.0.1", 50000)) as client:
        api = Api(client)
        certificate = api.issue(api.calibrate(pyrometer()))
        return SimpleNamespace(dcc=api.file(certificate, "dcc"), pdf=api.file(certificate, "pdf"))


@pytest.fixture
def sealed(unsigned):
    """Seal it as `xades`, `xmldsig` or `pades`, even with a key that the service would refuse."""

    def seal(holder, form="xades", stamps=None):
        authority = Authority(stamps.url) if stamps else None
        seal = Seal(Signer(holder.key, holder.chain), "xades" if form == "pades" else form, authority)
        return seal.pdf(unsigned.pdf) if form == "pades" else seal.dcc(parse(unsigned.dcc))

    return seal


@pytest.fixture
def program(tmp_path):
    """Run another program in the test's folder. Outside CI, the test is skipped where it is not installed."""

    def run(name, *arguments):
        if not shutil.which(name) and not os.environ.get("CI"):
            pytest.skip(f"{name} is not installed")
        return subprocess.run([name, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True, check=False)

    return run
