"""Small changes to a whole solution: no surplus, the cheapest stock that fits, and gaps filled."""

from bisect import bisect_left
from collections import Counter

import numpy as np

from trimline.rolls.solve import tuning
from trimline.rolls.solve.model import Model, Pattern, Solution


def without_surplus(model: Model, solution: Solution) -> Solution:
    """Drops unwanted patterns, and the pieces beyond what the orders allow, from few patterns."""
    solution = Counter(solution)
    surplus = model.made(solution) - model.most
    for item in np.flatnonzero(surplus > 0).tolist() if model.is_loose else ():
        left = int(surplus[item])
        while left:
            pattern = min(
                (pattern for pattern in solution if item in pattern.pieces), key=solution.__getitem__
            )
            pieces = list(pattern.pieces)
            pieces.remove(item)
            left -= _move(model, solution, pattern, Pattern(pattern.line, tuple(pieces)), left)
    return Counter({pattern: runs for pattern, runs in solution.items() if model.is_wanted(pattern)})


def restocked(model: Model, solution: Solution) -> Solution:
    """Moves each pattern to cheaper stock or, at the same cost, to a leftover or a narrower line."""
    if len(model.lines) == 1:
        return solution
    solution, spare = Counter(solution), model.available - model.used(solution)
    terms = [(line.cost, not line.stock.leftover, line.stock.width_mm) for line in model.lines]
    order = np.array(sorted(range(len(terms)), key=terms.__getitem__))
    for pattern in list(solution):
        fill = model.lines[pattern.line].space.room - model.room(pattern)
        for line in order[((fill <= model.capacities) & (spare > 0))[order]][: tuning.MISFITS_TRIED].tolist():
            if terms[line] >= terms[pattern.line] or not solution[pattern]:
                break
            if model.allows(moved := Pattern(line, pattern.pieces)):
                runs = _move(model, solution, pattern, moved, int(spare[line]))
                spare[line] -= runs
                spare[pattern.line] += runs
    return solution


def with_shortages_filled(model: Model, solution: Solution) -> Solution:
    """Fills the room in patterns with pieces that are short, the most urgent first."""
    solution, made = Counter(solution), model.made(solution).tolist()
    rooms = {pattern: room for pattern in solution if (room := model.room(pattern)) >= model.size_list[-1]}
    widest, calls = max(rooms.values(), default=0), []
    for item in np.flatnonzero((made < model.least) & (model.sizes <= widest)).tolist():
        total = 0
        for claim in model.claims[item]:
            total += claim.quantity.least
            calls.append((claim.tier, item, min(total, int(model.least[item]))))
    for _, item, total in sorted(calls):
        size = model.size_list[item]
        roomy = [pattern for pattern, room in rooms.items() if room >= size] if size <= widest else []
        widest = widest if roomy else min(widest, size - 1)
        while roomy and made[item] < total:
            pattern = roomy.pop()
            if solution[pattern] and model.allows(fuller := _with(pattern, item, 1)):
                made[item] += (runs := _move(model, solution, pattern, fuller, total - made[item]))
                if runs and (room := model.room(fuller)) >= model.size_list[-1]:
                    rooms[fuller] = room
                    roomy += [fuller] * (room >= size)
            if not solution[pattern]:
                rooms.pop(pattern, None)
    return solution


def topped_up(model: Model, solution: Solution) -> Solution:
    """Fills the room in patterns from the orders' ranges, where that needs no new setting.

    Pieces beyond the nominal count never cost a leftover.
    """
    solution, made = Counter(solution), model.made(solution).tolist()
    for wanted, spares_leftovers in ((model.nominal.tolist(), False), (model.most.tolist(), True)):
        items = [item for item, count in enumerate(wanted) if count > made[item]]
        sizes = (-model.sizes[items]).tolist()
        for pattern in sorted(solution, key=model.room, reverse=True) if items else ():
            room, runs, fuller = model.room(pattern), solution[pattern], pattern
            first = (
                len(items) if spares_leftovers and room >= model.leftover_room else bisect_left(sizes, -room)
            )
            for item in items[first : first + tuning.MISFITS_TRIED]:
                knives = model.lines[pattern.line].space.knives - len(fuller.pieces)
                copies = min(knives, room // model.size_list[item], (wanted[item] - made[item]) // runs)
                if copies > 0 and model.allows(trial := _with(fuller, item, copies)):
                    fuller, room = trial, model.room(trial)
                    made[item] += copies * runs
            solution[fuller] = solution.pop(pattern) + solution[fuller]
    return solution


def _with(pattern: Pattern, item: int, copies: int) -> Pattern:
    return Pattern(pattern.line, tuple(sorted(pattern.pieces + (item,) * copies)))


def _move(model: Model, solution: Solution, old: Pattern, new: Pattern, most: int) -> int:
    """Turns up to `most` runs of one pattern into another, as far as the run rules allow. Gives how many."""
    old_line, new_line, runs = model.lines[old.line], model.lines[new.line], solution[old]
    moved = new_line.runs(runs if most >= runs else min(most, runs - old_line.min_run))
    if not moved or old_line.runs(runs - moved) != runs - moved:
        return 0
    solution[old] -= moved
    if not solution[old]:
        del solution[old]
    if new.pieces:
        solution[new] += moved
    return moved
