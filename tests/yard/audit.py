"""Compares Trimline's books with the yard."""

from collections import Counter

import pytest

from tests.yard.model import MATERIALS, size_of

_BOOKKEEPING = ("reserved", "value", "parent", "plan", "as_of", "added_at", "archived")


def proposed_plans(site):
    """Those with layouts, oldest first."""
    listed = site.listed("plans", state="proposed")[::-1]
    return [site.get(f"plans/{plan['id']}") for plan in listed if plan["layouts"]]


def uncut_layouts(plan):
    """Each layout's position, the layout, and how many runs of it are still to be cut."""
    layouts = plan["plan"]["layouts"]
    cut = plan["cut_counts"] or [0] * len(layouts)
    runs = [layout.get("count", 1) - done for layout, done in zip(layouts, cut, strict=True)]
    return [(index, layout, runs[index]) for index, layout in enumerate(layouts) if runs[index]]


def stock_on_the_books(site):
    return {line["id"]: line for name in MATERIALS for line in site.get("stock", material=name)}


def read_labels(site, yard):
    """The leftovers on the floor take the ids that the books have for pieces of their sizes."""
    new = [line for name, line in stock_on_the_books(site).items() if name not in yard.stock or line["plan"]]
    for line in new:
        known = yard.stock.get(line["id"], {"count": 0})["count"]
        for _ in range(line["count"] - known):
            piece = (line["material"], *(pytest.approx(side, abs=0.01) for side in size_of(line)))
            assert piece in yard.unlabelled, f"the books have a leftover that the yard lacks: {line}"
            yard.unlabelled.remove(piece)
        if line["count"] > known:
            facts = {name: value for name, value in line.items() if name not in _BOOKKEEPING}
            yard.stock[line["id"]] = {name: value for name, value in facts.items() if value is not None}
    assert yard.unlabelled == [], "the yard has leftovers that the books lack"


def check_stock(site, yard, plans):
    """The counts and sizes are the yard's, and what is reserved is what the plans are still to cut."""
    books, promised = stock_on_the_books(site), Counter()
    counted = {name: (line["count"], size_of(line)) for name, line in books.items() if line["count"]}
    lying = {name: (one["count"], size_of(one)) for name, one in yard.stock.items() if one["count"]}
    for name in counted.keys() | lying.keys():
        assert counted.get(name) == lying.get(name), _story_of(site, yard.stock.get(name) or books[name])
    for plan in plans:
        for _, layout, runs in uncut_layouts(plan):
            promised[layout["stock"]] += runs
    assert {name: line["reserved"] for name, line in books.items() if line["reserved"]} == promised
    assert all(pieces <= yard.stock[name]["count"] for name, pieces in promised.items())
    assert site.get("ledger/balance")["differences"] == []


def _story_of(site, line):
    entries = site.listed("ledger", material=line["material"], stock=line["id"])[-25:]
    return "\n".join(map(str, [f"the yard has {line}, and the ledger ends:", *entries]))


def check_orders(site, yard, plans, *, all_planned=False):
    """Every order is there as it was last sent, with what is made and planned of it, and no more."""
    books, planned = {line["id"]: line for line in site.listed("orders")}, Counter()
    assert books.keys() == yard.orders.keys(), "an acknowledged order is lost, or one is invented"
    for plan in plans:
        for _, layout, runs in uncut_layouts(plan):
            planned.update(yard.products(layout, runs))
    for name, order in yard.orders.items():
        line, told = books[name], f"the yard has {order}, and the books {books[name]}"
        assert line["planned"] == pytest.approx(planned[name], abs=0.01), told
        if order.withdrawn:
            assert (line["state"], planned[name]) == ("withdrawn", 0), told
            continue
        assert line["width_mm"] == order.width_mm, told
        assert line["cut"] == pytest.approx(order.made, abs=0.01), told
        met = order.is_met_by(order.made + planned[name])
        # A snapshot leaves out a finished order, and so withdraws it if it overtakes the last confirmation.
        overtaken = line["state"] == "withdrawn" and not order.is_open
        assert overtaken or line["state"] == ("open" if not met else "planned" if planned[name] else "cut"), (
            told
        )
        if "count" in line:
            assert order.made + planned[name] <= order.amount, f"it is planned twice: {told}"
        if all_planned:
            assert met or line["reason"], f"a run has passed it over: {told}"


def check_announcements(site):
    """The last message about each plan is the plan as it now is."""
    plans = [site.get(f"plans/{plan['id']}") for plan in site.listed("plans")]

    def all_told(messages):
        latest = {message["id"]: message for message in messages}
        return all(latest.get(plan["id"]) == plan for plan in plans)

    site.system.consume("trimline.plans", until=all_told)
