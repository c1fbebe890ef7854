"""The families of books on which methods are switched off. A seed also chooses the size and the rules."""

import json
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from benchmarks.books import coil, coil_days, plates, rolls, rounds, skiving, with_settings
from benchmarks.harness import CASES, DATA
from benchmarks.plates.instances import cintra
from benchmarks.rolls import generated
from benchmarks.rolls.instances import with_proven_optimum

Document = dict[str, Any]
T = TypeVar("T")
_PARTS = "orders", "stock"
_SUPPLIES: tuple[coil.Supply, ...] = "standard", "rolled", "yard"


@dataclass(frozen=True)
class Family:
    """Where the stock is `tight`, only the first full plan counts, and the solve stops there.

    A `public` family needs `python -m benchmarks.download`. A seed picks one of a `size` fixed instances.
    """

    make: Callable[[int], Document]
    time_limit: float = 4.0
    tight: bool = False
    public: bool = False
    size: int | None = None


def _pick(seed: int, choices: Sequence[T]) -> T:
    return choices[seed % len(choices)]


def _shape(seed: int) -> coil_days.Shape:
    return _pick(seed, list(coil_days.SHAPES.values()))


def _case(seed: int, pattern: str) -> Document:
    problem: Document = json.loads(_pick(seed, sorted(CASES.glob(pattern))).read_text(encoding="utf-8"))
    return problem


