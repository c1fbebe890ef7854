"""The three examples of Karelahti, Vainiomäki and Westerlund (2011), with their plans and profits.

The paper prints neither area weights nor coil lengths: they are derived from its result tables. Example 2 has
its repeats raised until its product coils are legal. Lengths are adjusted in the last printed digit.
"""

from tests.coil.problems import coil, layout, order, plan

_WIDE_COILS = [coil("s", 1055, 1486.227), coil("m", 1305, 1486.227), coil("l", 1635, 1292.757)]


def _example(area_weight, cap, stock, *orders):
    lines = [
        order(str(number), width, weight, tolerance=0.01, min_length_m=5, max_length_m=longest)
        for number, (width, weight, longest) in enumerate(orders, 1)
    ]
    settings = {"area_weight_kg_m2": area_weight, "max_strips": 30, "max_loss_ratio": cap}
    return {"kind": "coil", "orders": lines, "stock": stock, "settings": settings}


EXAMPLES = {
    1: _example(
        11.698, 0.06, _WIDE_COILS, (900, 200000, 2230.483), (600, 60000, 428.748), (100, 20000, 2231.786)
    ),
    2: _example(
        10.817,
        0.0217,
        [coil("s", 955, 1642.53), coil("m", 1083, 1642.53), coil("l", 1640, 1440.72)],
        (950, 16000, 2716.55),
        (810, 10500, 873.376),
        (800, 22000, 466.264),
        (745, 3000, 552.471),
        (730, 4000, 871.123),
        (136, 5000, 189.154),
    ),
    3: _example(
        11.698,
        0.0125,
        _WIDE_COILS,
        (346, 33200, 2230.483),
        (300, 10200, 428.748),
        (236, 22600, 2231.786),
        (157, 30000, 983.117),
        (136, 15000, 1891.537),
    ),
}
PROFITS = {1: 11403.5, 2: -2411.8, 3: 10059.2}
PLANS = {
    1: plan(
        layout("l", 1635, 1292.757, ("12", 1292.757, 4), count=3),
        layout("l", 1635, 1292.757, ("123", 1292.757, 4), count=3),
        layout("m", 1305, 1486.227, ("223", 434.428, 2), ("13333", 1005.541, 1)),
        layout("s", 1055, 1486.227, ("1", 1486.227, 1)),
        layout("s", 1055, 1486.227, ("13", 1486.227, 1), count=6),
    ),
    2: plan(
        layout("s", 955, 1642.53, ("1", 1557.02, 1), ("2", 85.51, 1)),
        layout(
            "l", 1640, 1440.72, ("23", 894.833, 2), ("556", 142.974, 1), ("25", 217.83, 1), ("44", 185.083, 1)
        ),
        layout("m", 1083, 1642.53, ("366", 1642.53, 9)),
    ),
    3: plan(
        layout("l", 1635, 1292.757, ("11444444", 1292.757, 2)),
        layout("l", 1635, 1292.757, ("5" * 12, 433.7, 1), ("333355555", 859.057, 1)),
        layout("m", 1305, 1486.227, ("1122", 1466.607, 4)),
        layout("m", 1305, 1486.227, ("1444444", 1447.94, 2), ("1114", 38.287, 1)),
        layout("s", 1055, 1486.227, ("1333", 1195.027, 1), ("3333", 291.2, 1)),
    ),
}
