"""Named users, what their roles see, and the history that names them."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect
from pydantic import SecretStr

from tests.services.mill import order, reel

pytestmark = pytest.mark.slow

PLANNER = "planner-token-for-this-test"


def sign_in(desk, token):
    desk.field("Token").fill(token)
    desk.button("Sign in").click()


def test_an_operator_gets_a_token_confirms_and_is_named_in_the_history(desk, mill, lone_gateway):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A")])
    mill.run()
    state = lone_gateway[0].state
    guarded = state.context.settings.model_copy(update={"planner_token": SecretStr(PLANNER)})
    state.context = replace(state.context, settings=guarded)

    desk.open("users")
    sign_in(desk, PLANNER)
    desk.button("New user").click()
    desk.field("Name").fill("night shift")
    desk.field("Role").select_option("operator")
    desk.button("Add").click()
    token = desk.field("Token of night shift").input_value()
    desk.button("Sign out").click()
    sign_in(desk, token)
    desk.says("night shift, Operator")

    desk.open("plan?id=1")
    expect(desk.page.locator(".heading .actions > *")).to_have_text(["Record what was cut", "Confirm as cut"])
    desk.link("Record what was cut").click()
    desk.field("Layout 1 was cut").check()
    desk.page.get_by_text("Something differed").click()
    expect(desk.group("Order A")).to_be_visible()
    desk.button("Record").click()
    expect(desk.rows("History").first).to_contain_text("night shiftConfirmed")
    expect(desk.page.get_by_role("button", name="Reverse")).to_have_count(0)

    desk.button("Sign out").click()
    sign_in(desk, PLANNER)
    desk.go_to("Users")
    desk.link("night shift").click()
    expect(desk.rows("History")).to_contain_text(["Plan 1"])
    desk.go_to("Users")
    desk.button("Remove night shift").click()
    desk.button("Remove").click()
    desk.says("Removed night shift.")
    assert mill.http.get("/api/plans", headers={"Authorization": f"Bearer {token}"}).status_code == 401
