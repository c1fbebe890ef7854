"""The whole system in a real browser: files in, a run, a plan, and the leftover back in stock."""

import csv
import io

from playwright.sync_api import expect

STOCK = "Id;Width (mm);Qty\nday-jumbo;2500;3\n"
ORDERS = (
    "Open orders, week 12\n\n"
    "Order,Width (cm),Quantity,Customer,Forwarder Desk\n"
    "day-007,90,2,Northern Boxes,call first\n"
    "day-wide,300,1,Harbour Print,\n"
)


def stock_of(system, material):
    return system.http.get("/api/stock", params={"material": material}).json()


def test_upload_run_confirm_and_find_the_leftover(board, system):
    board.open("material")
    board.field("Name").fill("day")
    board.field("Kind").select_option("rolls")
    board.field("Edge trim (mm)").fill("10")
    board.field("Min leftover (mm)").fill("400")
    board.button("Save material").click()
    board.says("Saved day.")

    board.upload("stock", STOCK, "day")
    board.says("Ready to load: 1 new.")
    assert stock_of(system, "day") == []
    board.button("Load 1 stock line").click()
    expect(board.rows("Stock").filter(has_text="day-jumbo")).to_contain_text("2,500 mm")

    board.upload("orders", ORDERS, "day")
    board.says('Ignored: "Forwarder Desk"')
    expect(board.rows("First lines").first).to_contain_text("900 mm")
    board.button("Load 2 orders").click()
    expect(board.rows("Orders").filter(has_text="day-007")).to_contain_text("Northern Boxes")

    board.button("Start a run").click()
    board.field("Material").select_option("day")
    board.field("Time limit (s)").fill("2")
    board.button("Start").click()
    board.says("Finished in")
    board.rows("Plans").filter(has_text="Proposed").get_by_role("link").first.click()

    board.has_title("Plan")
    expect(board.page.locator(".tiles dt")).to_have_text(["Cost", "Bound", "Gap", "Trim"])
    expect(board.page.locator(".tiles dd").first).to_have_text("2,500")
    expect(board.page.get_by_role("figure").get_by_role("img")).to_contain_text("day-007")
    expect(board.rows("Unplanned")).to_contain_text("3,000 mm")
    expect(board.rows("Fulfilment").filter(has_text="day-007")).to_contain_text("100%")

    board.field("Units").select_option("imperial")
    board.says("Files, imperial")
    cut_list = csv.DictReader(io.StringIO(board.download(board.link("CSV")).decode("utf-8-sig")))
    assert round(float(next(cut_list)["Width (in)"]), 2) == 35.43
    board.field("Units").select_option("metric")
    board.says("Files, metric")

    board.button("Confirm as cut").click()
    expect(board.page.get_by_role("dialog")).to_be_visible()
    board.button("Yes, it was cut").click()
    board.link("See the leftovers").click()
    [leftover] = [line for line in stock_of(system, "day") if line["leftover"]]
    assert 680 <= leftover["width_mm"] <= 700
    row = board.rows("Stock").filter(has_text="of day-jumbo")
    expect(row).to_contain_text(f"{leftover['width_mm']:g} mm")

    row.get_by_role("link").click()
    expect(board.rows("History")).to_contain_text(["Left over by a plan"])
    board.link("day-jumbo").click()
    expect(board.rows("History")).to_contain_text(["Received", "Reserved for a plan", "Cut"])
    expect(board.rows("Leftovers")).to_contain_text([leftover["id"]])


def rolls(orders, stock_id="jumbo"):
    return {
        "kind": "rolls",
        "settings": {"min_leftover_mm": 400},
        "orders": orders,
        "stock": [{"id": stock_id, "width_mm": 2500, "count": 9}],
    }


def test_a_withdrawn_order_flags_its_plan_and_cancelling_frees_the_stock(board, system):
    system.load("flagged", rolls([{"id": "1", "width_mm": 800, "count": 3}]))
    [plan] = system.run(time_limit_s=1, material="flagged")

    board.open("order?id=flagged-1")
    board.button("Withdraw").click()
    board.says("which will be flagged")
    board.button("Withdraw").click()
    expect(board.rows("Plans")).to_contain_text(["Changed"])
    board.link(f"Plan {plan['number']}").click()
    board.says(f"Changed since plan {plan['number']} was made: flagged-1")
    assert stock_of(system, "flagged")[0]["reserved"] == 1

    board.button("Cancel plan").click()
    board.button("Yes, cancel it").click()
    board.has_title("Cancelled")
    expect(board.button("Confirm as cut")).to_have_count(0)
    assert stock_of(system, "flagged")[0]["reserved"] == 0


def test_names_stay_text_on_every_page(board, system):
    name = '<script>alert(1)</script><img src=x onerror=alert(2)> "/?#&%'
    order = {"id": "1", "customer": name, "width_mm": 900, "count": 2}
    system.load(name, rolls([order], stock_id=name))
    system.run(time_limit_s=1, material=name)

    def shows_the_name_as_text(title):
        board.has_title(title)
        expect(board.page.get_by_role("main")).to_contain_text(name)
        expect(board.page.locator("main script, main img")).to_have_count(0)

    board.open("orders")
    board.field("Search").fill(name)
    expect(board.rows("Orders")).to_have_count(1)
    board.link(f"{name}-1").click()
    shows_the_name_as_text(f"Order {name}")
    board.rows("Plans").get_by_role("link").click()
    shows_the_name_as_text("Plan")
    expect(board.page.get_by_role("figure").get_by_role("img")).to_contain_text(name)
    board.link(name).first.click()
    shows_the_name_as_text("Material")
    board.link("Stock").click()
    board.rows("Stock").get_by_role("link").click()
    shows_the_name_as_text(f"Stock {name}")
    board.open("upload-orders")
    board.choose_file("Orders file", name, "Order,Material,Width (mm),Qty,<img src=x>\nA,<img src=y>,1,1,1\n")
    expect(board.rows("Faults")).to_contain_text(["<img src=y>"])
    shows_the_name_as_text("Upload orders")


def test_a_run_from_the_keyboard_alone(board, system):
    system.load("keys", rolls([{"id": "1", "width_mm": 1200, "count": 4}]))
    page, keyboard = board.page, board.page.keyboard

    def press(control):
        board.tab_to(control)
        assert control.evaluate("control => getComputedStyle(control).outlineStyle") == "solid"
        keyboard.press("Enter")

    board.open("orders?material=keys")
    board.has_title("Orders")
    keyboard.press("/")
    expect(board.field("Search")).to_be_focused()
    press(board.button("Start a run"))
    expect(board.field("Material")).to_be_focused()
    keyboard.press("Escape")
    expect(board.button("Start a run")).to_be_focused()
    keyboard.press("Enter")
    board.tab_to(board.field("Time limit (s)"))
    keyboard.type("1\n")
    board.says("Finished in")
    press(board.rows("Plans").get_by_role("link"))
    expect(page.get_by_role("heading", name="Proposed")).to_be_focused()
    press(board.button("Confirm as cut"))
    expect(page.get_by_role("dialog")).to_be_visible()
    press(board.button("Yes, it was cut"))
    board.says("Confirmed as cut")
    expect(page.get_by_role("main")).to_be_focused()
    assert system.http.get("/api/orders/keys-1").json()["state"] == "cut"
