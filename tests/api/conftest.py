import pytest

from tests.api.toy import toy_app
from tests.contract import CheckedClient


@pytest.fixture(scope="session")
def toy():
    with CheckedClient(toy_app(JIWA_MAX_BODY_MB="1")) as client:
        yield client
