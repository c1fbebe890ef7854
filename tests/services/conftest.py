import os

import pytest

from tests.services.mill import Mill
from trimline_services.gateway.app import create_app
from trimline_services.gateway.context import Context
from trimline_services.runtime.settings import Settings
from trimline_services.store.database import open_database


@pytest.fixture(autouse=True)
def no_settings_of_the_developer(monkeypatch):
    for name in [name for name in os.environ if name.startswith("TRIMLINE_")]:
        monkeypatch.delenv(name)


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty database of each sort."""
    if request.param == "postgresql":
        return request.getfixturevalue("postgres").new_database()
    return f"sqlite:///{tmp_path / 'trimline.db'}"


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    """Built once, since that takes longer than most tests."""
    return create_app(Settings(database_url=f"sqlite:///{tmp_path_factory.mktemp('app') / 'trimline.db'}"))


@pytest.fixture
def mill(app, database_url):
    """A mill with nothing but the rolls material `kraft`."""
    settings = Settings(database_url=database_url)
    app.state.context = Context(settings, open_database(settings))
    mill = Mill(app)
    mill.define()
    with mill.http:
        yield mill
    mill.database.engine.dispose()
