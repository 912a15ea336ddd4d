"""Fixtures on a fresh database: SQLite, or PostgreSQL where CALCHAIN_TEST_POSTGRESQL gives a server's URL."""

import os
import uuid
from contextlib import ExitStack
from types import SimpleNamespace

import hypothesis
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import create_engine, make_url

from service import cli
from service.api.app import create_app
from service.lab.administration import keys
from service.lab.opening import open_lab
from service.schemas.administration.keys import KeyRequest
from service.settings import PREFIX, Settings
from tests.calling import Api
from tests.serving import serving

POSTGRESQL = os.environ.get("CALCHAIN_TEST_POSTGRESQL")

# No test may reach a developer's own database or signing key.
for variable in [name for name in os.environ if name.startswith(PREFIX) and not name.startswith("CALCHAIN_TEST_")]:
    del os.environ[variable]


hypothesis.settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
hypothesis.settings.load_profile("seeded")


def _test_client(settings):
    return TestClient(create_app(settings), base_url="http://127.0.0.1", client=("127.0.0.1", 50000))


@pytest.fixture
def postgresql_url():
    """A new, empty PostgreSQL database."""
    if not POSTGRESQL:
        pytest.skip("CALCHAIN_TEST_POSTGRESQL names no server")
    url, name = make_url(POSTGRESQL).set(drivername="postgresql+psycopg"), f"calchain_{uuid.uuid4().hex}"
    engine = create_engine(url, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        yield url.set(database=name).render_as_string(hide_password=False)
        connection.exec_driver_sql(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
    engine.dispose()


@pytest.fixture
def database_url(request, tmp_path):
    return request.getfixturevalue("postgresql_url") if POSTGRESQL else f"sqlite:///{tmp_path / 'calchain.db'}"


@pytest.fixture
def settings(database_url):
    """Override this in a test module to change the settings of `lab` and `client`."""
    return Settings(database_url=database_url)


@pytest.fixture
def lab(settings):
    with open_lab(settings) as lab:
        yield lab


@pytest.fixture
def open_client():
    """Start a further application, on any settings."""
    with ExitStack() as stack:
        yield lambda settings: stack.enter_context(_test_client(settings))


@pytest.fixture
def client(settings, open_client):
    """The application in this process, on the database of `lab`. It needs no key until one is created."""
    return open_client(settings)


@pytest.fixture
def api(client):
    return Api(client)


@pytest.fixture(scope="module")
def shared_api(tmp_path_factory):
    """One service on SQLite for a whole module, for tests that do not mind what else is stored."""
    settings = Settings(database_url=f"sqlite:///{tmp_path_factory.mktemp('shared') / 'calchain.db'}")
    with _test_client(settings) as client:
        yield Api(client)


@pytest.fixture
def key_for(lab):
    """Create a key, and give the headers that carry it."""

    def create(role, owner=None):
        key = keys.create(lab, KeyRequest(name=f"{role} key", role=role, owner=owner))
        return {"Authorization": f"Bearer {key.key}"}

    return create


@pytest.fixture
def start_server(database_url):
    """Start `calchain serve` on loopback, with further arguments and CALCHAIN_* variables."""
    with ExitStack() as stack:
        yield lambda *arguments, **variables: stack.enter_context(
            serving(*arguments, **{"CALCHAIN_DATABASE_URL": database_url} | variables)
        )


@pytest.fixture
def server(start_server):
    """A real server process on the database of `lab`: `url`, `http` (a client), `process` and `log()`."""
    return start_server()


@pytest.fixture
def calchain(database_url, monkeypatch, capsys):
    """Run the command in this process, on the database of `lab`. It gives `status`, `out` and `err`."""
    monkeypatch.setenv("CALCHAIN_DATABASE_URL", database_url)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            cli.main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stopped.value.code, out=out, err=err)

    return run
