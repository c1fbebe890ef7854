"""Files are loaded beside an ERP: as snapshots, as what remains, and with remembered answers."""

from pathlib import Path

from tests.tables.files import load


def test_an_open_quantity_is_what_remains_after_a_cut(command, material):
    orders = f"Order,Width (mm),Open qty\n{material}-A,1000,{{}}\n"
    stock = "Reel No.,Width (mm)\nR1,2000\n"
    load(command, "stock", material, stock)
    load(command, "orders", material, orders.format(5))
    (plan,) = command("runs", "start", "--material", material, "--time-limit", "2", "--json", status=1)[
        "plans"
    ]
    command("plans", "confirm", plan)

    load(command, "orders", material, orders.format(2))
    assert [order["state"] for order in command("orders", "list", "--material", material, "--json")] == [
        "open"
    ]
    assert "cut" in load(command, "stock", material, stock, "--dry-run").partition("warning: ")[2]
    load(command, "stock", material, stock, "--as-of", "2020-01-01T06:00")
    assert sum(line["count"] for line in command("stock", "list", "--material", material, "--json")) == 0


def test_a_dry_run_shows_old_and_new_values_and_a_snapshot_removes_what_is_missing(command, material):
    load(command, "orders", material, f"Order,Width (mm),Qty\n{material}-A,1000,5\n{material}-B,400,1\n")
    table = f"Order,Width (mm),Qty\n{material}-A,650,5\n"
    answer = load(command, "orders", material, table, "--dry-run", "--json")
    assert [(one["label"], one["old"], one["new"]) for one in answer["differences"]] == [
        ("Width", "1,000 mm", "650 mm")
    ]
    assert [one["id"] for one in answer["missing"]] == [f"{material}-B"]
    assert "with --snapshot they would be withdrawn" in load(command, "orders", material, table, "--dry-run")
    assert "1 amended, 1 withdrawn" in load(command, "orders", material, table, "--snapshot")


def test_an_order_that_the_erp_has_closed_is_withdrawn(command, material):
    table = f"Order,Width (mm),Open qty,Status\n{material}-A,100,{{}},Open\n"
    table += f"{material}-B,100,4,{{}}\n{material}-C,9,0,\n"
    assert "2 added" in load(command, "orders", material, table.format(4, "Open"))
    assert "orders.csv: 2 withdrawn" in load(command, "orders", material, table.format(0, "Cancelled"))


def test_a_column_shared_with_the_table_loaded_before_is_asked_about(command, material):
    load(command, "stock", material, "id,Zorb,Width (mm)\nS,IPE200,9000\nT,IPE80,6000\n")
    orders = f"id,Zorb,Width (mm),Qty\n{material}-A,IPE80,900,1\n"
    assert '--column "Zorb=trait"' in load(command, "orders", material, orders, status=2)
    assert "load that file again" in load(command, "orders", material, orders, "--column", "Zorb=trait")


def test_a_mapping_is_saved_by_a_load(command, material):
    table = f"Order,Zorb,Qty\n{material}-A,40,5\n"
    load(command, "orders", material, table, "--column", "B=width cm", "--save-mapping", "erp.toml")
    assert 'Zorb = "width cm"' in Path("erp.toml").read_text()
    assert "1 unchanged" in load(command, "orders", material, table, "--mapping", "erp.toml")
    assert 'no column "Blip"' in load(command, "orders", material, table, "--column", "Blip=id", status=2)


def test_the_board_remembers_answers_for_the_same_headers(material, system):
    def send(route, table, **query):
        return system.http.post(
            f"/api/board/uploads/orders{route}", params=query, content=table.encode()
        ).json()

    header = f"Order,Zorb {material[-8:]},Qty,Status\n"
    answers = {"material": material, "column": "B=width cm", "status": "Z4=plan", "skip": 3}
    assert send("", f"{header}{material}-A,40,5,Z4\nbad,x,1,Open\n", **answers)["added"] == 1
    preview = send(
        "/preview", f"Tuesday\n{header}{material}-B,30,5,Z4\n{material}-C,20,5,Open\n", recall=True
    )
    assert [one["line"]["width_mm"] for one in preview["sample"]] == [300, 200]
    assert preview["remembered"]["material"] == material
    assert send("/preview", f"Due,{header},B,30,5,Z4\n", recall=True)["remembered"] is None
