"""The days of a mill: the ERP exports, the planner steers, the floor cuts, and Trimline is killed."""

import csv
import io
import itertools
import random
from collections import Counter
from functools import partial

from tests.yard import audit
from tests.yard.erp import Erp
from tests.yard.model import MATERIALS, PAPER, STEEL, Yard, now

_TIME_LIMIT = {"time_limit_s": 0.3}
_STEPS_A_DAY = 35
"""Roughly how many can be struck by a kill."""


class Month:
    """On a real site the seed fixes the choices, but not the plans. `done` counts what happened."""

    def __init__(self, site, seed):
        self.site, self.yard, self.random, self.done = site, Yard(), random.Random(seed), Counter()
        self.erp = Erp(site, self.yard, self.random, self.done)
        self._references = (f"cut-{number}" for number in itertools.count(1))
        for name, definition in {**MATERIALS, "idle": {"kind": "rolls"}}.items():
            site.call("PUT", f"materials/{name}", definition)

    def play(self, days, kills, on_evening=None):
        """Goes on beyond `days` until every kill has been dealt."""
        site = self.site
        while self.done["days"] < days or site.kills_due:
            day = self.done["days"] + 1
            site.kills_due += (kills * day // days - kills * (day - 1) // days) * (day <= days)
            site.kill_chance = site.kills_due / _STEPS_A_DAY if day < days else 1
            self.play_a_day()
            if on_evening:
                on_evening(day)
        site.wait_for_the_blow()
        audit.check_announcements(site)

    def play_a_day(self):
        self.done["days"] += 1
        self._morning()
        self._planning()
        self._shift()
        self._evening()

    def _morning(self):
        erp = self.erp
        erp.take_deliveries()
        if self.done["days"] > 1:
            erp.scrap_something()
            erp.amend_an_order()  # Before the new ones come: one withdrawn unsent would never be heard of.
        erp.take_orders(PAPER, PAPER, STEEL)
        erp.send(erp.read(), "fresh")
        self.yard.gone_today.clear()
        erp.repeat_an_export()
        self._catch_up()
        # A plan that is wrongly not flagged stays, and then fails the audit or breaks on the floor.
        for plan in audit.proposed_plans(self.site):
            if plan["changed"] or plan["changed_orders"]:
                self.site.post(f"plans/{plan['id']}/cancel")
                self.done["changed plans cancelled"] += 1

    def _planning(self):
        excluded = self.random.choice(self.yard.on_hand(STEEL))["id"]
        earlier = {plan["id"] for plan in audit.proposed_plans(self.site)}
        self._run("runs", exclude_stock=[excluded])
        self.done["runs without a coil"] += 1
        plans = self._audit(all_planned=True)
        for plan in (plan for plan in plans if plan["id"] not in earlier):
            assert excluded not in {layout["stock"] for layout in plan["plan"]["layouts"]}
        decisions = (self._edit, self._keep_and_replan, self._what_if, partial(self._what_if, adopt=True))
        for decide in decisions[self.done["days"] % 2 :: 2]:
            if plans:
                decide(plans)
                plans = self._audit()

    def _edit(self, plans):
        """Turns the layouts round, and takes a roll or a coil out."""
        if not (uncut := [plan for plan in plans if not plan["cut_counts"]]):
            return
        plan = self.random.choice(uncut)
        layouts = plan["plan"]["layouts"][::-1]
        if len(layouts[0].get("pieces", ())) > 1:
            layouts[0] = layouts[0] | {"pieces": layouts[0]["pieces"][1:]}
        elif len(layouts) > 1:
            del layouts[0]
        edited = self.site.call("PUT", f"plans/{plan['id']}/layouts", layouts)
        assert [one["stock"] for one in edited["plan"]["layouts"]] == [one["stock"] for one in layouts]
        self.done["plans edited"] += 1

    def _keep_and_replan(self, plans):
        """With a rush order, which the planner types in."""
        plan = self.random.choice(plans)
        index, layout, runs = self.random.choice(audit.uncut_layouts(plan))
        rush = self.erp.new_order(plan["material"])
        self.yard.orders[rush.id] = rush
        self.site.post("orders", [rush.line()])
        self._run(f"plans/{plan['id']}/replan", keep=[index])
        standing = [
            (one["stock"], self.yard.products(one, left))
            for after in audit.proposed_plans(self.site)
            for _, one, left in audit.uncut_layouts(after)
        ]
        assert (layout["stock"], self.yard.products(layout, runs)) in standing, "the kept layout is gone"
        self.done["plans kept and planned again"] += 1

    def _what_if(self, plans, adopt=False):
        rush = self.erp.new_order(PAPER)
        rush.remaining = False
        run = self._run("runs", material=PAPER, what_if={"orders": [rush.line()]})
        assert self._audit() == plans, "a trial has changed a plan"
        (trial,) = self.site.listed("plans", run=run)
        assert trial["state"] == "trial"
        self.done["what-ifs"] += 1
        if adopt:
            self.site.post(f"plans/{trial['id']}/adopt", once=True)
            self.yard.orders[rush.id] = rush
            self.done["what-ifs adopted"] += 1

    def _shift(self):
        """An export that is read before the cuts arrives among their reports; one read after them may too."""
        erp, plans = self.erp, audit.proposed_plans(self.site)
        # A delivery that just makes up for a cut looks like an ERP that has not heard of the cut.
        if not (read_again := self.random.random() < 0.3):
            erp.take_deliveries()
        erp.take_orders(self.random.choice([PAPER, STEEL]))
        stale = erp.read()
        self._confirm_by_mistake(plans, stale)
        reports = [report for plan in plans for report in self._cut_some_of(plan)]
        news = [partial(self._report, *report) for report in reports + reports[:1]]
        news += [partial(erp.send, stale, "stale"), erp.repeat_an_export]
        if read_again:
            news.append(partial(erp.send, erp.read(), "ahead of the confirmations"))
        for tell in self.random.sample(news, len(news)):
            tell()

    def _confirm_by_mistake(self, plans, unsent):
        untouched = [
            (plan["id"], index)
            for plan in plans
            for index, layout, runs in audit.uncut_layouts(plan)
            if runs == layout.get("count", 1)
        ]
        if untouched:
            plan, index = self.random.choice(untouched)
            chosen = {"layouts": [{"index": index}]}
            self.site.post(f"plans/{plan}/confirm", chosen | {"reference": next(self._references)})
            if self.random.random() < 0.5:
                self.erp.repeat_an_export(but=unsent)
            self.site.post(f"plans/{plan}/reverse", chosen, once=True)
            self.done["confirmations reversed"] += 1

    def _cut_some_of(self, plan):
        """Cuts in the yard, and gives the reports that are still to be sent."""
        widths = {order["id"]: order["width_mm"] for order in plan["problem"]["orders"]}
        for position, (index, layout, left) in enumerate(audit.uncut_layouts(plan)):
            if position and self.random.random() < 0.3:
                continue
            runs = self.random.choice([left, self.random.randint(1, left)])
            made, rest = self.yard.products(layout, runs), self.yard.rest_of(layout)
            assert all(self.yard.orders[name].width_mm == widths[name] for name in made), "of an old size"
            cut = {"index": index, "count": runs}
            if self.random.random() < 0.3:
                cut["products"] = [self._shortfall(plan, made)]
            if rest and plan["material"] == STEEL and self.random.random() < 0.5:
                rest = rest[0], round(0.9 * rest[1], 1)
                cut["leftovers"] = [{"id": self._label_of_end(plan, layout), "length_m": rest[1]}]
                self.done["leftovers measured"] += 1
            self.yard.cut(layout["stock"], runs, made, rest)
            self.done["pieces of stock cut"] += runs
            yield plan["id"], {"reference": next(self._references), "at": now(), "layouts": [cut]}

    def _shortfall(self, plan, made):
        name = self.random.choice(sorted(made))
        made[name] = round(0.85 * made[name]) if plan["material"] == STEEL else made[name] - 1
        self.done["shortfalls"] += 1
        return {"order": name, "weight_kg" if plan["material"] == STEEL else "count": made[name]}

    def _label_of_end(self, plan, layout):
        text = self.site.answer("GET", f"plans/{plan['id']}/files/label-list").content.decode("utf-8-sig")
        labels = csv.DictReader(io.StringIO(text))
        (name,) = [
            one["Stock id"] for one in labels if one["Stock id"] and one["Cut from"] == layout["stock"]
        ]
        return name

    def _report(self, plan, confirmation):
        if self.random.random() < 0.6:
            self.site.produce("trimline.confirmations", [{"plan": plan, **confirmation}])
        else:
            self.site.post(f"plans/{plan}/confirm", confirmation)
        self.done["confirmations"] += 1

    def _evening(self):
        self._catch_up()
        audit.read_labels(self.site, self.yard)
        self._audit()

    def _audit(self, **demands):
        assert self.site.listed("dead-letters") == []
        plans = audit.proposed_plans(self.site)
        audit.check_stock(self.site, self.yard, plans)
        audit.check_orders(self.site, self.yard, plans, **demands)
        self.done["audits"] += 1
        return plans

    def _catch_up(self):
        """A run starts only when all that Kafka has acknowledged is in the books."""
        self._run("runs", strikes=0, material="idle")

    def _run(self, path, strikes=4, **options):
        self.site.post(path, _TIME_LIMIT | options, once=path != "runs")
        self.site.let_runs_work(strikes)
        latest = self.site.get("runs", limit=1)["items"][0]["id"]
        assert self.site.get(f"runs/{latest}")["failures"] == []
        return latest
