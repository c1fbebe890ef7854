"""The commands that load and drive a running system, against the real services."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from uuid import uuid4

import pytest

from tests.system import wait_for
from tests.tables.files import load
from trimline_services.cli.main import main
from trimline_services.cli.remote.printing import printable

pytestmark = pytest.mark.slow


def test_from_tables_to_a_cut_plan_and_its_leftover(command, material):
    assert "1 added" in load(command, "stock", material, "Reel;Width (m);On hand\nS;2,0;3\n")
    assert "1 added" in load(command, "orders", material, f"Order,Width (mm),Qty\n{material}-A,700,2\n")
    run = command("runs", "start", "--material", material, "--time-limit", "2", "--json")
    (plan,) = run["plans"]
    assert plan in command("runs", "show", run["id"])
    assert run["id"] in command("runs", "list", "--limit", "0")
    assert "proposed" in command("plans", "list", "--material", material)
    assert "verified" in command("plans", "show", plan, "--out", "plan.json", "--cut-sheet", "sheet.html")
    assert json.loads(Path("plan.json").read_text())["layouts"][0]["pieces"] == [f"{material}-A"] * 2
    assert "700" in Path("sheet.html").read_text(encoding="utf-8")

    assert f"{plan}: cut" in command("plans", "confirm", plan)
    assert "600 mm" in command("stock", "list", "--material", material, "--leftovers")
    history = command("stock", "history", "S", "--material", material, "--json")
    assert [entry["reason"] for entry in history] == ["receipt", "reserved", "cut"]
    assert "cut" in command("plans", "cancel", plan, status=2)


def test_what_the_gateway_refuses_is_named_by_row(command, material):
    refusal = load(command, "stock", material, "id,width_mm,count\nS,2000,1\nT,2000,-1\n", status=2)
    assert "stock.csv, row 3, column C (count): must be greater" in refusal
    assert command("stock", "list", "--material", material, "--json") == []
    refusal = load(command, "orders", material, f"id,width_mm,weight_kg\n\n{material}-A,500,900\n", status=2)
    assert "orders.csv, row 3" in refusal
    assert "diameter" in refusal


def test_a_run_that_leaves_an_order_open_ends_with_status_1(command, material):
    load(command, "stock", material, "id,width_mm\nS,2000\n")
    load(command, "orders", material, f"id,width_mm,count\n{material}-A,2400,1\n{material}-B,500,4\n")
    assert "partial" in command("runs", "start", "--material", material, "--time-limit", "2", status=1)
    assert "2,400 mm" in command("orders", "list", "--material", material, "--state", "open")
    assert "withdrawn" in command("orders", "withdraw", f"{material}-A")
    (plan,) = command("plans", "list", "--material", material, "--json")
    assert "cancelled" in command("plans", "cancel", plan["id"])


def test_nothing_is_loaded_by_halves_or_by_a_dry_run(command, material):
    table = f"Order,Width (in),Qty,Plant\n{material}-A,10,2,North\n"
    refusal = load(command, "orders", material, f"{table}{material}-B,wide,2,\n", status=2)
    assert "row 3, column B" in refusal
    assert "nothing was loaded" in refusal
    preview = load(command, "orders", material, table, "--dry-run")
    assert "would give: 1 added" in preview
    assert "(ignored)" in preview
    assert command("orders", "list", "--material", material, "--json") == []
    assert "1 added" in load(command, "orders", material, table)
    assert "1 unchanged" in load(command, "orders", material, table)


def test_a_long_list_is_fetched_page_by_page(command, material):
    load(command, "stock", material, "id,width_mm\n" + "".join(f"S{row},900\n" for row in range(1200)))
    assert "50 of 1,200" in command("stock", "list", "--material", material)
    everything = command("stock", "list", "--material", material, "--limit", "0", "--json")
    assert len({line["id"] for line in everything}) == 1200


def test_setting_a_material_again_keeps_what_is_not_given(command, material):
    assert "changed" in command("materials", "set", material, "--kind", "rolls")
    Path("again.toml").write_text(command("materials", "show", material))
    assert "min_leftover_mm = 300" in Path("again.toml").read_text()
    command("materials", "set", material, "--settings", "again.toml")
    assert material in command("materials", "list")
    assert "--kind: is needed" in command("materials", "set", f"{material} too", status=2)
    assert "p-none" in command("plans", "show", "p-none", status=2)


def test_a_dead_letter_is_shown_as_text_and_replayed(command, system):
    mark = uuid4().hex
    system.produce("trimline.orders", [f"\x1b[2J{mark}".encode()])
    ours = wait_for(
        lambda: [found for found in command("dead-letters", "list", "--json") if mark in found["payload"]]
    )
    assert f"\\x1b[2J{mark}" in command("dead-letters", "show", ours[0]["id"])
    assert "sent again" in command("dead-letters", "replay", ours[0]["id"])
    assert ours[0]["id"] not in command("dead-letters", "list")


def test_a_system_that_is_not_running_is_said_so(capsys):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        assert main(["plans", "list", "--url", f"http://127.0.0.1:{held.getsockname()[1]}"]) == 3
    assert "start the system with `trimline up`" in capsys.readouterr().err
    assert main(["plans", "list", "--url", "localhost:8000"]) == 2
    assert "must be an address" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("answer", "body", "status", "words"),
    [
        (401, b'{"detail": "no", "faults": []}', 2, "does not accept the token in TRIMLINE_TOKEN"),
        (503, b'{"detail": "the database is away", "faults": []}', 3, "the database is away"),
        (200, b"<html>", 3, "not as Trimline's gateway does"),
    ],
)
def test_the_token_is_sent_and_a_refusal_explained(answer, body, status, words, capsys, monkeypatch):
    seen = []

    class Gateway(BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append(self.headers["Authorization"])
            self.send_response_only(answer)
            self.end_headers()
            self.wfile.write(body)

    monkeypatch.setenv("TRIMLINE_TOKEN", "a-planners-token")
    with HTTPServer(("127.0.0.1", 0), Gateway) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        assert main(["runs", "list", "--url", f"http://127.0.0.1:{server.server_port}"]) == status
    assert seen == ["Bearer a-planners-token"]
    assert words in capsys.readouterr().err


def test_only_what_a_terminal_would_obey_is_escaped():
    assert printable("Müller\x1b[31m\r") == "Müller\\x1b[31m\\r"
