import re
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.services.mill import order
from trimline_services.gateway import guards
from trimline_services.gateway.context import Context
from trimline_services.runtime import metrics
from trimline_services.runtime.limits import MAX_BODY_BYTES, MAX_LINES
from trimline_services.store.database import Database


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"[{]", "line 1, column 3: not valid JSON"),
        (b"{}", "must be a JSON list"),
        (b"[" * 33 + b"]" * 33, "nested too deeply"),
        (b"[" * 100_000, "nested too deeply"),
        (b"[" + b"1," * MAX_LINES + b"1]", "the limit is 250,000"),
        (b"[" + b"[]," * 2_000_000 + b"1]", "too many values"),
        (rb'[{"id": "\ud800", "material": "kraft"}]', "surrogate"),
        (b'[{"id": "A", "material": "kraft", "count": 1, "width_mm": NaN}]', "finite"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_body_past_the_limits_is_refused_with_its_cause(mill, content, cause):
    answer = mill.http.post("/api/orders", content=content)
    assert answer.status_code == 422
    assert cause in answer.json()["detail"]


def test_a_body_that_is_too_large_is_refused_unread(mill, monkeypatch):
    announced = mill.http.post(
        "/api/orders", content=b"[]", headers={"Content-Length": str(MAX_BODY_BYTES + 1)}
    )
    assert (announced.status_code, "64 MB" in announced.text) == (413, True)
    monkeypatch.setattr(guards, "MAX_BODY_BYTES", 100)
    assert mill.http.post("/api/orders", content=iter([b" " * 60] * 2)).status_code == 413


def test_bad_addresses_are_answered_like_other_faults(mill):
    assert mill.refused(422, "GET", "orders?limit=1001") == ["limit: must be less than or equal to 1000"]
    mill.refused(422, "GET", "orders?search=%00")
    for path in ("nothing", "runs/x", "plans/x", "orders/x", "stock?material=x"):
        mill.refused(404, "GET", path)


def test_without_its_database_the_gateway_says_so(mill, app, tmp_path):
    app.state.context = Context(
        app.state.context.settings, Database(f"sqlite:///{tmp_path}/gone/trimline.db")
    )
    assert "database is away" in mill.refused(503, "POST", "orders", [order("A")])[0]
    assert mill.http.get("/healthz").status_code == 503
    assert 'trimline_ready{service="gateway"} 0.0' in mill.http.get("/metrics").text


def test_metrics_show_the_state_of_the_books(mill):
    mill.post("orders", [order("A"), order("B")])
    text = mill.http.get("/metrics").text
    assert 'trimline_orders{service="gateway",state="open"} 2.0' in text
    assert {family.name for family in text_string_to_metric_families(text) if family.samples} >= set(
        metrics.STATE
    )


def test_the_manual_and_the_reference_page_cover_every_route(mill):
    manual = (Path(__file__).parents[2] / "docs" / "api.md").read_text()
    page = mill.http.get("/docs")
    assert "<script" not in page.text
    for path, operations in mill.http.get("/openapi.json").json()["paths"].items():
        for method in operations:
            assert f"{method.upper()} {path}<" in page.text
            documented = re.sub(r"\{(\w+)\}", lambda name: name[1].upper(), path)
            assert f"`{method.upper()} {documented}" in manual
