"""The local search for fewer knife settings.

A move takes a few related patterns, changes how their runs are divided, and has their pieces cut anew. Most
moves that succeed keep the number of settings, and so wander until one setting can be dropped. Invariant: the
settings are a legal solution, and cost no more than those at the start.
"""

import random
from collections import Counter
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Ints, Record, Table, column, new_record, new_table
from trimline.optimise.compiled import assign, inlined, kernel, subroutine
from trimline.optimise.dice import below, new_dice
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.shop import Shop, shop_of
from trimline.rolls.solve.model import Model, Pattern, Solution, legal_runs
from trimline.rolls.solve.search.recut import Group, Share, Slot, list_ways, recut


class _Setting(Record):
    source: int
    runs: int
    length: int
    room: int


class _Item(Record):
    """`pooled` is what the group being chosen makes of it, and 0 between moves."""

    least: int
    most: int
    made: int
    pooled: int


class _Walk(Record):
    """It may split settings up to `limit`. If `filling`, a move that saves nothing may add no trim."""

    count: int
    limit: int
    filling: bool
    leftover_room: int
    setup_cost: float


class _State(NamedTuple):
    """Setting n holds `copies[n, k]` of item `members[n, k]`. `spare` is what is left of each line."""

    walk: _Walk
    settings: Table[_Setting]
    members: Ints
    copies: Ints
    items: Table[_Item]
    spare: Ints


class Wanderer:
    """Holds a solution in the kernel's records. With `may_split` it may add a setting, to leave a corner."""

    def __init__(self, model: Model, start: Solution, generator: random.Random, *, may_split: bool) -> None:
        self._shop, places = shop_of(model)
        count, items = len(start) + 2, len(model.sizes)
        members, copies = np.zeros((2, count, items), np.int64)
        state = _State(
            new_record(_Walk),
            new_table(_Setting, count),
            members,
            copies,
            new_table(_Item, items),
            model.available - model.used(start),
        )
        for name, amounts in (("least", model.least), ("most", model.most), ("made", model.made(start))):
            column(state.items, name)[:] = amounts
        for position, (pattern, runs) in enumerate(start.items()):
            pieces = Counter(pattern.pieces)
            members[position, : len(pieces)], copies[position, : len(pieces)] = (
                list(pieces),
                list(pieces.values()),
            )
            fields = places[model.source_of(pattern) or 0], runs, len(pieces), model.room(pattern)
            np.asarray(state.settings)[position] = fields
        state.walk.count, state.walk.limit = len(start), len(start) + may_split
        state.walk.leftover_room, state.walk.setup_cost = model.leftover_room, model.setup_cost
        self._state, self._group = (
            state,
            Group(new_table(Slot, tuning.MAX_GROUP), new_table(Share, items + 1), new_dice(generator)),
        )

    def wander(self, work: float, *, filling: bool) -> Solution:
        """Where it stands after so much work."""
        state = self._state
        state.walk.filling = filling
        _wander(self._shop, state, self._group, int(work / tuning.WORK_PER_WANDER_STEP) + 1)
        solution: Solution = Counter()
        for position, (source, runs, length, _) in enumerate(
            np.asarray(state.settings)[: state.walk.count].tolist()
        ):
            pieces = state.members[position, :length].repeat(state.copies[position, :length])
            solution[Pattern(int(self._shop.lines[source]), tuple(pieces.tolist()))] += runs
        return solution


@inlined
def _choose(shop: Shop, state: _State, group: Group, size: int) -> int:
    """Chooses patterns that tend to share items, and pools their pieces. Gives the number of items."""
    shares, items, count = group.shares, state.items, 0
    for position in range(size):
        tries = below(group.dice, 12) if position else 0
        while True:
            chosen, taken, related = below(group.dice, state.walk.count), False, False
            for earlier in range(position):
                taken |= group.slots[earlier].setting == chosen
            for member in range(state.settings[chosen].length):
                related |= items[state.members[chosen, member]].pooled > 0
            tries -= 1
            if not taken and (related or tries < 0):
                break
        slot, setting = group.slots[position], state.settings[chosen]
        slot.setting, slot.runs, slot.source = chosen, setting.runs, setting.source
        for member in range(setting.length):
            number = state.members[chosen, member]
            if items[number].pooled == 0:
                rank, count = count, count + 1
                while rank > 0 and shares[rank - 1].item > number:
                    shares[rank].item = shares[rank - 1].item
                    rank -= 1
                shares[rank].item = number
            items[number].pooled += slot.runs * state.copies[chosen, member]
    material = 0.0
    for rank in range(count - 1, -1, -1):
        share, item = shares[rank], items[shares[rank].item]
        others = item.made - item.pooled
        share.size, share.least, share.most = (
            shop.sizes[share.item],
            max(0, item.least - others),
            item.most - others,
        )
        share.material_after, item.pooled = material * (1 - 1e-12), 0
        material += float(share.size) * share.least
    return count


