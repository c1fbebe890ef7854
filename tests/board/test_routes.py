"""What the board's own routes promise, without a browser."""

import re

import pytest

from trimline.kinds import KIND_NAMES, example_of, kind_named

ORDERS = b"Order,Width (mm),Qty\nroutes-1,500,2\nroutes-2,600,3\n"


def test_the_page_and_its_modules_are_served_and_revalidated(system):
    page = system.http.get("/")
    assert "default-src 'self'" in page.headers["content-security-policy"]
    [script] = re.findall(r'<script type="module" src="(.+?)"', page.text)
    module = system.http.get(f"/{script}")
    assert module.headers["content-type"].startswith("text/javascript")
    assert page.headers["cache-control"] == module.headers["cache-control"] == "no-cache"


def test_the_routes_are_not_in_the_public_description(system):
    assert "/api/board" not in system.http.get("/openapi.json").text


@pytest.mark.parametrize("name", KIND_NAMES)
def test_every_field_of_a_kind_has_a_proper_control(system, name):
    described, kind = system.http.get("/api/board/catalogue").json()["kinds"][name], kind_named(name)
    models = {"settings": kind.settings_type, "orders": kind.order_type, "stock": kind.stock_type}
    for part, model in models.items():
        assert [field["name"] for field in described[part]] == list(model.model_fields)
        assert "json" not in {field["control"] for field in described[part]}


def test_an_example_replaces_nothing(system):
    first = example_of("rolls")["orders"][0]["id"]
    system.http.put("/api/materials/precious", json={"kind": "rolls"})
    own = [
        {"id": f"X{number}-{first}", "material": "precious", "width_mm": 5, "count": 1} for number in (1, 2)
    ]
    system.http.post("/api/orders", json=own).raise_for_status()

    loaded = {system.http.post("/api/board/examples/rolls").json()["material"] for _ in range(2)}

    open_orders = {one["id"]: one["open_orders"] for one in system.http.get("/api/materials").json()}
    assert open_orders["precious"] == 2
    assert [open_orders[material] for material in loaded] == [len(example_of("rolls")["orders"])] * 2


def test_a_file_with_a_fault_is_not_loaded_even_without_a_preview(system):
    system.http.put("/api/materials/routes", json={"kind": "rolls"})
    query = {"name": "orders.csv", "material": "routes"}
    answer = system.http.post(
        "/api/board/uploads/orders", params=query, content=ORDERS + b"routes-3,wide,1\n"
    )
    assert answer.status_code == 422
    assert "orders.csv, row 4, column B" in answer.json()["faults"][0]
    assert system.http.get("/api/orders", params={"material": "routes"}).json()["total"] == 0


def test_a_fault_that_only_the_material_shows_is_named_by_its_row(system):
    system.http.put("/api/materials/unwound", json={"kind": "rolls"})
    content = b"Week 12\n\nOrder,Width (mm),Weight (kg)\nunwound-1,500,2000\n"
    answer = system.http.post(
        "/api/board/uploads/orders/preview", params={"material": "unwound"}, content=content
    )
    [fault] = answer.json()["faults"]
    assert fault["place"] == "row 4"
    assert "outer diameter" in fault["cause"]


def test_a_trial_takes_no_text_for_a_path(system, tmp_path):
    file = tmp_path / "problem.json"
    file.write_bytes(system.http.get("/api/board/examples/rolls/problem.json").content)
    answer = system.http.post("/api/board/trials/solve", params={"time_limit_s": 1}, json=str(file))
    assert (answer.status_code, answer.json()["faults"]) == (422, ["problem: must be a JSON object"])


def test_a_trial_draws_no_plan_that_fails_its_check(system):
    problem = example_of("rolls")
    layout = {"stock": problem["stock"][0]["id"], "count": 1, "pieces": [problem["orders"][0]["id"]] * 50}
    trial = {"problem": problem, "plan": {"kind": "rolls", "layouts": [layout]}}
    answer = system.http.post("/api/board/trials/view", json=trial)
    assert answer.status_code == 422
    assert answer.json()["faults"][0].startswith("layouts[0]")
