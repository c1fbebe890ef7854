"""Fixtures for any test."""

import pytest

from tests.system import System


@pytest.fixture(scope="session")
def system(tmp_path_factory):
    """One running system for all. Tests keep to materials of their own, and name one in each run."""
    with System(tmp_path_factory.mktemp("system")) as running:
        yield running


@pytest.fixture(scope="session")
def postgres():
    """One PostgreSQL server for all. Each test takes a `new_database()`."""
    from tests.postgres import Postgres

    with Postgres() as server:
        yield server