@inlined
def _redivide(group: Group, size: int, amount: int, multiple: int, may_split: bool) -> int:
    """Drops a pattern, adds one or neither, and moves runs between them. Gives the group's new size."""
    slots, dice = group.slots, group.dice
    style, transfers = below(dice, 100), below(dice, 3)
    if style < 45 and size > 1:
        size -= 1
        part = slots[size].runs if style < 22 else below(dice, slots[size].runs // multiple + 1) * multiple
        slots[below(dice, size)].runs += part
        slots[below(dice, size)].runs += slots[size].runs - part
    elif style < 50 and may_split:
        slots[size].runs, slots[size].source = 0, slots[0].source
        size, transfers = size + 1, transfers + 1
    for _ in range(transfers if size > 1 else 0):
        first, small = below(dice, size), 1 + below(dice, 3)
        giver, taker, third = (
            slots[first],
            slots[(first + 1 + below(dice, size - 1)) % size],
            slots[below(dice, size)],
        )
        # Each of these numbers has a chance of leaving runs that divide the items' amounts.
        halving, any_number = (giver.runs - taker.runs) // 2, 1 + below(dice, giver.runs)
        numbers = (
            third.runs,
            giver.runs - third.runs,
            giver.runs - amount // small,
            halving,
            small * multiple,
            any_number,
        )
        moved = legal_runs(numbers[below(dice, 6)], 1, multiple)
        if moved <= giver.runs:
            giver.runs -= moved
            taker.runs += moved
    return size


@inlined
def _restock(shop: Shop, group: Group, slot: Slot, setup_cost: float) -> None:
    """May change a pattern's source, or its runs: a few less, or as many more as a set-up pays for."""
    if len(shop.lines) > 1 and below(group.dice, 4) == 0:
        source = below(group.dice, len(shop.lines))
        ratio = shop.spaces[shop.lines[slot.source]].room / shop.spaces[shop.lines[source]].room
        slot.runs, slot.source = int(slot.runs * ratio + below(group.dice, 2)), source
    terms = shop.terms[shop.lines[slot.source]]
    if below(group.dice, 3 if setup_cost > 0 else 30) == 0:
        slot.runs += below(group.dice, 2 + int(min(setup_cost / (terms.cost + 1e-12), slot.runs))) - 1
    slot.runs -= slot.runs % terms.multiple


@inlined
def _sort(slots: Table[Slot], size: int) -> int:
    """Puts the most runs first, drops the patterns with none, and gives the new size."""
    kept = 0
    for position in range(size):
        runs, source, rank = slots[position].runs, slots[position].source, kept
        if runs > 0:
            while rank > 0 and slots[rank - 1].runs < runs:
                slots[rank].runs, slots[rank].source = slots[rank - 1].runs, slots[rank - 1].source
                rank -= 1
            slots[rank].runs, slots[rank].source, kept = runs, source, kept + 1
    return kept


@inlined
def _saving(shop: Shop, state: _State, group: Group, old: int, new: int) -> float:
    """What the group would save; negative if it breaks a rule on runs or stock, or loses a tie."""
    saving, fresh, opened, is_legal = state.walk.setup_cost * max(0, old - new), 0.0, 0.0, new > 0
    for position in range(old):
        setting = state.settings[group.slots[position].setting]
        terms, runs = shop.terms[shop.lines[setting.source]], setting.runs
        saving, fresh, opened = (
            saving + runs * terms.cost,
            fresh + runs * terms.fresh,
            opened + runs * terms.opened,
        )
    noise = 1e-13 * saving
    for position in range(new):
        line, runs = shop.lines[group.slots[position].source], group.slots[position].runs
        terms, spare = shop.terms[line], state.spare[line]
        saving, fresh, opened = (
            saving - runs * terms.cost,
            fresh - runs * terms.fresh,
            opened - runs * terms.opened,
        )
        for other in range(max(old, new)):
            slot, setting = group.slots[other], state.settings[group.slots[other].setting]
            spare -= slot.runs if other < new and shop.lines[slot.source] == line else 0
            spare += setting.runs if other < old and shop.lines[setting.source] == line else 0
        is_legal &= spare >= 0 and legal_runs(runs, terms.min_run, terms.multiple) == runs
        assign(group.shares[0].spaces[position], shop.spaces[line])
    ties = saving >= -noise and (fresh > 1e-6 or (fresh > -1e-6 and opened > -1e-6))
    return -1.0 if not is_legal else saving if saving > noise else 0.0 if ties else -1.0


@inlined
def _adds_trim(state: _State, group: Group, size: int, count: int) -> bool:
    added, least = 0.0, state.walk.leftover_room
    for position in range(size):
        setting, room = (
            state.settings[group.slots[position].setting],
            group.shares[count].spaces[position].room,
        )
        added += float(room if room < least else 0) * group.slots[position].runs
        added -= float(setting.room if setting.room < least else 0) * setting.runs
    return added > 0


@subroutine
def _book(shop: Shop, state: _State, position: int, sign: int) -> None:
    setting = state.settings[position]
    state.spare[shop.lines[setting.source]] -= sign * setting.runs
    for member in range(setting.length):
        state.items[state.members[position, member]].made += (
            sign * setting.runs * state.copies[position, member]
        )


@inlined
def _replace(shop: Shop, state: _State, group: Group, old: int, new: int, count: int) -> None:
    """Overwrites each old setting with the last one, and then appends the new ones."""
    walk = state.walk
    for position in range(old):
        freed, walk.count = group.slots[position].setting, walk.count - 1
        _book(shop, state, freed, -1)
        assign(state.settings[freed], state.settings[walk.count])
        for member in range(state.settings[freed].length):
            state.members[freed, member] = state.members[walk.count, member]
            state.copies[freed, member] = state.copies[walk.count, member]
        for later in range(position + 1, old):
            if group.slots[later].setting == walk.count:
                group.slots[later].setting = freed
    for position in range(new):
        setting, slot = state.settings[walk.count], group.slots[position]
        setting.source, setting.runs, setting.length = slot.source, slot.runs, 0
        setting.room = group.shares[count].spaces[position].room
        for rank in range(count):
            share = group.shares[rank]
            if share.ways[share.chosen, position]:
                state.members[walk.count, setting.length] = share.item
                state.copies[walk.count, setting.length] = share.ways[share.chosen, position]
                setting.length += 1
        if setting.length:
            _book(shop, state, walk.count, 1)
            walk.count += 1


@kernel
def _wander(shop: Shop, state: _State, group: Group, steps: int) -> None:
    walk, dice, largest = state.walk, group.dice, tuning.MAX_GROUP - 2
    while steps > 0 and walk.count:
        old = min(walk.count, 2 + min(below(dice, largest), below(dice, largest)))
        count = _choose(shop, state, group, old)
        multiple = shop.terms[shop.lines[group.slots[0].source]].multiple
        may_split = walk.count < walk.limit and not walk.filling and below(dice, 50) == 0
        new = _redivide(group, old, group.shares[below(dice, count)].least, multiple, may_split)
        _restock(shop, group, group.slots[below(dice, new)], walk.setup_cost)
        new = _sort(group.slots, new)
        saving = _saving(shop, state, group, old, new)
        steps, is_possible = steps - tuning.STEPS_PER_MOVE, saving >= 0
        for rank in range(count):
            if is_possible:
                steps -= list_ways(shop, group, new, group.shares[rank])
                is_possible = group.shares[rank].count > 0
        if not is_possible:
            continue
        taken = recut(group, new, count, tuning.STEPS_TO_SAVE if new < old else tuning.STEPS_TO_WANDER)
        steps -= abs(taken)
        if taken > 0 and not (
            walk.filling and new == old and not saving and _adds_trim(state, group, old, count)
        ):
            _replace(shop, state, group, old, new, count)
            walk.limit -= old - new if walk.count < walk.limit - 1 else 0
