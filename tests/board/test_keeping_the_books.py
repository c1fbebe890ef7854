"""Materials, the order book, the stock and the dead letters, as a planner keeps them in the browser."""

from playwright.sync_api import expect

from tests.system import wait_for


def define(system, material, kind="rolls", orders=(), stock=()):
    system.http.put(f"/api/materials/{material}", json={"kind": kind}).raise_for_status()
    for route, lines in (("orders", orders), ("stock", stock)):
        if lines:
            system.http.post(
                f"/api/{route}", json=[line | {"material": material} for line in lines]
            ).raise_for_status()


def test_the_readers_questions_are_answered_in_the_preview(board, system):
    define(system, "asked")
    board.open("upload-orders?material=asked")
    content = 'Order,Zzz (cm),Qty,Due\nasked-1,"1,250",4,03/04/2027\n'
    board.choose_file("Orders file", "orders.csv", content)
    board.field("Column that gives the width").select_option("B")
    board.button("Day, month, year").click()
    board.button("Comma: 1.250,5").click()
    expect(board.field("Unit of column B")).to_have_value("cm")
    board.button("Load 1 order").click()
    board.says("Loaded orders.csv: 1 new.")
    order = system.http.get("/api/orders/asked-1").json()
    assert (order["width_mm"], order["due"]) == (12.5, "2027-04-03")


def test_every_fault_of_a_file_is_listed_and_nothing_is_loaded(board, system):
    define(system, "faulty")
    board.open("upload-orders?material=faulty")
    rows = "".join(f"faulty-{number},wide,1\n" for number in range(60))
    board.choose_file("Orders file", "orders.csv", "Order,Width (mm),Qty\nfaulty-good,500,1\n" + rows)
    board.says("60 faults.")
    expect(board.rows("Faults")).to_contain_text(["Rows 3, 4, 5 and 57 more, column B"])
    assert len(board.download(board.button("Save the list")).splitlines()) == 60
    expect(board.page.get_by_role("button", name="Load")).to_have_count(0)
    assert system.http.get("/api/orders", params={"material": "faulty"}).json()["total"] == 0


def test_orders_are_paged_searched_amended_and_fit_a_narrow_window(board, system):
    orders = [{"id": f"paged-{number:03}", "width_mm": 500, "count": 1} for number in range(120)]
    define(system, "paged", orders=orders)
    board.page.set_viewport_size({"width": 380, "height": 800})
    board.open("orders?material=paged")
    board.says("1–50 of 120")
    assert board.page.locator("html").evaluate("page => page.scrollWidth") == 380
    board.button("Last").click()
    board.says("101–120 of 120")
    expect(board.button("Last")).to_be_focused()
    board.field("Search").fill("PAGED-11")
    board.says("1–10 of 10")
    board.link("paged-117").click()
    board.button("Amend").click()
    board.field("Count").fill("7")
    board.button("Save").click()
    board.says("Saved paged-117.")
    board.page.go_back()
    expect(board.field("Search")).to_have_value("PAGED-11")
    expect(board.rows("Orders").filter(has_text="paged-117")).to_contain_text("7 pcs")

    board.button("New order").click()
    for label, text in {"Id": "paged-117", "Width (mm)": "640", "Count": "2"}.items():
        board.field(label).fill(text)
    board.button("Add").click()
    board.says("exists already")
    board.field("Id").fill("paged-1199")
    board.button("Add").click()
    expect(board.rows("Orders").filter(has_text="paged-1199")).to_contain_text("640 mm")
    assert system.http.get("/api/orders/paged-117").json()["width_mm"] == 500


def test_receipts_and_corrections_reach_the_history(board, system):
    define(system, "counted", stock=[{"id": "reel", "width_mm": 2000, "count": 5}])
    board.open("stock?material=counted")
    board.button("Receive reel").click()
    board.field("Pieces received").fill("3")
    board.field("Note").fill("delivery 4711")
    board.button("Book").click()
    board.says("Booked +3 on reel.")
    board.button("Audit the ledger").click()
    board.says("The ledger agrees")
    board.link("reel").click()
    board.has_title("Stock reel")
    board.button("Correct reel").click()
    board.field("Pieces counted").fill("6")
    board.button("Book").click()
    expect(board.rows("History")).to_contain_text(["+5", "delivery 4711", "−2"])
    assert system.http.get("/api/stock", params={"material": "counted"}).json()[0]["count"] == 6


def test_a_refused_setting_is_named_and_the_form_keeps_what_was_typed(board, system):
    board.expected_statuses = {422}
    board.open("material")
    board.field("Name").fill("slabs")
    board.field("Kind").select_option("plates")
    board.choose_file(
        "Read a TOML file", "settings.toml", "kerf_mm = 4\nweight_classes = [{from_kg = 0, factor = 0.3}]"
    )
    expect(board.field("Kerf (mm)")).to_have_value("4")
    board.button("Add to weight classes").click()
    expect(board.field("From (kg)").last).to_be_focused()
    board.field("From (kg)").last.fill("20")
    board.field("Factor").last.fill("1")
    board.field("Keep leftovers").select_option(label="no")
    board.field("Stages").fill("9")
    board.button("Save material").click()
    expect(board.page.get_by_role("alert")).to_contain_text("stages")
    expect(board.field("Stages")).to_have_attribute("aria-invalid", "true")
    board.field("Stages").fill("3")
    board.button("Save material").click()
    board.says("Saved slabs.")
    settings = system.http.get("/api/materials/slabs").json()["settings"]
    assert (settings["kerf_mm"], settings["stages"], settings["keep_leftovers"]) == (4, 3, False)
    assert settings["weight_classes"] == [{"from_kg": 0, "factor": 0.3}, {"from_kg": 20, "factor": 1}]


def test_a_dead_letter_is_read_and_replayed(board, system):
    system.produce("trimline.orders", [["<b>not an order</b>"]])
    wait_for(lambda: "<b>not an order" in system.http.get("/api/dead-letters").text)

    board.open("dead-letters")
    letter = board.rows("Dead letters").filter(has_text="<b>not an order</b>")
    letter.get_by_text("Message", exact=True).click()
    expect(letter.locator("pre")).to_be_visible()
    letter.get_by_role("button", name="Replay").click()
    board.says("Sent again.")
    board.field("Show").select_option("replayed")
    expect(letter).to_contain_text("Replayed")


def test_a_dead_letter_is_dismissed(board, system):
    system.produce("trimline.orders", [["of no use"]])
    wait_for(lambda: "of no use" in system.http.get("/api/dead-letters").text)

    board.open("dead-letters")
    letter = board.rows("Dead letters").filter(has_text="of no use")
    letter.get_by_role("button", name="Dismiss").click()
    expect(letter).to_have_count(0)
    board.field("Show").select_option("dismissed")
    expect(letter).to_contain_text("Dismissed")


def test_an_outage_and_a_wrong_address_are_explained(board):
    board.expected_statuses = {404, 503}
    board.open("plan?id=p-none")
    board.has_title("Not found")
    board.page.route(
        "**/api/materials", lambda route: route.fulfill(status=503, json={"detail": "The database is away."})
    )
    board.go_to("Materials")
    board.says("The database is away.")
    board.page.unroute("**/api/materials")
    board.button("Try again").click()
    board.has_title("Materials")
