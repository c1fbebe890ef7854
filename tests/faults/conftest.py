import sys

import pytest

from tests.postgres import Postgres

pytest.register_assert_rewrite("tests.faults.day")


@pytest.fixture(scope="session", autouse=True)
def only_on_linux():
    if sys.platform != "linux":
        pytest.skip("the fault tests watch processes through Linux's /proc")


@pytest.fixture(scope="session")
def no_resending():
    """Settings under which a stall is never noticed, so that it cannot hide a message lost in a fault."""
    return {"TRIMLINE_STALL_S": "86400"}


@pytest.fixture(scope="module")
def own_postgres():
    """A server that the module may stop."""
    with Postgres() as server:
        yield server
