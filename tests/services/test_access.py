from dataclasses import replace

import pytest
from fastapi.testclient import TestClient
from pydantic import SecretStr

from tests.services.mill import order, reel
from trimline import InputError
from trimline_services.gateway import access, slowing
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
def guarded(guarded_app, monkeypatch):
    monkeypatch.setattr(slowing, "SECONDS_A_GUESS", 0)
    guarded_app.state.slowing = slowing.Slowing()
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


def role_by_cookie(client, cookie):
    return client.get("/api/session", headers={"Cookie": f"{access.COOKIE}={cookie}"}).json()["role"]


def cookie_for(client, token):
    return client.post("/api/session", json={"token": token}).cookies[access.COOKIE]


def test_a_cookie_ends_with_its_session_its_time_or_its_token(guarded, guarded_app, monkeypatch):
    copied = cookie_for(guarded, PLANNER)
    assert (role_by_cookie(guarded, copied), role_by_cookie(guarded, copied[1:])) == ("planner", None)
    guarded.delete("/api/session")
    assert role_by_cookie(guarded, copied) is None
    cookie, context = cookie_for(guarded, PLANNER), guarded_app.state.context
    monkeypatch.setattr(access, "SESSION_SECONDS", -1)
    assert role_by_cookie(guarded, access.session_cookie(PLANNER, context)) is None
    settings = context.settings.model_copy(update={"planner_token": SecretStr(PLANNER + "-new")})
    guarded_app.state.context = replace(context, settings=settings)
    role = role_by_cookie(guarded, cookie)
    guarded_app.state.context = context
    assert role is None


def add_user(client, name, role):
    return client.post("/api/users", json={"name": name, "role": role}, headers=bearer(PLANNER)).json()[
        "token"
    ]


def test_each_role_makes_only_its_own_changes(guarded):
    tokens = {role: add_user(guarded, f"a {role}", role) for role in ("reader", "operator", "erp", "planner")}
    routes = guarded.get("/openapi.json").json()["paths"]
    changes = [(method, path) for path in routes for method in routes[path] if method != "get"]
    changes = [change for change in changes if change[1] != "/api/session"]
    allowed = {
        role: {
            path
            for method, path in changes
            if guarded.request(method, path, headers=bearer(token)).status_code != 403
        }
        for role, token in tokens.items()
    }
    assert allowed["reader"] == set()
    assert allowed["operator"] == {"/api/plans/confirm", "/api/plans/{id}/confirm"}
    assert {path.split("/")[2] for path in allowed["erp"]} == {"orders", "stock"}
    assert allowed["planner"] == {path for _, path in changes}


def test_changes_bear_their_authors_name_until_and_after_the_user_goes(guarded):
    token = add_user(guarded, "night feed", "erp")
    guarded.put("/api/materials/kraft", json={"kind": "rolls"}, headers=bearer(PLANNER))
    guarded.post("/api/orders", json=[order("A"), order("A", count=3)], headers=bearer(token))
    guarded.post("/api/stock", json=[reel()], headers=bearer(token))
    cookie = cookie_for(guarded, token)
    assert guarded.get("/api/session").json()["name"] == "night feed"
    assert token not in guarded.get("/api/users").text
    again = guarded.post("/api/users", json={"name": "Night Feed", "role": "erp"}, headers=bearer(PLANNER))
    assert again.status_code == 409
    guarded.delete("/api/users/night feed", headers=bearer(PLANNER))
    assert (
        guarded.get("/api/orders", headers=bearer(token)).status_code,
        role_by_cookie(guarded, cookie),
    ) == (401, None)
    history = guarded.get("/api/orders/A", headers=bearer(READER)).json()["history"]
    assert [(one["author"], one["action"], one["detail"]) for one in history] == [
        ("night feed", "added", None),
        ("night feed", "amended", "count from 2 to 3"),
    ]
    assert guarded.get("/api/ledger", headers=bearer(READER)).json()["items"][0]["author"] == "night feed"


def test_users_need_a_gateway_that_asks_for_tokens(mill):
    assert "TRIMLINE_PLANNER_TOKEN" in mill.refused(409, "POST", "users", {"name": "a", "role": "erp"})[0]


def test_wrong_tokens_take_turns_and_a_right_one_never_waits(guarded, guarded_app, monkeypatch):
    monkeypatch.setattr(slowing, "SECONDS_A_GUESS", 0.25)
    queue = slowing.Slowing(clock=lambda: 0.0)
    guarded_app.state.slowing = queue
    waits = [queue.turn("testclient") for _ in range(48)]
    assert (waits[7], waits[8], waits[-1], queue.turn("another")) == (0, 0.25, 10, 0)
    assert guarded.get("/api/orders", headers=bearer("wrong")).status_code == 429
    assert guarded.get("/api/session", headers=bearer("wrong")).status_code == 429
    assert guarded.post("/api/session", json={"token": "wrong"}).status_code == 429
    assert guarded.get("/api/orders", headers=bearer(READER)).status_code == 200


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
