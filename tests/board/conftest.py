import os
import socket
import threading

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from tests.board.browser import CHROMIUM_FLAGS, PATIENCE_MS, Board
from tests.services.mill import Mill
from tests.tools import program
from trimline_services.gateway.app import create_app
from trimline_services.gateway.context import Context
from trimline_services.runtime.settings import Settings
from trimline_services.store.database import open_database


# Playwright runs an event loop in this thread, so it must stop before other tests start loops of their own.
@pytest.fixture(scope="module")
def chromium():
    executable = program("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=CHROMIUM_FLAGS)


@pytest.fixture
def open_board(chromium):
    """Opens a tab on a gateway. The test fails if the tab saw a script error or an outside request."""
    window = {"width": 1280, "height": 900}
    context = chromium.new_context(viewport=window, locale="en-GB", reduced_motion="reduce")
    boards = []

    def open_tab(url):
        boards.append(Board(context.new_page(), url))
        return boards[-1]

    yield open_tab
    context.close()
    assert [complaint for board in boards for complaint in board.complaints] == []


@pytest.fixture
def board(system, open_board):
    return open_board(system.url)


@pytest.fixture(scope="session")
def lone_gateway(tmp_path_factory):
    """A gateway in a thread of this process, with no broker and no solver: its app and its address."""
    app = create_app(Settings(database_url=f"sqlite:///{tmp_path_factory.mktemp('lone') / 'trimline.db'}"))
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False, ws="none", lifespan="off"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        yield app, f"http://127.0.0.1:{listener.getsockname()[1]}"
        server.should_exit = True
        thread.join()


@pytest.fixture
def mill(lone_gateway, tmp_path, monkeypatch):
    """Empty books but for the rolls material `kraft`. A run waits until the test plays the pipeline."""
    for name in [name for name in os.environ if name.startswith("TRIMLINE_")]:
        monkeypatch.delenv(name)
    app, _ = lone_gateway
    settings = Settings(database_url=f"sqlite:///{tmp_path / 'trimline.db'}")
    app.state.context = Context(settings, open_database(settings))
    mill = Mill(app)
    mill.define()
    yield mill
    mill.database.engine.dispose()


@pytest.fixture
def desk(mill, lone_gateway, open_board):
    """The board of `mill`."""
    return open_board(lone_gateway[1])