def _short(problem: Document) -> Document:
    """Four fifths of each line of stock."""
    return problem | {"stock": [line | {"count": line["count"] * 4 // 5 or 1} for line in problem["stock"]]}


def _perfect_packing(seed: int) -> Document:
    """Triplets that fill every roll, each with a piece over half of it, as in BPPLIB's AI instances."""
    chance, widths = random.Random(seed), []
    capacity, count = _pick(seed, ((2500, 67), (10_000, 134)))
    for _ in range(count):
        first = chance.randint(capacity // 2 + 1, capacity * 9 // 10)
        second = chance.randint(1, capacity - first - 1)
        widths += [first, second, capacity - first - second]
    return generated.packing(capacity, widths)


def _hard(seed: int) -> Document:
    families = "ai_ani", "hard28", "waescher"
    return _pick(seed, [one.problem for family in families for one in with_proven_optimum(DATA, family)])


def _with_fillers(problem: Document) -> Document:
    """Every fourth order is optional."""
    return problem | {"orders": [one | {"optional": at % 4 == 3} for at, one in enumerate(problem["orders"])]}


def _two_winders(seed: int) -> Document:
    """Three deckles, of which two cost the same."""
    problem = rolls.make_problem(seed, _pick(seed, (10, 20, 30)))
    deckle = problem["stock"][0]["width_mm"]
    sizes = enumerate(((0, 100), (150, 100), (400, 90)))
    stock = [
        {"id": f"winder-{line}", "width_mm": deckle - less, "cost": cost} for line, (less, cost) in sizes
    ]
    return problem | {"stock": stock}


def _sheets(seed: int) -> Document:
    """Few sizes in large numbers, and no leftovers kept."""
    problem = with_settings(plates.make_problem(seed, _pick(seed, (8, 11, 20))), keep_leftovers=False)
    lines = {part: [line | {"count": 15 * line.get("count", 1)} for line in problem[part]] for part in _PARTS}
    return problem | lines


def _repeated_sizes(seed: int) -> Document:
    """Each size of round blank is ordered twice, once in a short run, and setting it up has a cost."""
    problem = with_settings(rounds.make_problem(seed, 4, "any", 3), setup_cost_m2=20, head_change_loss_m=30)
    again = [one | {"id": f"{one['id']}-again", "count": 50} for one in problem["orders"]]
    return problem | {"orders": problem["orders"] + again}


def _odd_widths(seed: int) -> Document:
    """Round blanks from a yard of 100 or 300 widths, of which up to 12 may be used, or any number."""
    chance, count = random.Random(seed), _pick(seed, (100, 300))
    problem = rounds.make_problem(seed, 300, max_widths=_pick(seed, (6, 12, 1000)))
    area = sum(line["width_mm"] * line["length_m"] * line["count"] for line in problem["stock"])
    widths = chance.sample(range(650, 1251), count)
    stock = [
        {"id": str(one), "width_mm": one, "length_m": round(area / one / 20), "count": 1} for one in widths
    ]
    return problem | {"stock": stock}


def _spliced(seed: int, orders: int, most: int) -> Document:
    problem = skiving.make_problem(seed, orders)
    lines = {part: [line | {"count": min(line["count"], most)} for line in problem[part]] for part in _PARTS}
    return with_settings(problem | lines, **_pick(seed, ({"splice_cost_m2": 100}, {"max_splices": 1})))


FAMILIES: dict[str, dict[str, Family]] = {
    "coil": {
        "paper": Family(lambda seed: _case(seed, "coil-*.json"), 10, size=6),
        "few": Family(lambda seed: coil.make_problem(seed, 2 + seed % 3, _pick(seed, _SUPPLIES[:2]))),
        "priced": Family(lambda seed: coil.make_problem(seed, _pick(seed, (12, 25, 50))), 8),
        "large": Family(lambda seed: coil.make_problem(seed, 120), 12),
        "rolled": Family(lambda seed: coil.make_problem(seed, 25, _pick(seed, _SUPPLIES[1:]))),
        "free": Family(lambda seed: coil_days.groups(seed, [(22, 13)], _shape(seed), whole_coils=False)[0]),
        "whole": Family(lambda seed: coil_days.groups(seed, [(9, 5)], _shape(seed))[0]),
        "tight": Family(coil.tight_problem, tight=True),
    },
    "rolls": {
        "easy": Family(lambda seed: _pick(seed, list(generated.RECIPES.values()))(random.Random(seed))),
        "hard": Family(_hard, 10, public=True, size=20),
        "perfect": Family(_perfect_packing),
        "mill": Family(lambda seed: rolls.make_problem(seed, _pick(seed, (10, 20, 50)))),
        "exact": Family(lambda seed: generated.tight_mill(seed, _pick(seed, (20, 30, 40)))),
        "winder": Family(lambda seed: generated.planted_winder(seed)[0]),
        "deckles": Family(_two_winders),
        "set-ups": Family(lambda seed: with_settings(rolls.make_problem(seed, 4 + seed % 4), setup_cost=500)),
        "short": Family(lambda seed: _short(generated.planted_stock(seed))),
        "large": Family(lambda seed: generated.many_orders(seed, 2000, 1)),
        "tight": Family(generated.planted_stock, tight=True),
    },
    "plates": {
        "few": Family(lambda seed: plates.make_problem(seed, 2 + seed % 3)),
        "orders": Family(lambda seed: plates.make_problem(seed, _pick(seed, (10, 20, 40)))),
        "scrap": Family(
            lambda seed: with_settings(plates.make_problem(seed, 20 + seed % 20), keep_leftovers=False)
        ),
        "paper": Family(lambda seed: _case(seed, "plates-*.json"), 10, size=13),
        "cintra": Family(lambda seed: _pick(seed, list(cintra(DATA))).problem, public=True, size=24),
        "fillers": Family(lambda seed: _with_fillers(plates.make_problem(seed, 4 + seed % 8)), 2),
        "sheets": Family(_sheets),
        "tight": Family(lambda seed: plates.make_tight(seed)[0], tight=True),
    },
    "skiving": {
        "divisible": Family(
            lambda seed: with_settings(skiving.make_problem(seed, 15 + seed % 45), divisible=True)
        ),
        "whole": Family(lambda seed: with_settings(skiving.paper_problem(seed), divisible=False)),
        "large": Family(lambda seed: skiving.make_problem(seed, _pick(seed, (200, 1000))), 8),
        "spliced": Family(lambda seed: _spliced(seed, 12, 100)),
        "few": Family(lambda seed: _spliced(seed, 4, 3)),
        "tight": Family(lambda seed: skiving.planted_problem(seed)[0], tight=True),
    },
    "rounds": {
        "free": Family(
            lambda seed: rounds.make_problem(seed, _pick(seed, (50, 200, 1000)), "any", 4 + seed % 7)
        ),
        "twins": Family(
            lambda seed: rounds.make_problem(seed, _pick(seed, (40, 100, 200)), "twins", 4 + seed % 7)
        ),
        "strips": Family(
            lambda seed: with_settings(
                rounds.make_problem(seed, 20 + seed % 80, "twins", 5 + seed % 6), max_strips=3
            )
        ),
        "set-ups": Family(_repeated_sizes),
        "odd": Family(_odd_widths),
        "stock": Family(lambda seed: rounds.make_problem(seed, _pick(seed, (20, 200, 1000)))),
        "tight": Family(lambda seed: rounds.planted_problem(seed)[0], tight=True),
    },
}
