"""Small coil problems for the tests. A square metre weighs 10 kg, so the figures can be followed by hand."""

import random

PRICES = {
    "product_m2": 8,
    "overproduction_m2": 1,
    "material_m2": 4,
    "end_leftover_m2": 2,
    "machine_hour": 600,
    "speed_m_min": 20,
    "knife_change": 300,
    "repeat": 40,
    "scatter": 500,
}


def order(name, width, weight, **fields):
    return {"id": name, "width_mm": width, "weight_kg": weight, **fields}


def coil(name, width, length, **fields):
    return {"id": name, "width_mm": width, "length_m": length, **fields}


def problem(orders, stock, prices=None, **settings):
    settings = {"area_weight_kg_m2": 10, "prices": PRICES | (prices or {}), **settings}
    return {"format": 1, "kind": "coil", "orders": orders, "stock": stock, "settings": settings}


def layout(stock, width, length, *sections, count=1):
    """Each section is its strips, its length and its repeats."""
    sections = [
        {"strips": list(strips), "length_m": run, "repeats": repeats} for strips, run, repeats in sections
    ]
    return {"stock": stock, "count": count, "width_mm": width, "length_m": length, "sections": sections}


def plan(*layouts, unplanned=()):
    reasons = [{"order": name, "reason": "short"} for name in unplanned]
    return {"format": 1, "kind": "coil", "layouts": list(layouts), "unplanned": reasons}


def tiny_problem(seed):
    """Two or three wide orders on at most three coils, with a random choice of rules and prices."""
    generator = random.Random(seed)
    chance = generator.random
    stock = [
        coil(f"s{line}", generator.choice((1000, 1150.5, 1300)), generator.randint(400, 900), count=count)
        for line, count in enumerate(generator.choice(((2,), (1, 1), (2, 1), (3,))))
    ]
    for line in stock:
        if chance() < 0.25:
            line["min_length_m"] = line["length_m"] // 2
        if chance() < 0.2:
            line["min_width_mm"] = line["width_mm"] - 200
        if chance() < 0.1:
            line["max_area_m2"] = 1300
    orders = [
        _tiny_order(generator, f"o{position}", stock) for position in range(generator.choice((2, 2, 3)))
    ]
    optional = {"short_coil": 900, "over_nominal_kg": 0.3, "end_loss_coil": 400, "end_loss_gathering": 30}
    prices = {name: price for name, price in optional.items() if chance() < 0.2}
    prices |= {name: 0 for name in ("scatter", "overproduction_m2", "repeat") if chance() < 0.2}
    settings = {"edge_trim_mm": generator.choice((0, 7.5)), "max_strips": generator.choice((2, 3, 30))}
    if chance() < 0.3:
        settings["max_loss_ratio"] = generator.choice((0.3, 0.6))
    return problem(orders, stock, prices, **settings)


def _tiny_order(generator, name, stock):
    fields = {"tolerance": generator.choice((0, 0.02, 0.1))}
    if generator.random() < 0.6:
        fields["max_length_m"] = generator.randint(120, 500)
        fields["min_length_m"] = generator.choice((5, 60, fields["max_length_m"] - 20))
    if generator.random() < 0.15:
        fields["mother_widths_mm"] = [generator.choice(stock)["width_mm"]]
    return order(name, generator.randint(340, 700), generator.randint(800, 4500), **fields)


def rough_book(seed, size):
    """More orders, with every rule in play and often too little stock."""
    generator = random.Random(seed)
    chance = generator.random
    stock = []
    for line in range(generator.randint(1, 9)):
        width, length = (
            round(generator.uniform(700, 1600), generator.choice((0, 3))),
            generator.randint(200, 1500),
        )
        options = {
            "count": generator.randint(0, size),
            "min_width_mm": width - 120,
            "min_length_m": generator.choice((0, length // 2)),
            "max_area_m2": generator.randint(500, 9000),
            "leftover": True,
        }
        stock.append(
            coil(f"s{line}", width, length, **{key: options[key] for key in options if chance() < 0.3})
        )
    orders = []
    for position in range(size):
        longest = generator.randint(80, 900)
        options = {
            "tolerance": generator.choice((0.01, 0.1)),
            "max_length_m": longest,
            "min_length_m": generator.choice((5, longest // 2, longest)),
            "priority": generator.randint(0, 2),
        }
        fields = {key: options[key] for key in options if chance() < 0.6}
        if chance() < 0.1:
            fields["mother_widths_mm"] = [generator.choice(stock)["width_mm"], 1000]
        width = round(generator.uniform(90, 1100), generator.choice((0, 0, 2)))
        orders.append(order(f"o{position}", width, generator.randint(300, 40_000), **fields))
    optional = {"short_coil": 900, "over_nominal_kg": 0.3, "end_loss_coil": 400, "end_loss_gathering": 10}
    prices = {name: price for name, price in optional.items() if chance() < 0.2}
    prices |= {name: 0 for name in ("scatter", "knife_change", "repeat", "machine_hour") if chance() < 0.15}
    settings = {"edge_trim_mm": generator.choice((0, 7.5)), "max_strips": generator.choice((3, 6, 30))}
    if chance() < 0.3:
        settings["max_loss_ratio"] = generator.choice((0.02, 0.1, 0.3))
    return problem(orders, stock, prices, **settings)
