"""The planner's commands, against a gateway in this process."""

import json
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from tests.services.mill import on_sqlite, order, reel
from trimline_services.cli.main import main
from trimline_services.cli.remote import client

pytestmark = on_sqlite

LAYOUTS = [
    {"stock": "jumbo", "count": 1, "pieces": ["A", "A"]},
    {"stock": "jumbo", "count": 2, "pieces": ["B"]},
]


@pytest.fixture
def command(mill, app, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(client.httpx, "Client", lambda base_url, **_: TestClient(app, base_url=base_url))
    mill.define(settings={"min_leftover_mm": 300})
    mill.post("stock", [reel(heat="H7")])
    mill.post("orders", [order("A", due="2020-01-01"), order("B", 600)])
    mill.by_hand(LAYOUTS)

    def run(words, status=0):
        assert main(words.split()) == status
        printed = capsys.readouterr()
        return printed.out + printed.err

    return run


def test_part_of_a_plan_is_confirmed_traced_and_reversed(mill, command):
    assert "partly cut" in command("plans confirm 1 --layouts 1 2:1 --reference WO-1")
    assert mill.get("plans/1")["cut_counts"] == [1, 1]
    assert "jumbo" in command("plans trace L1E2-1")
    assert "P1E2-1-2" in command("plans trace --heat H7")
    command("plans reverse 1 --layouts 1")
    Path("cut.json").write_text(
        json.dumps({"layouts": [{"index": 0, "products": [{"order": "A", "count": 1}]}]})
    )
    assert "warning: 1 pieces are booked" in command("plans confirm 1 --actuals cut.json")
    assert "reversed" in command("users history --plan 1")
    command("plans show 1 --labels labels.csv")
    assert "L1E2-1/2" in Path("labels.csv").read_text(encoding="utf-8")
    assert "give one plan" in command("plans confirm 1 2 --layouts 1", status=2)
    assert "balances" in command("books audit")
    assert "Late (t)" in command("books overview")
    assert "plans 0" in command("books archive --before 2020-01-01")


def test_a_plan_is_edited_planned_again_and_tried(mill, command):
    Path("plan.json").write_text(json.dumps({"layouts": LAYOUTS[::-1]}))
    assert "The layouts verify" in command("plans edit 1 plan.json --dry-run")
    assert "edition 3" in command("plans edit 1 plan.json")
    run = command("plans replan 1 --keep 2 --no-wait").strip()
    assert mill.get("plans/1")["plan"]["layouts"] == LAYOUTS[:1]
    assert "cancelled" in command(f"runs cancel {run}")
    Path("rush.json").write_text(json.dumps({"orders": [order("rush")]}))
    run = command("runs start --what-if rush.json --no-wait").strip()
    (trial,) = mill.finish(run)
    assert "would replace" in command(f"runs show {run}")
    assert "proposed" in command(f"plans adopt {trial['number']}")
    assert command("plans cancel 1 2").count("cancelled") == 2


def test_lists_are_filtered_exported_and_emptied(mill, command):
    assert [line["id"] for line in json.loads(command("orders list --overdue --json"))] == ["A"]
    command("orders list --sort width_mm --descending --export orders.csv")
    assert Path("orders.csv").read_text(encoding="utf-8-sig").splitlines()[1].startswith("B,kraft")
    assert "sort" in command("stock list --sort nonsense --export stock.xlsx", status=2)
    assert "2 withdrawn" in command("orders withdraw A B")
    assert "no longer fits" in command("stock delete jumbo --material kraft")
    assert "was withdrawn" in command("plans list --changed-since 2020-01-01")
    command("plans cancel 1")
    assert "deleted" in command("materials delete kraft")
    mill.by_kafka(b"junk")
    assert "dismissed" in command(f"dead-letters dismiss {mill.get('dead-letters')['items'][0]['id']}")
