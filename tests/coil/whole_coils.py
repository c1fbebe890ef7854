"""Tiny problems of whole coils, and their best plan by trying every one on the verifier."""

import math
import random
from itertools import product

import trimline
from tests.coil.problems import PRICES, order
from trimline.checking import certifier_of
from trimline.coil.plan import CoilLayout, CoilPlan, Section
from trimline.core.problem import urgency_tiers

RULES = (
    "lines",
    "hours",
    "max_trim",
    "max_strips",
    "head_and_tail",
    "max_weight",
    "optional",
    "product_limits",
    "one_sided",
    "gauges",
    "grades",
    "profit",
    "urgency",
    "counts",
)


def tiny_yard(seed, rules):
    """Three orders on two or three coils, with the named rules in play."""
    chance = random.Random(f"{seed}/{sorted(rules)}")
    stock = [
        {"id": f"c{at}", "width_mm": chance.choice((1000, 1150.5)), "weight_kg": chance.randint(3000, 6000)}
        for at in range(2)
    ]
    orders = [
        order(f"o{at}", round(chance.uniform(230, 520), 1), chance.randint(900, 2900), tolerance=0.15)
        for at in range(3)
    ]
    settings = {
        "goal": "least_loss",
        "thickness_mm": 1,
        "edge_trim_mm": 4,
        "max_sections": 1,
        "rewind": False,
    }
    _add_machine_rules(chance, rules, settings, stock)
    _add_order_rules(chance, rules, settings, stock, orders)
    if "counts" in rules:
        stock = [stock[0] | {"count": 3}]
        for line in orders:
            line.pop("grade", None)
    return trimline.load_problem({"kind": "coil", "orders": orders, "stock": stock, "settings": settings})


def _add_machine_rules(chance, rules, settings, stock):
    if {"lines", "hours"} & set(rules):
        settings["lines"] = [
            {"id": "A", "max_width_mm": 1100, "min_strip_mm": 260, "speed_m_min": 30, "setup_minutes": 10},
            {"id": "B", "max_coil_kg": 5700, "edge_trim_mm": 15, "speed_m_min": 20, "setup_minutes": 20},
        ]
    if "hours" in rules:
        for line in settings["lines"]:
            line["hours"] = chance.choice((0.6, 0.9, 1.3))
    if "max_trim" in rules:
        settings["max_trim_mm"] = chance.choice((120, 220))
    if "max_strips" in rules:
        settings["max_strips"], stock[0]["max_strips"] = 3, 2
    if "head_and_tail" in rules:
        settings |= {"head_loss_m": 12, "tail_loss_m": 5.5, "min_section_m": 350}


def _add_order_rules(chance, rules, settings, stock, orders):
    first, second, third = orders
    if "max_weight" in rules:
        first["max_weight_kg"] = first["weight_kg"] * chance.choice((1.05, 1.6))
    if "optional" in rules:
        third |= {"optional": True, "width_mm": chance.randint(150, 260)}
    if "product_limits" in rules:
        first |= chance.choice(({"max_coil_kg": 900}, {"max_outer_diameter_mm": 800}, {"max_kg_per_mm": 2.5}))
        second |= chance.choice(({"min_coil_kg": 600}, {"min_length_m": 200}, {"min_kg_per_mm": 1.9}))
    if "one_sided" in rules:
        first["under_tolerance"], second["over_tolerance"] = 0, 0.6
    if "gauges" in rules:
        stock[1]["thickness_mm"] = 1.2
        first |= {"thickness_mm": 1.1, "thickness_tolerance_mm": chance.choice((0.1, 0.3))}
    if "grades" in rules:
        stock[0]["grade"], stock[1]["grade"], second["grade"] = "A", "B", "A"
        settings["substitutes"] = {"A": chance.choice((["B"], []))}
    if "profit" in rules:
        settings |= {"goal": "profit", "prices": PRICES | {"over_nominal_kg": 0.2, "scatter": 150}}
        stock[0] |= {"price_per_kg": 0.4, "knife_change_price": 90, "repeat_price": 75}
    if "urgency" in rules:
        for line in orders:
            line |= {"priority": chance.randint(0, 2), "weight_kg": round(1.5 * line["weight_kg"])}
            if "max_weight_kg" in line:
                line["max_weight_kg"] *= 1.6


def standing(problem, plan):
    """What is missing in each tier of urgency, and then the objective; less is better."""
    missing = {line.order: line.missing for line in plan.unplanned}
    tiers = urgency_tiers(problem.orders)
    shortfall = [0.0] * (max(tiers) + 1)
    for line, tier in zip(problem.orders, tiers, strict=True):
        shortfall[tier] += missing.get(line.id, 0.0)
    sign = -1 if problem.settings.goal == "profit" else 1
    return [*(round(kg, 3) for kg in shortfall), sign * plan.objective]


def every_plan(problem):
    """Each legal plan of whole coils, as verified."""
    certifier = certifier_of(problem)
    choices = []
    for line in problem.stock:
        layouts = [None, *_legal_layouts(problem, certifier, line)]
        choices += [list(enumerate(layouts))] * line.count
    for chosen in product(*choices):
        places = [place for place, _ in chosen]
        if len(problem.stock) > 1 or places == sorted(places):
            layouts = [layout for _, layout in chosen if layout]
            found = certifier.appraise(CoilPlan(layouts=layouts))
            if not found.violations:
                yield found.plan


def _legal_layouts(problem, certifier, line):
    settings = problem.settings
    length = round(line.weight_kg / (line.thickness_mm or 1) / 7.85 / line.width_mm * 1000, 6)
    for name, counts in product(
        [one.id for one in settings.lines or ()] or [None], product(range(8), repeat=3)
    ):
        strips = [one for one, count in zip(problem.orders, counts, strict=True) for _ in range(count)]
        if not strips or math.fsum(one.width_mm for one in strips) > line.width_mm:
            continue
        slit = length - settings.head_loss_m - settings.tail_loss_m
        for repeats in range(1, 6):
            section = Section(strips=[one.id for one in strips], length_m=slit, repeats=repeats)
            layout = CoilLayout(
                stock=line.id, line=name, width_mm=line.width_mm, length_m=length, sections=[section]
            )
            if not certifier.appraise(CoilPlan(layouts=[layout])).violations:
                yield layout
                break
