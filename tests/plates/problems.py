"""Small problems for the plates tests."""

import random

import trimline
from trimline import steps
from trimline.checking import Check, certifier_of, restate
from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search


def order(name, width, height, thickness=10, count=1, **more):
    return {
        "id": name,
        "width_mm": width,
        "height_mm": height,
        "thickness_mm": thickness,
        "count": count,
        **more,
    }


slab = order
RULES = ("optional", "grade", "only_stock", "blank", "classes")


def problem(orders, stock, **settings):
    return trimline.load_problem({"kind": "plates", "orders": orders, "stock": stock, "settings": settings})


def search_for(problem, effort=1, **options):
    """A search with the budgets of a limit of `effort` seconds, on however slow a machine."""
    return Search(certifier_of(problem), Deadline(3600), time_limit=effort, **options)


def solve(problem, effort=1, **options):
    search = search_for(problem, effort, **options)
    patterns = steps.enumerate_patterns(problem, search)
    patterns = type(patterns).model_validate_json(patterns.model_dump_json())
    if not steps.draft_plan(problem, patterns, search):
        steps.improve_plan(problem, patterns, search)
    assert trimline.check(problem, search.best.to_dict()).ok
    return search.best


def piece(name, x, y, width, height):
    return {"order": name, "x_mm": x, "y_mm": y, "width_mm": width, "height_mm": height}


def part(x, y, width, height, thickness=10, z=0):
    sides = {"width_mm": width, "height_mm": height, "thickness_mm": thickness}
    return {"x_mm": x, "y_mm": y, "z_mm": z, **sides}


def check_layout(problem, pieces, leftovers=(), stock="s", **more):
    layout = {"stock": stock, "count": 1, "pieces": pieces, "leftovers": list(leftovers), **more}
    restated = restate(problem, [layout])
    return Check(restated.violations, None if restated.violations else restated.plan)


def random_problem(seed, orders=3, most=2, rules=(), **fixed):
    """Every setting varies, and the stock is often short. `rules` are some of `RULES`."""
    pick = random.Random(seed)
    lines = [
        order(
            f"o{index}",
            10 * pick.randint(2, 14),
            10 * pick.randint(2, 14),
            pick.choice([60, 60, 60, 40, 55]),
            pick.randint(1, most),
            rotate=pick.random() < 0.6,
            priority=pick.choice([0, 0, 1]),
        )
        for index in range(orders)
    ]
    stock = [
        slab(
            f"s{index}",
            10 * pick.randint(9, 30),
            10 * pick.randint(9, 30),
            pick.choice([60, 60, 80]),
            pick.choice([1, 2, None]),
            **pick.choice(
                [{}, {}, {"cost": pick.randint(0, 30)}, {"price_per_kg": 2, "min_leftover_width_mm": 40}]
            ),
        )
        for index in range(pick.randint(1, 3))
    ]
    settings = {
        "kerf_mm": pick.choice([0, 0, 2.5, 10]),
        "edge_trim_mm": pick.choice([0, 0, 5]),
        "stages": pick.choice([2, 3]),
        "first_cut": pick.choice(["width", "height", "any"]),
        "keep_leftovers": pick.random() < 0.75,
        "merge_leftovers": pick.random() < 0.75,
        "min_leftover_mm": pick.choice([0, 10, 30]),
        "cost_per_cut": pick.choice([0, 0, 0.3]),
        "cost_per_thickness_cut": pick.choice([0, 0, 2]),
        "cost_per_slab": pick.choice([0, 0, 4]),
    }
    if "optional" in rules:
        lines[-1] |= {"optional": True, "width_mm": 10 * pick.randint(2, 6)}
    if "grade" in rules:
        settings["substitutes"] = {"A": ["B"]}
        for line in lines + stock:
            line["grade"] = pick.choice("AAB")
        stock.append(slab("spare", 300, 200, 60, 1, grade="B", blocked=pick.random() < 0.3))
    if "only_stock" in rules:
        lines[0]["only_stock"] = [pick.choice(stock)["id"]]
    if "blank" in rules:
        lines[0]["thickness_mm"] = None
    if "classes" in rules:
        factors = sorted(pick.choice([0, 0.3, 0.8, 1]) for _ in range(3))
        settings["weight_classes"] = [
            {"from_kg": weight, "factor": factor} for weight, factor in zip((0, 3, 15), factors, strict=True)
        ]
    settings |= fixed
    settings["merge_leftovers"] |= settings["stages"] == 3
    return problem(lines, stock, **settings)
