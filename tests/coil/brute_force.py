"""The best profit of a tiny problem, found without any of the solver's code or shortcuts.

Every choice of coils and of their widths is tried. For each, every pattern is listed for every single coil,
and SCIP finds the lengths and repeats.
"""

from itertools import combinations_with_replacement, product

from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

import trimline


def best_profit(document):
    """None if the orders cannot all be met."""
    problem = trimline.load_problem(document)
    choices = [
        [
            [(line, width) for width in widths]
            for count in range(line.count + 1)
            for widths in combinations_with_replacement(_widths(problem, line), count)
        ]
        for line in problem.stock
    ]
    needed = sum(problem.order_size(order) * (1 - order.tolerance) for order in problem.orders)
    best = None
    for choice in product(*choices):
        coils = [coil for line in choice for coil in line]
        if sum(width / 1000 * line.length_m for line, width in coils) >= needed:
            profit = _profit_on(problem, coils, best)
            best = best if profit is None else profit
    return best


def _patterns(problem, width):
    settings, orders = problem.settings, problem.orders
    for strips in product(*(range(int(width // order.width_mm) + 1) for order in orders)):
        held = [order for order, count in zip(orders, strips, strict=True) if count]
        used = sum(count * order.width_mm for order, count in zip(orders, strips, strict=True))
        tied = all(width in (order.mother_widths_mm or [width]) for order in held)
        if held and tied and sum(strips) <= settings.max_strips and used + 2 * settings.edge_trim_mm <= width:
            yield strips, held, used + 2 * settings.edge_trim_mm


def _widths(problem, line):
    needed = {used for _, _, used in _patterns(problem, line.width_mm)}
    return sorted({line.narrowest_mm, line.width_mm} | {used for used in needed if used > line.narrowest_mm})


def _profit_on(problem, coils, to_beat):
    model, prices = Model(), problem.settings.prices
    model.hideOutput()
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setParam("numerics/feastol", 1e-9)
    made = [[] for _ in problem.orders]
    areas, profit = [], []
    for line, width in coils:
        length = model.addVar(lb=line.shortest_m, ub=line.length_m)
        areas.append((line, width / 1000 * length))
        profit.append(_cut_coil(model, problem, line, width, length, made))
    sold = []
    for order, parts in zip(problem.orders, made, strict=True):
        nominal, total = problem.order_size(order), quicksum(parts)
        sold.append(model.addVar(lb=nominal * (1 - order.tolerance), ub=nominal * (1 + order.tolerance)))
        over = model.addVar()
        model.addCons(sold[-1] <= total)
        model.addCons(over >= total - nominal)
        profit.append(prices.product_m2 * sold[-1] + prices.overproduction_m2 * (total - sold[-1]))
        profit.append(-prices.over_nominal_kg * problem.settings.kg_m2 * over)
    for line, _ in coils:
        if line.max_area_m2 is not None:
            model.addCons(quicksum(area for other, area in areas if other is line) <= line.max_area_m2)
    if (cap := problem.settings.max_loss_ratio) is not None:
        model.addCons(quicksum(area for _, area in areas) <= (1 + cap) * quicksum(sold))
    model.setObjective(quicksum(profit), "maximize")
    if to_beat is not None:
        model.setObjlimit(to_beat)
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


def _cut_coil(model, problem, line, width, length, made):
    prices = problem.settings.prices
    carried = {order.id: model.addVar(vtype="B") for order in problem.orders}
    end, costs, settings = length, [], []
    for strips, held, _ in _patterns(problem, width):
        run, used, repeats = model.addVar(), model.addVar(vtype="B"), model.addVar(vtype="I", ub=20)
        model.addCons(run <= line.length_m * used)
        model.addCons(repeats >= used)
        for order in held:
            model.addCons(carried[order.id] >= used)
            model.addCons(run >= order.min_length_m * repeats)
            model.addCons(run <= (order.max_length_m or line.length_m) * repeats)
        for parts, order, count in zip(made, problem.orders, strips, strict=True):
            parts.append(count * order.width_mm / 1000 * run)
        end = end - run
        settings.append(used)
        costs.append(prices.knife_change * used + prices.repeat * repeats)
    model.addCons(quicksum(settings) >= 1)
    has_end = model.addVar(vtype="B")
    model.addCons(end >= 0)
    model.addCons(end <= line.length_m * has_end)
    for step in range(1, problem.settings.end_loss_steps):
        reached = model.addVar(vtype="B")
        model.addCons(width / 1000 * end >= step * problem.end_step_m2 * reached)
        costs.append(-prices.end_loss_gathering * (2 * step - 1) * reached)
    costs += [prices.scatter * quicksum(carried.values()), prices.end_loss_coil * has_end]
    costs += [prices.short_coil * (1 - length / line.length_m), -prices.end_leftover_m2 * width / 1000 * end]
    per_metre = prices.material_m2 * width / 1000 + prices.machine_hour / 60 / prices.speed_m_min
    return -per_metre * length - quicksum(costs)
