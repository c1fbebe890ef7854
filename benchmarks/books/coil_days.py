"""A service centre's days and yards, each made from a planted plan with one knife setting on every coil.

The coils are slit first, and the orders are then written around what that made, so the plan is known to be
legal and nearly free of loss.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass
from typing import Any

Document = dict[str, Any]

GRADES = ("DC01", "DC04", "DD11", "DX51D", "S235JR", "S355MC", "HC340LA")
GAUGES = (0.5, 0.6, 0.7, 0.8, 1.0, 1.2, 1.5, 2.0, 2.5, 3.0)
WHOLE_COILS = {"max_sections": 1, "rewind": False}
_STEEL_KG_M3 = 7850
# Orders and coils of each grade and gauge: 160 on 100.
_DAY = [(30, 25), (22, 13), (15, 9), (12, 7), (10, 5), (9, 5), (8, 4), (7, 4), (6, 3), (5, 3), (5, 2), (4, 3)]
_DAY += [(4, 2), (3, 2), (3, 2), (3, 1), (2, 2), (2, 1), (2, 1), (2, 1), (2, 1), *[(1, 1)] * 4]


@dataclass(frozen=True)
class Shape:
    """`spare_mm` is the most width beyond the edge trim that a planted setting leaves unused."""

    strips_mm: tuple[int, int] = (40, 420)
    mothers_mm: tuple[int, ...] = (1000, 1219, 1250, 1500)
    step_mm: float = 1.0
    edge_mm: float = 3.0
    spare_mm: float = 12.0
    tolerance: float = 0.05
    orders_a_coil: int = 4
    spare_coils: float = 0.0


SHAPES = {
    "plain": Shape(),
    "narrow": Shape(strips_mm=(20, 160), step_mm=0.5, spare_mm=6, orders_a_coil=5),
    "wide": Shape(strips_mm=(120, 640), spare_mm=16, orders_a_coil=3),
    "snug": Shape(spare_mm=3, edge_mm=4),
    "exact": Shape(tolerance=0.02, step_mm=0.1),
    "spare": Shape(spare_coils=0.3, mothers_mm=(1250, 1500)),
}


@dataclass
class _Coil:
    line: Document
    strips: list[int]
    slitter: Document

    @property
    def length_m(self) -> float:
        kg_m = self.line["width_mm"] * self.line["thickness_mm"] * _STEEL_KG_M3 / 1e6
        return round(float(self.line["weight_kg"] / kg_m), 6)

    @property
    def slit_m(self) -> float:
        return float(self.length_m - self.slitter.get("head_loss_m", 0) - self.slitter.get("tail_loss_m", 0))

    def strip_kg(self, width_mm: float) -> float:
        return float(width_mm * self.slit_m * self.line["thickness_mm"] * _STEEL_KG_M3 / 1e6)


def day(seed: int, shape: Shape = SHAPES["plain"], *, whole_coils: bool = True) -> tuple[Document, Document]:
    """160 orders on 100 numbered coils in 25 grades and gauges, and the planted plan."""
    return groups(seed, _DAY, shape, whole_coils=whole_coils)


def groups(
    seed: int, sizes: list[tuple[int, int]], shape: Shape = SHAPES["plain"], *, whole_coils: bool = True
) -> tuple[Document, Document]:
    """A grade and gauge for each number of orders and coils in `sizes`, and the planted plan."""
    chance = random.Random(f"day/{seed}")
    book = _Book(chance, shape)
    steels = chance.sample([(grade, gauge) for grade in GRADES for gauge in GAUGES], len(sizes))
    for (orders, coils), (grade, gauge) in zip(sizes, steels, strict=True):
        book.add_group(grade, gauge, orders, coils, [{"edge_trim_mm": shape.edge_mm}])
    return book.documents({"edge_trim_mm": shape.edge_mm, **(WHOLE_COILS if whole_coils else {})})


def yard(seed: int, coils: int, shape: Shape = SHAPES["plain"], gauges: int = 2) -> tuple[Document, Document]:
    """Numbered coils on two lines with every rule in play and 3% of the hours spare, and the plan."""
    chance = random.Random(f"yard/{seed}")
    trim = {"max_trim_mm": 10 + shape.spare_mm + 4, "head_loss_m": 2, "tail_loss_m": 1.5}
    light = {"id": "L1", "max_width_mm": 1300, "max_coil_kg": 10_000, "setup_minutes": 18, **trim}
    heavy = {
        "id": "L2",
        "min_width_mm": 1100,
        "min_strip_mm": shape.strips_mm[0] + 15,
        "setup_minutes": 25,
        **trim,
    }
    knives = round(2.2 * 1250 / math.sqrt(shape.strips_mm[0] * shape.strips_mm[1]) / 2)
    lines = [
        {**light, "max_thickness_mm": 1.2, "max_strips": knives + 4, "edge_trim_mm": 3, "speed_m_min": 120},
        {**light, "min_thickness_mm": 1.21, "max_strips": knives, "edge_trim_mm": 4, "speed_m_min": 80},
        {**heavy, "max_strips": knives + 1, "edge_trim_mm": 5, "speed_m_min": 60},
    ]
    book = _Book(chance, shape)
    for position, gauge in enumerate(chance.sample(GAUGES, gauges)):
        share = (coils + position) // gauges
        book.add_group(
            "DC01", gauge, 3 + round(0.7 * share), share, [lines[gauge > 1.2], lines[2]], strict=True
        )
    minutes: dict[str, float] = {"L1": 0.0, "L2": 0.0}
    for coil in book.coils:
        minutes[coil.slitter["id"]] += (
            coil.length_m / coil.slitter["speed_m_min"] + coil.slitter["setup_minutes"]
        )
    lines = [{**line, "hours": math.ceil(1.03 * minutes[str(line["id"])] / 6) / 10} for line in lines]
    return book.documents({**WHOLE_COILS, "min_section_m": 30, "lines": lines})


class _Book:
    def __init__(self, chance: random.Random, shape: Shape) -> None:
        self._chance, self._shape = chance, shape
        self.orders: list[Document] = []
        self.stock: list[Document] = []
        self.coils: list[_Coil] = []
        self._repeats: list[int] = []

    def add_group(
        self,
        grade: str,
        gauge: float,
        orders: int,
        coils: int,
        slitters: list[Document],
        strict: bool = False,
    ) -> None:
        chance, steel, first = self._chance, {"grade": grade, "thickness_mm": gauge}, len(self.orders)
        mothers = chance.sample(self._shape.mothers_mm, 1 if coils < 4 else 2)
        newcomers = Counter(
            [0, *(turn % coils if turn < coils / 2 else chance.randrange(coils) for turn in range(1, orders))]
        )
        planted: list[_Coil] = []
        for position in range(coils):
            tries = (
                self._slit(steel, mothers, slitters, first, newcomers[position], planted)
                for _ in range(10**5)
            )
            if (coil := next(filter(None, tries), None)) is None:
                raise ValueError("no strips of this shape fill a coil")
            planted.append(coil)
        spare = [self._line(steel, mothers) for _ in range(round(self._shape.spare_coils * coils))]
        self.stock += [coil.line for coil in planted] + spare
        repeats = [chance.choice((1, 1, 2, 3)) if strict else 1 for _ in planted]
        for position in range(first, len(self.orders)):
            self._weigh(position, list(zip(planted, repeats, strict=True)), strict)
        self.coils += planted
        self._repeats += repeats
        for _ in range(2 * strict):
            self.orders.append({**steel, "width_mm": self._width(), "weight_kg": 1500, "optional": True})

    def _line(self, steel: Document, mothers: list[int]) -> Document:
        weight = 5 * round(self._chance.triangular(1500, 13_000, 5000) / 5)
        return {**steel, "width_mm": self._chance.choice(mothers), "weight_kg": weight}

    def _width(self) -> float:
        low, high = self._shape.strips_mm
        return self._on_grid(math.exp(self._chance.uniform(math.log(low), math.log(high))))

    def _on_grid(self, width: float) -> float:
        return round(math.floor(width / self._shape.step_mm) * self._shape.step_mm, 3)

    def _slit(
        self,
        steel: Document,
        mothers: list[int],
        slitters: list[Document],
        first: int,
        new: int,
        earlier: list[_Coil],
    ) -> _Coil | None:
        """One try at a coil that brings `new` orders into the group; None if its strips do not fill it."""
        chance, shape = self._chance, self._shape
        line, slitter = self._line(steel, mothers), chance.choice(slitters)
        if not slitter.get("min_width_mm", 0) <= line["width_mm"] <= slitter.get("max_width_mm", math.inf):
            return None
        if line["weight_kg"] > slitter.get("max_coil_kg", math.inf):
            return None
        known, room = range(first, len(self.orders)), line["width_mm"] - 2 * slitter["edge_trim_mm"]
        widths = {position: self.orders[position]["width_mm"] for position in known}
        fresh = range(len(self.orders), len(self.orders) + new)
        widths |= {position: self._width() for position in fresh}
        others = chance.sample(
            known, min(len(known), chance.randint(not new, max(not new, shape.orders_a_coil - new)))
        )
        chosen = [*fresh, *others]
        strips = chosen.copy()
        while fitting := [
            one for one in chosen if widths[one] <= room - sum(widths[other] for other in strips)
        ]:
            strips.append(chance.choice(fitting))
        if new:
            rest = (
                room
                - chance.uniform(0, shape.spare_mm)
                - sum(widths[one] for one in strips if one != fresh[0])
            )
            widths[fresh[0]] = self._on_grid(rest / strips.count(fresh[0]))
        elif chance.random() < 1e-4:
            strips = chance.choice(earlier).strips
        used = [widths[one] for one in strips]
        if (
            not 0 <= round(room - sum(used), 6) <= shape.spare_mm
            or len(strips) > slitter.get("max_strips", math.inf)
            or min(used) < max(slitter.get("min_strip_mm", 0), 0.8 * shape.strips_mm[0])
        ):
            return None
        self.orders += [{**steel, "width_mm": widths[position]} for position in fresh]
        return _Coil(line, strips, slitter)

    def _weigh(self, position: int, planted: list[tuple[_Coil, int]], strict: bool) -> None:
        """Gives an order a weight and limits that what was made of it keeps."""
        chance, order, tolerance = self._chance, self.orders[position], self._shape.tolerance
        made = sum(coil.strips.count(position) * coil.strip_kg(order["width_mm"]) for coil, _ in planted)
        weight = made / (1 + 0.9 * chance.uniform(-tolerance, tolerance))
        step = next(step for step in (50, 10, 1, 0.01) if step < 0.1 * tolerance * weight or step < 1)
        order |= {"weight_kg": round(step * round(weight / step), 2), "tolerance": tolerance}
        if not strict:
            return
        pieces = [
            coil.strip_kg(order["width_mm"]) / cuts for coil, cuts in planted if position in coil.strips
        ]
        limits = {
            "max_weight_kg": math.ceil(order["weight_kg"] * (1 + tolerance)),
            "max_coil_kg": math.ceil(1.15 * max(pieces)),
            "min_coil_kg": math.floor(0.8 * min(pieces)),
            "max_kg_per_mm": math.ceil(11 * max(pieces) / order["width_mm"]) / 10,
        }
        order |= {name: limit for name, limit in limits.items() if chance.random() < 0.3}

    def documents(self, settings: Document) -> tuple[Document, Document]:
        for prefix, lines in (("O", self.orders), ("C", self.stock)):
            for line, number in zip(lines, self._chance.sample(range(len(lines)), len(lines)), strict=True):
                line["id"] = f"{prefix}{number + 1:03}"
        layouts = [
            {
                "stock": coil.line["id"],
                "line": coil.slitter.get("id"),
                "width_mm": coil.line["width_mm"],
                "length_m": coil.length_m,
                "sections": [
                    {
                        "strips": [self.orders[position]["id"] for position in sorted(coil.strips)],
                        "length_m": coil.slit_m,
                        "repeats": repeats,
                    }
                ],
            }
            for coil, repeats in zip(self.coils, self._repeats, strict=True)
        ]
        problem = {
            "kind": "coil",
            "settings": {"goal": "least_loss", **settings},
            "orders": sorted(self.orders, key=lambda order: order["id"]),
            "stock": sorted(self.stock, key=lambda line: line["id"]),
        }
        return problem, {"kind": "coil", "layouts": layouts}
