import pytest

from tests.calling import Api
from tests.web.browsing import CHROMIUM, User, chromium


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("no Chromium on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture
def user(browser, server):
    """Someone at the page of a service with an empty database."""
    user = User(browser, server.url)
    yield user
    user.page.close()
    assert not user.faults


@pytest.fixture
def api(server):
    """The same service, to prepare what a test starts from, and to check what the page has stored."""
    return Api(server.http)
