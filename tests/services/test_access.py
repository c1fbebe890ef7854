import time

import pytest
from fastapi.testclient import TestClient

from trimline import InputError
from trimline_services.gateway import access
from trimline_services.gateway.app import create_app
from trimline_services.runtime.settings import Settings

PLANNER, READER = "planner-token-0123456789", "reader-token-0123456789"


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@pytest.fixture(scope="module")
def guarded_app(tmp_path_factory):
    database_url = f"sqlite:///{tmp_path_factory.mktemp('guarded') / 'trimline.db'}"
    return create_app(Settings(database_url=database_url, planner_token=PLANNER, reader_token=READER))


@pytest.fixture
def guarded(guarded_app):
    return TestClient(guarded_app, base_url="http://mill.test")


def test_off_loopback_a_token_is_demanded():
    for host in ("127.0.0.1", "::1", "localhost"):
        Settings(host=host).require_guarded_gateway()
    Settings(host="0.0.0.0", planner_token=PLANNER).require_guarded_gateway()
    with pytest.raises(InputError, match="TRIMLINE_PLANNER_TOKEN"):
        Settings(host="0.0.0.0").require_guarded_gateway()


def test_every_route_demands_its_role(guarded):
    routes = guarded.get("/openapi.json").json()["paths"]
    guarded_routes = [(method, path) for path in routes for method in routes[path]]
    guarded_routes = [route for route in guarded_routes if route[1] not in ("/healthz", "/api/session")]
    assert len(guarded_routes) > 20
    for method, path in guarded_routes:
        statuses = [
            guarded.request(method, path, headers=headers).status_code
            for headers in ({}, bearer("wrong"), bearer(READER), bearer(PLANNER))
        ]
        assert statuses[:2] == [401, 401], path
        assert statuses[2] == (statuses[3] if method == "get" else 403), path
        assert statuses[3] in (200, 404, 422), path
    assert guarded.get("/healthz").status_code == 200


def test_a_browser_signs_in_and_out(guarded):
    assert guarded.get("/api/session").json() == {"role": None, "token_required": True}
    assert guarded.post("/api/session", json={"token": "wrong"}).status_code == 401
    cookie = guarded.post("/api/session", json={"token": READER}).headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=strict" in cookie
    assert READER not in cookie
    assert (guarded.get("/api/orders").status_code, guarded.post("/api/runs").status_code) == (200, 403)
    guarded.delete("/api/session")
    assert guarded.get("/api/orders").status_code == 401


def test_an_expired_or_altered_cookie_is_worthless(guarded, monkeypatch):
    signature = access.session_cookie(PLANNER).partition(".")[2]
    monkeypatch.setattr(access, "SESSION_SECONDS", -1)
    for cookie in (access.session_cookie(PLANNER), f"{int(time.time()) + 10**6}.{signature}", "nonsense"):
        assert (
            guarded.get("/api/session", headers={"Cookie": f"{access.COOKIE}={cookie}"}).json()["role"]
            is None
        )


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Origin": "http://127.0.0.1"}, 200),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Origin": "http://other.test"}, 403),
        ({"Origin": "http://127.0.0.1:3000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Host": "rebound.test", "Origin": "http://rebound.test"}, 403),
        ({"Host": "127.0.0.1.rebound.test"}, 403),
    ],
)
def test_only_the_gateways_own_pages_can_drive_it(mill, headers, status):
    assert mill.http.post("/api/runs", headers=headers).status_code == status
    assert mill.get("runs")["total"] == (status == 200)


def test_a_token_does_not_let_another_origin_in(guarded):
    answer = guarded.post("/api/runs", headers=bearer(PLANNER) | {"Origin": "http://other.test"})
    assert answer.status_code == 403
