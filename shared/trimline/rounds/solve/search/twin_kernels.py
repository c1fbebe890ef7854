"""The compiled searches for twins: a local search, and a branch and bound that shares its bound.

Both work on `pairs` slit coils and one unslit coil. Side 2j is the narrow twin of pair j, side 2j + 1 its
wide twin, and side 2 × pairs the unslit coil. Tables hold metres, a column for each order and the
largest first. The kernels share one file because Numba's cache misses changes to kernels called from another.
"""

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel

_LEAST_WEIGHT = 1e-9
_WEIGHT_STEPS = 10
_SWAP_REACH = 24
"""An order is swapped only with this many of the next smaller ones."""
_WORSENING = 0.05
"""The local search may accept a plan that is longer by this share of an average order."""
_ORDER_BRANCHING = 0.1
"""Branching on an order is expected to raise the bound by this share of the order's cost."""


@kernel
def _load_table(table: Floats, narrow: Floats, wide: Floats, lowest: Ints, highest: Ints) -> None:
    """Each pair may be slit anywhere in its range, so each twin is taken at its widest."""
    for pair in range(len(lowest)):
        for order in range(table.shape[1]):
            table[2 * pair, order] = narrow[highest[pair], order]
            table[2 * pair + 1, order] = wide[lowest[pair], order]


@kernel
def _bought(table: Floats, sides: Ints, loads: Floats) -> float:
    """The metres to buy for an assignment. Sets `loads`, whose last entry stays 0."""
    for side in range(len(loads)):
        loads[side] = 0.0
    for order in range(table.shape[1]):
        loads[sides[order]] += table[sides[order], order]
    total = 0.0
    for side in range(0, len(loads), 2):
        total += max(loads[side], loads[side + 1])
    return total


@kernel
def _weigh(table: Floats, weights: Floats, fixed: int, sides: Ints, least: Floats, loads: Floats) -> float:
    """The bound at these weights, with every order from `fixed` on put on the side of `least` cost."""
    # Unsigned indices need no check for wrapping round, which lets the loops vectorise.
    first, end = np.uint64(fixed), np.uint64(len(sides))
    for order in range(first, end):
        least[order], sides[order] = np.inf, 0
    for side in range(len(weights)):
        loads[side], weight = 0.0, weights[side]
        for order in range(first, end):
            cost, known, chosen = table[side, order] * weight, least[order], sides[order]
            sides[order] = side if cost < known else chosen
            least[order] = cost if cost < known else known
    for order in range(len(sides)):
        taken = np.uint64(sides[order])
        loads[taken] += table[taken, order]
    bound = 0.0
    for side in range(len(weights)):
        bound += weights[side] * loads[side]
    return bound


@kernel
def _bound(
    table: Floats,
    weights: Floats,
    trial: Floats,
    fixed: int,
    sides: Ints,
    least: Floats,
    loads: Floats,
    cutoff: float,
) -> float:
    """Steps the weights towards a bound of `cutoff`. Short of it, leaves the best weights and their sides."""
    unslit = len(weights) - 1
    for side in range(len(weights)):
        trial[side] = weights[side]
    best, step = -1.0, 1.5
    for _ in range(_WEIGHT_STEPS):
        bound = _weigh(table, trial, fixed, sides, least, loads)
        if bound >= cutoff:
            return bound
        if bound > best:
            best = bound
            for side in range(unslit):
                weights[side] = trial[side]
        else:
            step *= 0.5
        norm = 0.0
        for side in range(0, unslit, 2):
            excess = loads[side] - loads[side + 1]
            if trial[side + 1 if excess > 0 else side] > 2 * _LEAST_WEIGHT:
                norm += excess * excess
        if norm == 0:
            break
        for side in range(0, unslit, 2):
            move = step * (cutoff * (1 + 1e-6) - bound) * (loads[side] - loads[side + 1]) / norm
            trial[side] = min(max(trial[side] + min(max(move, -0.1), 0.1), _LEAST_WEIGHT), 1 - _LEAST_WEIGHT)
            trial[side + 1] = 1 - trial[side]
    return _weigh(table, weights, fixed, sides, least, loads)


@kernel
def _exchange(loads: Floats, source: int, at_source: float, target: int, at_target: float) -> bool:
    """Changes two sides' loads by these amounts if that shortens the coil, or else evens it out."""
    source_load, target_load = loads[source] + at_source, loads[target] + at_target
    before = max(loads[source], loads[source ^ 1])
    after = max(source_load, target_load)
    if target != source ^ 1:
        before += max(loads[target], loads[target ^ 1])
        after = max(source_load, loads[source ^ 1]) + max(target_load, loads[target ^ 1])
    if after + 1e-4 * (at_source + at_target) < before * (1 - 1e-12):
        loads[source], loads[target] = source_load, target_load
        return True
    return False


