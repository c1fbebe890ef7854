"""The best plan of a tiny problem, found from its raw fields without any of the solver's code or shortcuts.

Every choice of coils, lines and widths is tried. For each, every pattern is listed for every single
coil, and SCIP finds the lengths and repeats. Values are profits, or losses with their sign changed.
"""

import math
import random
from itertools import combinations_with_replacement, product

from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

import trimline
from tests.coil.problems import tiny_problem

_OWN_DENSITY = {"thickness_mm": 1.25, "density_kg_m3": 8800}


def _orders(share, change):
    def rule(document, chance):
        for position, order in enumerate(document["orders"]):
            if not position or chance.random() < share:
                order.update(change(order, chance))

    return rule


def _stock(change):
    return lambda document, chance: (line := document["stock"][0]).update(change(line, chance))


def _settings(**choices):
    return lambda document, chance: document["settings"].update(
        {name: chance.choice(values) for name, values in choices.items()}
    )


def _lines(document, chance):
    document["settings"]["lines"] = [
        {"id": "light", "max_width_mm": 1200, "max_coil_kg": 9000, "speed_m_min": 40, "edge_trim_mm": 2},
        {"id": "heavy", "min_strip_mm": 380, "max_strips": 2, "speed_m_min": 10, "head_loss_m": 3},
    ]
    chance.choice(document["settings"]["lines"]).update(
        chance.choice(({}, {"rewind": False}, {"max_sections": 1}))
    )


def _hours(document, chance):
    document["settings"]["lines"] = [
        {"id": "fast", "speed_m_min": 40, "hours": chance.choice((0.1, 0.2, 0.3))},
        {"id": "slow", "speed_m_min": 10, "edge_trim_mm": 20},
    ]


def _optional(document, chance):
    extra = {"width_mm": chance.randint(250, 420), "weight_kg": chance.choice((500, 9000)), "optional": True}
    document["orders"] = [*document["orders"][:2], {"id": "spare", **extra}]


def _eligibility(document, chance):
    document["orders"][0]["only_stock"] = [chance.choice(document["stock"])["id"]]


RULES = {
    "least_loss": _settings(goal=["least_loss"], min_leftover_length_m=[20, 200], end_charge_kg=[10, 150]),
    "own_gauge": _stock(lambda line, chance: _OWN_DENSITY),
    "own_price": _stock(lambda line, chance: {"price_per_kg": chance.choice((0.25, 0.6))}),
    "own_knives": _stock(
        lambda line, chance: {"max_strips": 2, "knife_change_price": 900, "repeat_price": 5}
    ),
    "least_use": _stock(
        lambda line, chance: {"min_area_m2": min(chance.choice((300, 1000)), line.get("max_area_m2", 1000))}
    ),
    "one_sided": _orders(0.5, lambda order, chance: {"under_tolerance": 0, "over_tolerance": 0.2}),
    "max_weight": _orders(0.5, lambda order, chance: {"max_weight_kg": 1.05 * order["weight_kg"]}),
    "coil_weight": _orders(
        0.5, lambda order, chance: {"min_coil_kg": 400, "max_coil_kg": chance.randint(900, 2500)}
    ),
    "diameter": _orders(0.5, lambda order, chance: {"max_outer_diameter_mm": 850, "min_kg_per_mm": 0.5}),
    "max_sections": _settings(max_sections=[1, 1, 2]),
    "min_section": _settings(min_section_m=[100, 250]),
    "max_trim": _settings(max_trim_mm=[150, 320]),
    "no_rewind": _settings(rewind=[False]),
    "head_and_tail": _settings(head_loss_m=[5, 40], tail_loss_m=[0, 12.5]),
    "lines": _lines,
    "hours": _hours,
    "optional": _optional,
    "eligibility": _eligibility,
}


def with_rules(document, rules, seed=0):
    """The problem with these rules on top of its own."""
    chance = random.Random(f"rules/{seed}")
    for name in rules:
        RULES[name](document, chance)
    return document


def ruled_problem(seed, rules):
    """A tiny problem with these rules."""
    document = with_rules(tiny_problem(seed), rules, seed)
    for line in document["stock"]:
        # The oracle tries only the widths that a pattern needs, which is not enough to reach a least area.
        if "min_area_m2" in line:
            line.pop("min_width_mm", None)
    return document


def best_value(document):
    """None if the orders cannot all be met."""
    problem = trimline.load_problem(document)
    choices = [
        [
            coils
            for count in range(line.count + 1)
            for coils in combinations_with_replacement(_sizes(problem, line), count)
        ]
        for line in problem.stock
    ]
    needed, best = sum(_least(order) for order in problem.orders), None
    for choice in product(*choices):
        coils = [coil for line in choice for coil in line]
        if sum(width / 1000 * line.length_m * _kg_m2(line) for line, _, width in coils) >= needed:
            value = _value_on(problem, coils, best)
            best = best if value is None else value
    return best


