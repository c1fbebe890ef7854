"""The mill's ERP and its customers: what changes in a day, and how Trimline gets to hear of it."""

import itertools

from tests.yard.model import PAPER, STEEL, Order, weight_of

_WHOLE_COILS = 6
_REELS = {"reel-2000": 2000, "reel-2500": 2500}
_FEW_REELS = 15
_EXPORTS_KEPT = 8


class Erp:
    """`done` counts what it has done."""

    def __init__(self, site, yard, random, done):
        self._site, self._yard, self._random, self._done = site, yard, random, done
        self._numbers = itertools.count(1)
        self._exports = []

    def take_deliveries(self):
        """Coils come by length or by weight. Reels add to the count of their line."""
        yard, random = self._yard, self._random
        for _ in range(_WHOLE_COILS - sum(not line.get("leftover") for line in yard.on_hand(STEEL))):
            width_mm, length_m = random.choice([1000, 1250]), random.randrange(400, 900, 50)
            size = random.choice(
                [{"length_m": length_m}, {"weight_kg": round(weight_of(width_mm, length_m))}]
            )
            name = f"coil-{next(self._numbers)}"
            yard.stock[name] = {"id": name, "material": STEEL, "width_mm": width_mm, "count": 1, **size}
        for name, width_mm in _REELS.items():
            line = yard.stock.setdefault(
                name, {"id": name, "material": PAPER, "width_mm": width_mm, "count": 0}
            )
            line["count"] += random.randint(0, 2) + _FEW_REELS * (line["count"] < _FEW_REELS)

    def scrap_something(self):
        """It may be reserved."""
        self._yard.take(self._random.choice(self._yard.on_hand(self._random.choice([STEEL, PAPER])))["id"])
        self._done["stock scrapped"] += 1

    def new_order(self, material):
        """It is not yet in the yard's book."""
        name, random = f"order-{next(self._numbers)}", self._random
        if material == STEEL:
            return Order(name, STEEL, random.randrange(360, 620, 10), random.randrange(2000, 9000, 100))
        return Order(
            name, PAPER, random.randrange(400, 1200, 10), random.randint(4, 9), random.random() < 0.5
        )

    def take_orders(self, *materials):
        for order in map(self.new_order, materials):
            self._yard.orders[order.id] = order
            self._done["orders"] += 1

    def amend_an_order(self):
        """It may be planned, or partly cut."""
        if not (orders := self._yard.open_orders()):
            return
        order, change = self._random.choice(orders), self._random.choice(["raised", "resized", "withdrawn"])
        if change == "raised":
            order.amount += 1500 if order.material == STEEL else 2
        elif change == "resized":
            order.width_mm += 5
        else:
            order.withdrawn = True
            self._yard.gone_today.add(order.id)
        self._done[f"orders {change}"] += 1

    def read(self):
        self._exports = [*self._exports[-_EXPORTS_KEPT:], self._yard.export()]
        return self._exports[-1]

    def send(self, export, sort):
        """Each list goes by Kafka, by HTTP, or as a snapshot, which leaves out what is gone."""
        self._done[f"exports {sort}"] += 1
        for table, lines in (("stock", export.stock), ("orders", export.orders)):
            way = self._random.choice(["kafka", "kafka", "http", "snapshot" if export.whole else "http"])
            if way == "kafka":
                self._site.produce(f"trimline.{table}", [line | {"as_of": export.as_of} for line in lines])
            elif way == "http":
                self._site.post(table, lines, as_of=export.as_of)
            else:
                for material in (STEEL, PAPER):
                    own = [one for one in lines if one.get("material") == material and one.get("count") != 0]
                    self._site.post(table, own, as_of=export.as_of, snapshot=True, material=material)

    def repeat_an_export(self, but=None):
        self.send(self._random.choice([one for one in self._exports if one is not but]), "repeated")