@kernel
def _descend(table: Floats, sides: Ints, loads: Floats) -> None:
    """Moves and swaps orders while that gains. `loads` must be those of `sides`."""
    improved = True
    while improved:
        improved = False
        for order in range(table.shape[1]):
            for side in range(len(table)):
                own = sides[order]
                if side != own and _exchange(loads, own, -table[own, order], side, table[side, order]):
                    sides[order], improved = side, True
            for other in range(order + 1, min(table.shape[1], order + 1 + _SWAP_REACH)):
                own, side = sides[order], sides[other]
                at_own, at_side = (
                    table[own, other] - table[own, order],
                    table[side, order] - table[side, other],
                )
                if side != own and _exchange(loads, own, at_own, side, at_side):
                    sides[order], sides[other], improved = side, own, True


@kernel
def _reslit(narrow: Floats, wide: Floats, slits: Ints, sides: Ints) -> None:
    """Moves each slit to where its twins balance. One twin shortens as the other lengthens, so it bisects."""
    for pair in range(len(slits)):
        low, high, least = 0, len(narrow) - 1, np.inf
        while low <= high:
            middle, on_narrow, on_wide = (low + high) // 2, 0.0, 0.0
            for order in range(len(sides)):
                if sides[order] == 2 * pair:
                    on_narrow += narrow[middle, order]
                elif sides[order] == 2 * pair + 1:
                    on_wide += wide[middle, order]
            if 0 < max(on_narrow, on_wide) < least:
                slits[pair], least = middle, max(on_narrow, on_wide)
            if on_narrow > on_wide:
                low = middle + 1
            else:
                high = middle - 1


