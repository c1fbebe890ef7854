"""The compiled local search for fewer knife settings.

A move takes a few related patterns, changes how their runs are divided, and has their pieces cut anew.
Most moves that succeed keep the number of settings, and so wander until one setting can be dropped.
"""

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.optimise.compiled import kernel, subroutine
from trimline.rolls.solve.search.records import LENGTH, MAX_GROUP, PAIRS, RUNS, SOURCE, Memory, Records
from trimline.rolls.solve.search.recut import list_ways, pick, recut

_STEPS_PER_MOVE = 40
_STEPS_TO_SAVE, _STEPS_TO_WANDER = 600, 120


@subroutine
def _choose(rows: Ints, settings: int, items: Records, group: Records, size: int, shares: Records) -> int:
    """Chooses patterns that tend to share items, and pools their pieces. Returns the number of items."""
    count = 0
    for place in range(size):
        tries = pick(12) if place else 0
        while True:
            row, taken, related = pick(settings), False, False
            for earlier in range(place):
                taken |= group[earlier].row == row
            for pair in range(rows[row, LENGTH]):
                related |= items[rows[row, PAIRS + 2 * pair]].pooled > 0
            tries -= 1
            if not taken and (related or tries < 0):
                break
        slot = group[place]
        slot.row, slot.runs, slot.source = row, rows[row, RUNS], rows[row, SOURCE]
        for pair in range(rows[row, LENGTH]):
            index = rows[row, PAIRS + 2 * pair]
            if items[index].pooled == 0:
                position = count
                while position > 0 and shares[position - 1].index > index:
                    shares[position].index = shares[position - 1].index
                    position -= 1
                shares[position].index = index
                count += 1
            items[index].pooled += slot.runs * rows[row, PAIRS + 2 * pair + 1]
    material = 0.0
    for position in range(count):
        share = shares[count - 1 - position]
        item = items[share.index]
        others = item.made - item.pooled
        share.width, share.least, share.most = item.width, max(0, item.least - others), item.most - others
        share.material_after, item.pooled = material * (1 - 1e-12), 0
        material += float(share.width) * share.least
    return count


@subroutine
def _transfer(group: Records, size: int, amount: int) -> None:
    """Moves runs between two patterns, in a number that has a chance of dividing the items' amounts."""
    place = pick(size)
    giver, taker, third = group[place], group[(place + 1 + pick(size - 1)) % size], group[pick(size)]
    small = 1 + pick(3)
    moved = (
        third.runs,
        giver.runs - third.runs,
        giver.runs - amount // small,
        (giver.runs - taker.runs) // 2,
        small,
        1 + pick(giver.runs),
    )[pick(6)]
    if 0 < moved <= giver.runs:
        giver.runs -= moved
        taker.runs += moved


@subroutine
def _redivide(group: Records, size: int, amount: int, may_split: bool) -> int:
    """Drops a pattern, adds one or neither, and moves runs between them. Returns the group's new size."""
    style, transfers = pick(100), pick(3)
    if style < 45 and size > 1:
        size -= 1
        part = group[size].runs if style < 22 else pick(group[size].runs + 1)
        group[pick(size)].runs += part
        group[pick(size)].runs += group[size].runs - part
    elif style < 50 and may_split:
        group[size].runs, group[size].source = 0, group[0].source
        size, transfers = size + 1, transfers + 1
    for _ in range(transfers if size > 1 else 0):
        _transfer(group, size, amount)
    return size


@subroutine
def _restock(sources: Records, slot: Records, setup_cost: float) -> None:
    """May change a pattern's source, or its runs: one fewer, or as many more as a set-up pays for."""
    if len(sources) > 1 and pick(4) == 0:
        source = pick(len(sources))
        slot.runs = int(slot.runs * (sources[slot.source].capacity / sources[source].capacity) + pick(2))
        slot.source = source
    if pick(3 if setup_cost > 0 else 30) == 0:
        affordable = setup_cost / (sources[slot.source].cost + 1e-12)
        slot.runs += pick(2 + (int(affordable) if affordable < slot.runs else slot.runs)) - 1


