"""The mill as it really is: what lies in the yard, what is ordered and what has been made.

It uses none of Trimline's code. It reads a layout as an operator would, and an ERP's export is a copy of it.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime

STEEL, PAPER = "steel", "paper"
KG_PER_M2 = 1.5 * 7.85
TOLERANCE = 0.05
LEAST_END_M = 20
LEAST_OFFCUT_MM = 300
MATERIALS = {
    STEEL: {
        "kind": "coil",
        # No side strip is as wide as this, so only a coil's end goes back to stock.
        "settings": {"thickness_mm": 1.5, "density_kg_m3": 7850, "min_leftover_width_mm": 900},
    },
    # A cost for each knife setting takes a book as far as the MILP solver.
    PAPER: {"kind": "rolls", "settings": {"min_leftover_mm": LEAST_OFFCUT_MM, "setup_cost": 300}},
}
_GRAM = 0.001


def now():
    return datetime.now(UTC).isoformat()


def weight_of(width_mm, length_m):
    return width_mm / 1000 * length_m * KG_PER_M2


def size_of(line):
    """A stock line's width, and for a coil its length."""
    length_m = line.get("length_m") or line.get("weight_kg", 0) / weight_of(line["width_mm"], 1)
    return line["width_mm"], length_m


@dataclass
class Order:
    """With `remaining`, the ERP exports what is still open of it, and otherwise the whole."""

    id: str
    material: str
    width_mm: int
    amount: float
    remaining: bool = False
    withdrawn: bool = False
    made_by_width: Counter = field(default_factory=Counter)

    @property
    def made(self):
        return self.made_by_width[self.width_mm]

    def is_met_by(self, amount):
        return amount >= (self.amount * (1 - TOLERANCE) - _GRAM if self.material == STEEL else self.amount)

    @property
    def is_open(self):
        return not self.withdrawn and not self.is_met_by(self.made)

    def line(self):
        line = {"id": self.id, "material": self.material, "width_mm": self.width_mm}
        if self.material == STEEL:
            return line | {"weight_kg": self.amount, "tolerance": TOLERANCE}
        return line | {"count": self.amount - self.remaining * self.made, "remaining": self.remaining}


@dataclass(frozen=True)
class Export:
    """The ERP's lists at one moment. One that is `whole` may be sent as a snapshot."""

    as_of: str
    stock: list
    orders: list
    whole: bool


class Yard:
    """`stock` has each line that ever lay in it, by id. A leftover joins it once its label has been read."""

    def __init__(self):
        self.stock = {}
        self.unlabelled = []
        self.orders = {}
        self.gone_today = set()

    def on_hand(self, material):
        return [line for line in self.stock.values() if line["material"] == material and line["count"]]

    def open_orders(self, material=None):
        return [one for one in self.orders.values() if one.is_open and material in (None, one.material)]

    def take(self, name, pieces=1):
        line = self.stock[name]
        assert line["count"] >= pieces, f"{name} is not in the yard: it would be cut twice"
        line["count"] -= pieces
        self.gone_today.add(name)

    def export(self):
        stock = [dict(line) for name, line in self.stock.items() if line["count"] or name in self.gone_today]
        if self.unlabelled:  # Some may belong to a line that is there, so the ERP cannot count the leftovers.
            stock = [line for line in stock if not line.get("leftover")]
        orders = [order.line() for order in self.open_orders()]
        withdrawn = [one.id for one in self.orders.values() if one.withdrawn and one.id in self.gone_today]
        orders += [{"id": name, "withdrawn": True} for name in withdrawn]
        return Export(now(), stock, orders, whole=not self.unlabelled)

    def products(self, layout, runs):
        """For each order, the rolls or kilograms that so many runs make."""
        if "pieces" in layout:
            return Counter(layout["pieces"] * runs)
        made = Counter()
        for section in layout["sections"]:
            for name in section["strips"]:
                made[name] += runs * weight_of(self.orders[name].width_mm, section["length_m"])
        return made

    def rest_of(self, layout):
        """The size of what one run leaves; None if that is scrap."""
        width_mm, length_m = size_of(self.stock[layout["stock"]])
        if "pieces" in layout:
            rest_mm = width_mm - sum(self.orders[name].width_mm for name in layout["pieces"])
            assert rest_mm >= 0, f"the rolls do not fit {layout['stock']}"
            return (rest_mm, 0) if rest_mm >= LEAST_OFFCUT_MM else None
        for section in layout["sections"]:
            assert sum(self.orders[name].width_mm for name in section["strips"]) <= width_mm
        rest_m = length_m - sum(section["length_m"] for section in layout["sections"])
        assert rest_m > -0.001, f"the sections do not fit {layout['stock']}"
        return (width_mm, rest_m) if rest_m >= LEAST_END_M - 1e-6 else None

    def cut(self, name, runs, made, rest):
        """So many pieces of a stock line become the products `made`, and each leaves `rest`."""
        self.take(name, runs)
        self.unlabelled += [(self.stock[name]["material"], *rest)] * runs if rest else []
        for ordered, amount in made.items():
            order = self.orders[ordered]
            assert not order.withdrawn, f"{ordered} is cut although it is withdrawn"
            order.made_by_width[order.width_mm] += amount
            assert order.material == STEEL or order.made <= order.amount, f"{ordered} is cut twice"
