"""Problems for the tests. The small and the industrial case are those of Chen, Song, Ouelhadj and Cui."""

import random

import trimline
from trimline import steps


def problem(orders, stock, **settings):
    """Lines are (width, length, count[, other fields]). Orders are named A, B, ... and stock r1, r2, ..."""

    def line(name, width, length, count, more=()):
        counted = {} if count is None else {"count": count}
        return {"id": name, "width_mm": width, "length_m": length, **counted, **dict(more)}

    return trimline.load_problem(
        {
            "kind": "skiving",
            "orders": [line(chr(ord("A") + index), *order) for index, order in enumerate(orders)],
            "stock": [line(f"r{index}", *reel) for index, reel in enumerate(stock, 1)],
            "settings": settings,
        }
    )


def bar(rolls, *reels, **fields):
    """Reels are (stock, length) or (stock, length, from_reel_m)."""
    pieces = [dict(zip(("stock", "length_m", "from_reel_m"), reel, strict=False)) for reel in reels]
    return {"count": 1, "rolls": list(rolls), "reels": pieces, **fields}


def plan(*layouts, **fields):
    return {"kind": "skiving", "layouts": list(layouts), **fields}


def solved(case, **options):
    """A limit that no test reaches: each solve ends by a proof, or after the method's counted work."""
    result = trimline.solve(case, time_limit=600, **options)
    assert trimline.check(case, result.to_dict()).violations == ()
    return result


def drafted(case):
    """The default method's plan before its last step, which may run until the time limit."""
    search = steps.new_search(case, time_limit=600)
    steps.draft_plan(case, steps.enumerate_patterns(case, search), search)
    return search.best


def small_case(**settings):
    orders = [(260, 10000, 2), (310, 10000, 3), (320, 10000, 2), (350, 6000, 2), (405, 6000, 1)]
    widths = (1215, 1200, 1180, 1130, 1120, 960, 920)
    stock = zip(widths, (4500, 3000, 3000, 3000, 3200, 5000, 5000), (1, 1, 1, 1, 1, 2, 2), strict=True)
    return problem(orders, stock, edge_trim_mm=5, **settings)


def industrial_case(**settings):
    # fmt: off
    rolls = {160: 3, 190: 1, 300: 1, 310: 3, 350: 2, 360: 1, 405: 5, 460: 1, 470: 2, 495: 2, 575: 5, 585: 2,
             620: 3, 630: 8}
    stock = [(1360, 9800, 2), (1340, 3400, 2), (1320, 3200, 3), (1300, 3400, 1), (1300, 4000, 1),
             (1280, 8800, 1), (1220, 10400, 2), (1200, 5400, 1), (1120, 8200, 4), (1100, 7000, 3),
             (1060, 5400, 2), (1020, 9200, 3), (960, 9800, 1), (800, 9600, 1), (800, 3800, 4),
             (740, 6200, 1), (700, 5400, 1), (680, 10800, 3), (640, 4600, 2), (600, 9000, 2),
             (580, 6000, 1), (560, 10800, 3), (500, 11600, 4), (440, 12800, 4), (400, 5000, 3)]
    # fmt: on
    return problem(
        [(width, 10000, count) for width, count in rolls.items()], stock, edge_trim_mm=5, **settings
    )


def tiny_case(seed, *, reels=5, priorities=False, tied=False, graded=False, optional=False, **settings):
    """Up to five rolls, with lengths so small that brute force can try every metre.

    With `tied`, all orders but the first are each barred from one stock line.
    """
    draw = random.Random(seed)
    orders = [
        (draw.randint(15, 60), draw.choice((2, 3)), count, {"priority": draw.randint(0, 2 * priorities)})
        for count in draw.choice(((2, 2, 1), (1, 1, 2), (3, 1), (1, 1, 1, 1)))
    ]
    stock = [(draw.randint(40, 120), draw.randint(1, 4), 1 + (index == 0)) for index in range(reels - 1)]
    if graded:
        stock = [(*line, {"grade": draw.choice("AAB")}) for line in stock]
    if optional:
        orders.append(
            (draw.randint(8, 30), orders[0][1], 2 - (sum(it[2] for it in orders) > 4), {"optional": True})
        )
    for order in orders[1:] if tied else ():
        order[3]["only_stock"] = [f"r{line}" for line in draw.sample(range(1, reels), reels - 2)]
    return problem(orders, stock, edge_trim_mm=1, **settings)