@kernel
def _copy(target: Ints, source: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _move_slits(slits: Ints, choices: int, draw: Floats) -> None:
    """Moves one or two slits: most often anywhere, and else a few millimetres."""
    for move in range(2 if draw[0] < 0.25 else 1):
        pair, reach = int(draw[1 + 3 * move] * len(slits)), draw[2 + 3 * move]
        offset = int((draw[3 + 3 * move] - 0.5) * (choices if reach < 0.6 else 50 * reach - 26))
        slits[pair] = (slits[pair] + offset) % choices


@kernel
def _move_orders(sides: Ints, choices: int, draw: Floats) -> None:
    """Swaps two orders, or puts them on the twins of one pair, and may move a third."""
    one, other = int(draw[1] * len(sides)), int(draw[2] * len(sides))
    if draw[0] < 0.4:
        sides[one], sides[other] = sides[other], sides[one]
    else:
        sides[one] = int(draw[3] * choices)
        if draw[0] < 0.8:
            sides[other] = min(sides[one] ^ 1, choices - 1)
    if draw[4] < 0.3:
        sides[int(draw[5] * len(sides))] = int(draw[6] * choices)


@kernel
def wander(
    narrow: Floats,
    wide: Floats,
    table: Floats,
    shares: Floats,
    draws: Floats,
    solutions: Ints,
    lengths: Floats,
    work: Floats,
) -> None:
    """Iterated local search: one trial for each row of `draws`, which are uniform on [0, 1).

    The rows of `solutions` (slits, then sides) are the best, the current and the trial, and `lengths` are the
    metres of the first two. A trial moves orders and fits the slits to them, which suits pairs of a few
    orders; or it moves slits and, unless their bound is poor, assigns all the orders afresh.
    """
    pairs = len(table) // 2
    weights, trial, loads = work[0, :-1], work[1, :-1], work[2]
    least = np.empty(table.shape[1])
    slits, sides = solutions[2, :pairs], solutions[2, pairs:]
    none_fixed = int(np.int64(0))  # A literal would make Numba compile the bound a second time.
    for index in range(len(draws)):
        draw = draws[index]
        _copy(solutions[2], solutions[1])
        acceptable = min(lengths[1] * (1 + _WORSENING / len(sides) * draw[7] ** 3), lengths[0] * 1.01)
        if draw[8] < min(0.8, 3 * pairs / len(sides)):
            _move_orders(sides, len(table), draw)
            _reslit(narrow, wide, slits, sides)
            _load_table(table, narrow, wide, slits, slits)
        else:
            _move_slits(slits, len(narrow), draw)
            _load_table(table, narrow, wide, slits, slits)
            for pair in range(pairs):
                weights[2 * pair], weights[2 * pair + 1] = shares[slits[pair]], 1 - shares[slits[pair]]
            if _bound(table, weights, trial, none_fixed, sides, least, loads, acceptable) >= acceptable:
                continue
        length = np.inf
        while _bought(table, sides, loads) < length:
            _descend(table, sides, loads)
            length = _bought(table, sides, loads)
            _reslit(narrow, wide, slits, sides)
            _load_table(table, narrow, wide, slits, slits)
        for row in range(2):
            if length < (acceptable if row else lengths[0]):
                lengths[row] = length
                _copy(solutions[row], solutions[2])


@kernel
def _loosest_pair(
    narrow: Floats, wide: Floats, table: Floats, weights: Floats, node: Ints, sides: Ints, slack: Floats
) -> int:
    """The pair whose range of slits flatters the bound most, by `slack[pair]`; -1 if every slit is fixed."""
    pairs = len(table) // 2
    for pair in range(pairs):
        slack[pair] = 0.0
    for order in range(table.shape[1]):
        side = sides[order]
        if side < 2 * pairs:
            pair = side // 2
            worst = wide[node[pairs + pair], order] if side % 2 else narrow[node[pair], order]
            slack[pair] += weights[side] * min(worst - table[side, order], table[side, order])
    loosest = -1
    for pair in range(pairs):
        if node[pair] < node[pairs + pair] and (loosest < 0 or slack[pair] > slack[loosest]):
            loosest = pair
    return loosest


@kernel
def _push(nodes: Ints, node_weights: Floats, top: int, node: Ints, weights: Floats) -> None:
    _copy(nodes[top], node)
    for side in range(len(weights)):
        node_weights[top, side] = weights[side]


@kernel
def _split_range(nodes: Ints, top: int, pair: int, pairs: int) -> None:
    """Gives the two nodes from `top` a half of the pair's range each. Slits ascend from pair to pair."""
    middle = (nodes[top, pair] + nodes[top, pairs + pair]) // 2
    for other in range(pair + 1):
        nodes[top, pairs + other] = min(nodes[top, pairs + other], middle - (pair - other))
    for other in range(pair, pairs):
        nodes[top + 1, other] = max(nodes[top + 1, other], middle + 1 + other - pair)


@kernel
def branch(
    narrow: Floats,
    wide: Floats,
    table: Floats,
    nodes: Ints,
    node_weights: Floats,
    top: int,
    budget: int,
    gap: float,
    solutions: Ints,
    lengths: Floats,
    work: Floats,
) -> int:
    """Depth-first search of `budget` nodes for a plan `gap` below `lengths[0]`. Returns the stack's height.

    A node is each pair's lowest slit, each pair's highest, the number of orders fixed, and the side of the
    last of them. The sides of the others are still in `solutions[2]` from the node's ancestors.
    """
    pairs = len(table) // 2
    weights, trial, loads = work[0, :-1], work[1, :-1], work[2]
    least = np.empty(table.shape[1])
    node, sides = nodes[-1], solutions[2, pairs:]
    while top and budget:
        top, budget = top - 1, budget - 1
        _copy(node, nodes[top])
        for side in range(len(weights)):
            weights[side] = node_weights[top, side]
        fixed, cutoff = node[-2], lengths[0] * (1 - gap)
        if fixed:
            sides[fixed - 1] = node[-1]
        _load_table(table, narrow, wide, node[:pairs], node[pairs : 2 * pairs])
        if fixed == table.shape[1]:
            bound = _bought(table, sides, loads)
        else:
            bound = _bound(table, weights, trial, fixed, sides, least, loads, cutoff)
        if bound >= cutoff:
            continue
        pair = _loosest_pair(narrow, wide, table, weights, node, sides, trial)
        if pair < 0 and _bought(table, sides, loads) < lengths[0]:
            lengths[0] = _bought(table, sides, loads)
            _copy(solutions[2], node[:pairs])
            _copy(solutions[0], solutions[2])
        next_cost = least[fixed] if fixed < table.shape[1] else 0.0
        if pair >= 0 and trial[pair] >= _ORDER_BRANCHING * next_cost:
            _push(nodes, node_weights, top, node, weights)
            _push(nodes, node_weights, top + 1, node, weights)
            _split_range(nodes, top, pair, pairs)
            top += 2
        elif fixed < table.shape[1]:
            for turn in range(len(weights)):
                side = (sides[fixed] + 1 + turn) % len(weights)  # The cheapest is pushed last.
                if bound + table[side, fixed] * weights[side] - next_cost < cutoff:
                    node[-2], node[-1] = fixed + 1, side
                    _push(nodes, node_weights, top, node, weights)
                    top += 1
    return top
