"""A new installation with tokens: signing in, the way from nothing to a plan, and what a reader may do."""

import pytest
from playwright.sync_api import expect

from tests.system import System
from trimline.kinds import example_of, kind_named

PLANNER, READER = "planner-token-for-this-test", "reader-token-for-this-test"


@pytest.fixture
def new_system(tmp_path):
    tokens = {"TRIMLINE_PLANNER_TOKEN": PLANNER, "TRIMLINE_READER_TOKEN": READER}
    with System(tmp_path, environment=tokens) as system:
        yield system


def sign_in(board, token):
    board.field("Token").fill(token)
    board.button("Sign in").click()


def test_from_signing_in_to_a_plan_that_a_reader_can_only_look_at(new_system, open_board):
    board = open_board(new_system.url)
    board.expected_statuses = {401}
    board.open()
    sign_in(board, "mistyped")
    board.says("That token is not known here.")
    sign_in(board, PLANNER)

    board.has_title("Welcome to Trimline")
    expect(board.link("New material")).to_be_visible()
    board.page.get_by_role("button", name=kind_named("rolls").title).click()
    board.has_title("Proposed")
    expect(board.rows("Fulfilment")).to_have_count(len(example_of("rolls")["orders"]))
    expect(board.page.get_by_role("figure").first).to_be_visible()

    board.button("Confirm as cut").click()
    expect(board.page.get_by_role("dialog")).to_be_visible()
    board.page.context.clear_cookies()
    board.button("Yes, it was cut").click()
    board.says("Your session has ended")
    sign_in(board, PLANNER)
    board.says("Confirmed as cut")
    board.go_to("Overview")
    board.link("Getting started").click()
    board.page.get_by_role("button", name=kind_named("rolls").title).click()
    board.has_title("Proposed")

    board.button("Sign out").click()
    sign_in(board, READER)
    board.has_title("Proposed")
    board.says("Reader (view only)")
    assert board.download(board.link("XLSX")).startswith(b"PK")
    changing = board.page.locator("main button:not(.pager button, th button)").filter(has_not_text="Audit")
    expect(changing).to_have_count(0)
    for section in (
        "Overview",
        "Orders",
        "Stock",
        "Runs",
        "Plans",
        "Materials",
        "History",
        "Users",
        "Try a problem",
    ):
        board.go_to(section)
        board.has_title(section)
        expect(changing).to_have_count(0)
    board.says("Your role, Reader, does not allow this.")