@subroutine
def _sort(group: Records, size: int) -> int:
    """Puts the most runs first, drops the patterns with none, and returns the new size."""
    kept = 0
    for position in range(size):
        runs, source, place = group[position].runs, group[position].source, kept
        if runs > 0:
            while place > 0 and group[place - 1].runs < runs:
                group[place].runs, group[place].source = group[place - 1].runs, group[place - 1].source
                place -= 1
            group[place].runs, group[place].source = runs, source
            kept += 1
    return kept


@subroutine
def _is_acceptable(rows: Ints, sources: Records, group: Records, old: int, new: int, saving: float) -> bool:
    """Whether the group keeps to the stock, and costs less, or the same with no fewer leftovers used."""
    reuse, within = 0.0, True
    for place in range(old):
        runs, source = rows[group[place].row, RUNS], sources[rows[group[place].row, SOURCE]]
        saving, reuse = saving + runs * source.cost, reuse - runs * source.leftover_width
        source.used -= runs
    noise = 1e-13 * saving
    for place in range(new):
        slot, source = group[place], sources[group[place].source]
        saving, reuse = saving - slot.runs * source.cost, reuse + slot.runs * source.leftover_width
        source.used += slot.runs
        within &= source.used <= source.available
        slot.room, slot.knives = source.capacity, source.max_pieces
        slot.max_room = source.capacity - source.min_fill
    for place in range(new):
        sources[group[place].source].used -= group[place].runs
    for place in range(old):
        sources[rows[group[place].row, SOURCE]].used += rows[group[place].row, RUNS]
    return within and (saving > noise or (saving >= -noise and reuse > -1e-7))


@subroutine
def _book(row: Ints, items: Records, sources: Records, runs: int) -> None:
    sources[row[SOURCE]].used += runs
    for pair in range(row[LENGTH]):
        items[row[PAIRS + 2 * pair]].made += runs * row[PAIRS + 2 * pair + 1]


@subroutine
def _drop(rows: Ints, settings: int, group: Records, place: int, size: int) -> None:
    """Overwrites a slot's row with the last one."""
    for column in range(PAIRS + 2 * rows[settings - 1, LENGTH]):
        rows[group[place].row, column] = rows[settings - 1, column]
    for later in range(place + 1, size):
        if group[later].row == settings - 1:
            group[later].row = group[place].row


@subroutine
def _write(row: Ints, slot: Records, place: int, shares: Records, count: int, ways: Ints) -> int:
    length = 0
    for position in range(count):
        copies = ways[position, shares[position].chosen, place]
        if copies:
            row[PAIRS + 2 * length], row[PAIRS + 2 * length + 1] = shares[position].index, copies
            length += 1
    row[RUNS], row[SOURCE], row[LENGTH] = slot.runs, slot.source, length
    return length


@kernel
def wander(
    memory: Memory, settings: int, record: int, spare: int, setup_cost: float, work: int, seed: int
) -> tuple[int, int]:
    """Moves for `work` steps, or until the settings beat the `record`. Returns the settings and the steps.

    Now and then a setting is split, up to `spare` settings above the record.
    """
    np.random.seed(seed)
    rows, items, sources, group, shares, ways = memory
    done, goal = 0, min(settings, record) - 1
    while done < work and settings > goal:
        old = min(settings, 2 + min(pick(MAX_GROUP - 2), pick(MAX_GROUP - 2)))
        count = _choose(rows, settings, items, group, old, shares)
        new = _redivide(group, old, shares[pick(count)].least, settings < record + spare and pick(50) == 0)
        _restock(sources, group[pick(new)], setup_cost)
        new = _sort(group, new)
        done += _STEPS_PER_MOVE
        possible = new > 0 and _is_acceptable(rows, sources, group, old, new, setup_cost * max(0, old - new))
        for position in range(count):
            if possible:
                done += list_ways(group, new, shares[position], ways[position])
                possible = shares[position].ways > 0
        allowed = _STEPS_TO_SAVE if new < old else _STEPS_TO_WANDER
        steps = recut(group, new, shares, count, ways, allowed) if possible else 0
        done += abs(steps)
        if steps <= 0:
            continue
        for place in range(old):
            _book(rows[group[place].row], items, sources, -rows[group[place].row, RUNS])
            _drop(rows, settings, group, place, old)
            settings -= 1
        for place in range(new):
            if _write(rows[settings], group[place], place, shares, count, ways):
                _book(rows[settings], items, sources, group[place].runs)
                settings += 1
    return settings, done