def _kg_m2(line):
    return line.thickness_mm * line.density_kg_m3 / 1000 if line.thickness_mm else 10


def _least(order):
    under = order.tolerance if order.under_tolerance is None else order.under_tolerance
    return 0 if order.optional else order.weight_kg * (1 - under)


def _most(order):
    over = order.tolerance if order.over_tolerance is None else order.over_tolerance
    return min(order.weight_kg * (1 + over), order.max_weight_kg or math.inf)


def _rule(problem, slitter, name, default=None):
    given = (getattr(source, name, None) for source in (slitter, problem.settings))
    return next((value for value in given if value is not None), default)


def _may_use(order, line):
    return line.id in (order.only_stock or [line.id])


def _patterns(problem, line, slitter, width):
    knives = min(_rule(problem, slitter, "max_strips"), line.max_strips or math.inf)
    for strips in product(*(range(int(width // order.width_mm) + 1) for order in problem.orders)):
        held = [order for order, count in zip(problem.orders, strips, strict=True) if count]
        used = sum(count * order.width_mm for order, count in zip(problem.orders, strips, strict=True))
        needed = used + 2 * _rule(problem, slitter, "edge_trim_mm")
        allowed = all(
            width in (order.mother_widths_mm or [width])
            and _may_use(order, line)
            and order.width_mm >= _rule(problem, slitter, "min_strip_mm", 0)
            for order in held
        )
        if held and allowed and sum(strips) <= knives and needed <= width:
            yield strips, held, needed, width - used <= _rule(problem, slitter, "max_trim_mm", math.inf)


def _sizes(problem, line):
    sizes = []
    for slitter in problem.settings.lines or [None]:
        widths = {line.narrowest_mm, line.width_mm} | {
            one[2] for one in _patterns(problem, line, slitter, line.width_mm)
        }
        widest = min(line.width_mm, _rule(problem, slitter, "max_width_mm", math.inf))
        sizes += [(line, slitter, width) for width in sorted(widths) if line.narrowest_mm <= width <= widest]
    return sizes


def _value_on(problem, coils, to_beat):
    model, settings = Model(), problem.settings
    model.hideOutput()
    for switch in (model.setHeuristics, model.setSeparating, model.setPresolve):
        switch(SCIP_PARAMSETTING.OFF)
    model.setParam("numerics/feastol", 1e-9)
    made, areas, minutes, value = [[] for _ in problem.orders], [], [], []
    for line, slitter, width in coils:
        length = model.addVar(lb=line.shortest_m, ub=line.length_m)
        areas.append((line, width / 1000 * length))
        model.addCons(areas[-1][1] * _kg_m2(line) <= _rule(problem, slitter, "max_coil_kg", 1e9))
        cost, end = _cut_coil(model, problem, (line, slitter, width), length, made)
        minutes.append((slitter, (length - end) / _rule(problem, slitter, "speed_m_min", 1)))
        value.append(-cost)
    sold = [
        _sell(model, problem, order, quicksum(parts), value)
        for order, parts in zip(problem.orders, made, strict=True)
    ]
    for line in problem.stock:
        area = quicksum(area for other, area in areas if other is line) + 0 * sold[0]
        model.addCons(area <= (line.max_area_m2 or 1e9))
        if line.min_area_m2 and any(not order.optional and _may_use(order, line) for order in problem.orders):
            model.addCons(area >= min(line.min_area_m2, line.count * line.width_mm / 1000 * line.length_m))
    for slitter in (slitter for slitter in settings.lines or () if slitter.hours):
        model.addCons(
            quicksum(time for other, time in minutes if other is slitter) + 0 * sold[0] <= 60 * slitter.hours
        )
    if (cap := settings.max_loss_ratio) is not None:
        model.addCons(quicksum(area * _kg_m2(line) for line, area in areas) <= (1 + cap) * quicksum(sold))
    model.setObjective(quicksum(value), "maximize")
    if to_beat is not None:
        model.setObjlimit(to_beat)
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


def _sell(model, problem, order, made, value):
    prices, lines = problem.settings.prices, [line for line in problem.stock if _may_use(order, line)]
    sold, over = model.addVar(lb=_least(order), ub=_most(order)), model.addVar()
    model.addCons(sold <= made)
    model.addCons(over >= made - order.weight_kg)
    model.addCons(made + 0 * sold <= (_most(order) if order.optional else order.max_weight_kg or 1e9))
    if problem.settings.goal == "least_loss":
        value.append(sold)
        return sold
    price = min([prices.product_m2, *(_material(problem, line) for line in lines if order.optional)])
    surplus = 0 if order.optional else prices.overproduction_m2
    value.append((price * sold + surplus * (made - sold)) / _kg_m2(lines[0]) - prices.over_nominal_kg * over)
    return sold


def _material(problem, line):
    return (
        problem.settings.prices.material_m2 if line.price_per_kg is None else line.price_per_kg * _kg_m2(line)
    )


def _product_lengths(order, line):
    kg_m, thickness = order.width_mm / 1000 * _kg_m2(line), line.thickness_mm or 10 / 7.85
    wound = math.pi * ((order.max_outer_diameter_mm or 1e5) ** 2 - 508**2) / 4000 / thickness
    lightest = max(order.min_coil_kg or 0, (order.min_kg_per_mm or 0) * order.width_mm)
    return max(order.min_length_m, lightest / kg_m), min(
        order.max_length_m or 1e4, (order.max_coil_kg or 1e9) / kg_m, wound
    )


def _cut_coil(model, problem, coil, length, made):
    """Gives the coil's cost and its end."""
    line, slitter, _ = coil
    carried = {order.id: model.addVar(vtype="B") for order in problem.orders}
    end = length - _rule(problem, slitter, "head_loss_m") - _rule(problem, slitter, "tail_loss_m")
    sections, firm, all_repeats = [], [0 * length], []
    for strips, held, _, snug in _patterns(problem, *coil):
        run, used, repeats = model.addVar(), model.addVar(vtype="B", ub=snug), model.addVar(vtype="I", ub=20)
        model.addCons(run <= line.length_m * used)
        model.addCons(run >= _rule(problem, slitter, "min_section_m") * used)
        model.addCons(repeats >= used)
        for order in held:
            shortest, longest = _product_lengths(order, line)
            model.addCons(carried[order.id] >= used)
            model.addCons(run >= shortest * repeats)
            model.addCons(run <= longest * repeats)
        for parts, order, count in zip(made, problem.orders, strips, strict=True):
            parts.append(count * order.width_mm / 1000 * _kg_m2(line) * run)
        end = end - run
        sections.append(used)
        all_repeats.append(repeats)
        firm += [used] * any(not order.optional for order in held)
    model.addCons(quicksum(firm) >= 1)
    model.addCons(quicksum(sections) + 0 * length <= _rule(problem, slitter, "max_sections", 99))
    model.addCons(end >= 0)
    model.addCons(end <= (line.length_m if _rule(problem, slitter, "rewind") else 0))
    counts = quicksum(sections), quicksum(all_repeats), quicksum(carried.values())
    charge = _loss if problem.settings.goal == "least_loss" else _cost
    return charge(model, problem, coil, length, end, counts), end


def _loss(model, problem, coil, length, end, counts):
    (line, _, width), settings = coil, problem.settings
    goes_back, returned = model.addVar(vtype="B"), model.addVar()
    model.addCons(returned <= end)
    model.addCons(returned <= line.length_m * goes_back)
    model.addCons(end >= settings.min_leftover_length_m * goes_back)
    model.addCons(end <= settings.min_leftover_length_m + line.length_m * goes_back)
    charges = settings.setting_charge_kg * counts[0] + settings.end_charge_kg * goes_back
    return width / 1000 * _kg_m2(line) * (length - returned) + charges


def _cost(model, problem, coil, length, end, counts):
    (line, slitter, width), prices, has_end = coil, problem.settings.prices, model.addVar(vtype="B")
    model.addCons(end <= line.length_m * has_end)
    step_m2 = (
        max(one.width_mm / 1000 * one.length_m for one in problem.stock) / problem.settings.end_loss_steps
    )
    costs = [prices.end_loss_coil * has_end, prices.short_coil * (1 - length / line.length_m)]
    for step in range(1, problem.settings.end_loss_steps):
        reached = model.addVar(vtype="B")
        model.addCons(width / 1000 * end >= step * step_m2 * reached)
        costs.append(-prices.end_loss_gathering * (2 * step - 1) * reached)
    own = line.knife_change_price or prices.knife_change, line.repeat_price or prices.repeat, prices.scatter
    costs += [price * count for price, count in zip(own, counts, strict=True)]
    speed = _rule(problem, slitter, "speed_m_min", prices.speed_m_min)
    per_metre = _material(problem, line) * width / 1000 + prices.machine_hour / 60 / speed
    return per_metre * length - prices.end_leftover_m2 * width / 1000 * end + quicksum(costs)
