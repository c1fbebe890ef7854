"""A few small order books, and the audit that every fault test ends with."""

import itertools
from collections import Counter

import trimline
from tests.services.mill import order, pieces_planned, reel
from trimline_services.runtime import topics

TIME_LIMIT_S = 60
"""These books are solved in a fraction of a second, so no machine is slow enough to skip a step."""

_SETTINGS = {"min_leftover_mm": 100, "setup_cost": 900}
"""A cost for each knife setting is what takes a book as far as the MILP solver."""
_COUNTS_BY_WIDTH = {1100: 5, 730: 4, 540: 3}
_REELS = 20
_days = itertools.count(1)


class Day:
    """Materials of its own on a running system, each with stock. Orders are placed by the test."""

    def __init__(self, system, materials=3):
        self.system = system
        number = next(_days)
        self.materials = [f"day{number}-grade{grade}" for grade in range(materials)]
        self.orders = [
            order(f"{material}-{width}", width, count, material)
            for material in self.materials
            for width, count in _COUNTS_BY_WIDTH.items()
        ]
        self.ordered = {line["id"]: line["count"] for line in self.orders}
        self.letters_before = system.get("/api/dead-letters")["total"]
        for material in self.materials:
            self.define(material)
        system.post("/api/stock", [reel("jumbo", 2500, _REELS, material) for material in self.materials])

    def define(self, material, **settings):
        self.system.call(
            "PUT", f"/api/materials/{material}", {"kind": "rolls", "settings": _SETTINGS | settings}
        )

    def place_orders(self):
        """Half by HTTP and half by Kafka."""
        self.system.post("/api/orders", self.orders[::2])
        self.system.produce(topics.ORDERS, self.orders[1::2])

    def request_run(self, time_limit_s=TIME_LIMIT_S):
        return self.system.post("/api/runs", {"time_limit_s": time_limit_s})["id"]

    def start(self, time_limit_s=TIME_LIMIT_S):
        self.place_orders()
        return self.request_run(time_limit_s)

    def plans(self):
        """Those that are not cancelled."""
        return [
            self.system.get(f"/api/plans/{plan['id']}")
            for material in self.materials
            for plan in self.system.get("/api/plans", material=material)["items"]
            if plan["state"] != "cancelled"
        ]

    def audit(self, run, dead_letters=0):
        """Waits for the run's end, checks the books, cuts every plan, and checks them again."""
        system = self.system
        system.plans_of(run)
        assert system.get(f"/api/runs/{run}")["failures"] == []
        plans = self.plans()
        assert all(trimline.check(plan["problem"], plan["plan"]).ok for plan in plans)
        self._check_books(plans)
        assert system.run() == [], "a later run found something left to plan"

        cut = [system.post(f"/api/plans/{plan['id']}/confirm") for plan in plans]
        assert [warning for plan in cut for warning in plan.pop("warnings")] == []
        assert {system.get(f"/api/orders/{name}")["state"] for name in self.ordered} == {"cut"}
        self._check_books(self.plans())
        system.consume(topics.PLANS, until=lambda messages: _are_the_latest(cut, messages))
        assert system.get("/api/dead-letters")["total"] == self.letters_before + dead_letters

    def _check_books(self, plans):
        assert pieces_planned(plans) == self.ordered
        for material in self.materials:
            self._check_stock(material, [plan for plan in plans if plan["material"] == material])
        assert self.system.get("/api/ledger/balance")["differences"] == []

    def _check_stock(self, material, plans):
        """Reckons the stock from the plans' layouts alone, and compares the stock list and the ledger."""
        reels, offcuts = Counter(), 0
        for plan in plans:
            for layout in plan["plan"]["layouts"]:
                reels[plan["state"]] += layout["count"]
                offcuts += layout["count"] * (plan["state"] == "cut" and _leaves_offcut(plan, layout))
        stock = {line["id"]: line for line in self.system.get("/api/stock", material=material)}
        entries = self.system.get("/api/ledger", material=material, limit=1000)["items"]
        for name, line in stock.items():
            own = [entry for entry in entries if entry["stock"] == name]
            assert sum(entry["change"] for entry in own) == line["count"]
            assert sum(entry["reserved_change"] for entry in own) == line["reserved"]
        jumbo = stock.pop("jumbo")
        assert (jumbo["count"], jumbo["reserved"]) == (_REELS - reels["cut"], reels["proposed"])
        assert sum(line["count"] for line in stock.values()) == offcuts


def _leaves_offcut(plan, layout):
    widths = {line["id"]: line["width_mm"] for line in plan["problem"]["orders"] + plan["problem"]["stock"]}
    rest = widths[layout["stock"]] - sum(widths[name] for name in layout["pieces"])
    return rest >= _SETTINGS["min_leftover_mm"]


def _are_the_latest(plans, messages):
    latest = {message["id"]: message for message in messages}
    return all(latest.get(plan["id"]) == plan for plan in plans)
