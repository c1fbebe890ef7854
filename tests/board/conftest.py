import pytest
from playwright.sync_api import expect, sync_playwright

from tests.board.browser import CHROMIUM_FLAGS, PATIENCE_MS, Board
from tests.tools import program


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
