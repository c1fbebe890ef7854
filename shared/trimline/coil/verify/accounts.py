"""Where a plan's steel goes, and what that is worth in money or in kilograms."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from trimline.coil.problem import CoilOrder
from trimline.coil.verify.reading import LEAST_END_M, Run, Yard
from trimline.core.provenance import Provenance


@dataclass(frozen=True)
class Weights:
    """Of one mother coil. The leftovers are its end and side strips that go back to stock."""

    whole: float
    product: float
    returned_end: float
    leftover: float

    @property
    def scrap(self) -> float:
        """All that is neither product nor leftover."""
        return max(0.0, self.whole - self.product - self.leftover)


def weigh(run: Run) -> Weights:
    """The weights of one of a layout's coils."""
    layout, product, sides = run.layout, 0.0, 0.0
    for section in layout.sections:
        strips = math.fsum(run.widths(section))
        product += run.weight_kg(strips, section.length_m)
        side = round(layout.width_mm - 2 * run.rule("edge_trim_mm") - strips, 6)
        if run.goes_back(side, section.length_m / section.repeats):
            sides += run.weight_kg(side, section.length_m)
    end = run.weight_kg(layout.width_mm, run.end_m) if run.goes_back(layout.width_mm, run.end_m) else 0.0
    return Weights(run.weight_kg(layout.width_mm, layout.length_m), product, end, end + sides)


def upper_kg(order: CoilOrder) -> float:
    """The most of an order that the customer takes."""
    over = order.tolerance if order.over_tolerance is None else order.over_tolerance
    return min(order.weight_kg * (1 + over), math.inf if order.max_weight_kg is None else order.max_weight_kg)


class Accounts:
    """Sums over all of a plan's mother coils."""

    def __init__(self, yard: Yard, runs: Sequence[Run]) -> None:
        self._yard, self._runs, self._settings = yard, runs, yard.problem.settings
        self.weights = [weigh(run) for run in runs]
        self.made_kg: dict[str, float] = defaultdict(float)
        self.stock_m2: dict[str, float] = defaultdict(float)
        self.coils: Counter[str] = Counter()
        self._made_m2: dict[str, float] = defaultdict(float)
        for run in runs:
            layout = run.layout
            self.coils[layout.stock] += layout.count
            self.stock_m2[layout.stock] += layout.count * layout.width_mm / 1000 * layout.length_m
            for section in layout.sections:
                for name, strips in Counter(section.strips).items():
                    area = layout.count * strips * run.orders[name].width_mm / 1000 * section.length_m
                    self._made_m2[name] += area
                    self.made_kg[name] += area * run.steel.kg_m2
        self._sold_kg = {name: min(made, upper_kg(yard.orders[name])) for name, made in self.made_kg.items()}
        self.sold_kg = math.fsum(self._sold_kg.values())
        self.stock_kg, self.product_kg = self._total("whole"), self._total("product")
        self.slit_kg = self.stock_kg - self._total("returned_end")
        self.coils_with_end = sum(run.layout.count for run in runs if run.end_m >= LEAST_END_M)
        self._selling_kg_m2 = self._selling_weights() if self._settings.goal == "profit" else {}

    def _total(self, weight: str) -> float:
        pairs = zip(self._runs, self.weights, strict=True)
        return math.fsum(run.layout.count * getattr(weights, weight) for run, weights in pairs)

    def _selling_weights(self) -> dict[str, float]:
        """The area weight at which each order's kilograms are sold as area: that of its first stock line."""
        free = [(line, self._yard.steel(line).kg_m2) for line in self._yard.problem.stock if not line.blocked]
        if len({kg_m2 for _, kg_m2 in free}) == 1:
            return dict.fromkeys(self.made_kg, free[0][1])
        return {
            name: next(
                (
                    kg_m2
                    for line, kg_m2 in free
                    if not self._provenance.mismatch(self._yard.orders[name], line)
                ),
                made / self._made_m2[name],
            )
            for name, made in self.made_kg.items()
        }

    def objective(self) -> float:
        """The loss with its charges, or the profit."""
        if self._settings.goal == "least_loss":
            charges = math.fsum(
                run.layout.count * self._charges_kg(run, weights)
                for run, weights in zip(self._runs, self.weights, strict=True)
            )
            return max(0.0, self.slit_kg - self.sold_kg) + charges
        end_step = 1.0
        if self._settings.prices.end_loss_gathering and self._runs:
            areas = (
                line.width_mm / 1000 * self._yard.steel(line).length_m for line in self._yard.problem.stock
            )
            end_step = max(areas) / self._settings.end_loss_steps
        return self._income() - math.fsum(run.layout.count * self._cost(run, end_step) for run in self._runs)

    def _charges_kg(self, run: Run, weights: Weights) -> float:
        settings = len(run.setting_lengths_m())
        ends = weights.returned_end > 0
        return self._settings.setting_charge_kg * settings + self._settings.end_charge_kg * ends

    def _sales(self) -> float:
        return math.fsum(
            self._price_m2(self._yard.orders[name]) * sold / self._selling_kg_m2[name]
            for name, sold in self._sold_kg.items()
        )

    def _price_m2(self, order: CoilOrder) -> float:
        """Optional strip is stock and not yet a sale, so it is worth no more than its cheapest steel."""
        prices = self._settings.prices
        if not order.optional:
            return prices.product_m2
        costs = (
            prices.material_m2
            if line.price_per_kg is None
            else line.price_per_kg * self._yard.steel(line).kg_m2
            for line in self._yard.problem.stock
            if not line.blocked and not self._provenance.mismatch(order, line)
        )
        return min(prices.product_m2, min(costs, default=math.inf))

    @cached_property
    def _provenance(self) -> Provenance:
        return Provenance(self._yard.problem)

    def _income(self) -> float:
        prices, income = self._settings.prices, self._sales()
        for name, sold in self._sold_kg.items():
            order, made = self._yard.orders[name], self.made_kg[name]
            income += prices.overproduction_m2 * (made - sold) / self._selling_kg_m2[name]
            price = prices.over_nominal_kg if order.over_nominal_price is None else order.over_nominal_price
            income -= price * max(0.0, made - order.weight_kg)
        return income

    def _cost(self, run: Run, end_step_m2: float) -> float:
        """What one mother coil costs, less what its end earns."""
        prices, layout, stock = self._settings.prices, run.layout, run.stock
        end_m2 = layout.width_mm / 1000 * run.end_m
        end_steps = min(math.floor(end_m2 / end_step_m2 + 1e-7), self._settings.end_loss_steps - 1)
        material = prices.material_m2 if stock.price_per_kg is None else stock.price_per_kg * run.steel.kg_m2
        knife = prices.knife_change if stock.knife_change_price is None else stock.knife_change_price
        repeat = prices.repeat if stock.repeat_price is None else stock.repeat_price
        return (
            material * layout.width_mm / 1000 * layout.length_m
            + prices.machine_hour
            / 60
            / float(run.rule("speed_m_min") or prices.speed_m_min)
            * layout.length_m
            + prices.scatter * len({name for section in layout.sections for name in section.strips})
            + knife * len(layout.sections)
            + repeat * sum(section.repeats for section in layout.sections)
            + prices.short_coil * (1 - layout.length_m / run.steel.length_m)
            + prices.end_loss_coil * (run.end_m >= LEAST_END_M)
            - prices.end_loss_gathering * end_steps**2
            - prices.end_leftover_m2 * end_m2
        )

    def figures(self, setups: int) -> dict[str, int | float]:
        """Every figure of the plan, the weights first."""
        leftover, scrap, lost = self._total("leftover"), self._total("scrap"), self.slit_kg - self.sold_kg
        material, made = math.fsum(self.stock_m2.values()), math.fsum(self._made_m2.values())
        sold = math.fsum(self._made_m2[name] * kg / self.made_kg[name] for name, kg in self._sold_kg.items())
        layouts = [run.layout for run in self._runs]
        ends = math.fsum(layout.count * layout.width_mm / 1000 * layout.end_m for layout in layouts)
        shares = {
            "scrap_ratio": (scrap, self.stock_kg - leftover),
            "lost_ratio": (lost, self.slit_kg),
            "trim_ratio": (self.stock_kg - self.product_kg, self.stock_kg),
            "loss_ratio": (self.stock_kg - self.sold_kg, self.sold_kg),
        }
        amounts = {
            "stock_kg": self.stock_kg,
            "slit_kg": self.slit_kg,
            "product_kg": self.product_kg,
            "leftover_kg": leftover,
            "scrap_kg": scrap,
            "overproduction_kg": self.product_kg - self.sold_kg,
            "lost_kg": lost,
            **({"sales": self._sales()} if self._settings.goal == "profit" else {}),
            "material_m2": material,
            "sold_m2": sold,
            "overproduction_m2": made - sold,
            "side_trim_m2": material - made - ends,
            "end_trim_m2": ends,
        }
        return {
            **{
                name: max(0.0, round(part / whole, 9)) if whole else 0.0
                for name, (part, whole) in shares.items()
            },
            **{name: max(0.0, round(amount, 6)) for name, amount in amounts.items()},
            "mother_coils": self.coils.total(),
            "coils_with_end_loss": self.coils_with_end,
            "knife_settings": setups,
            "knife_changes": sum(layout.count * len(layout.sections) for layout in layouts),
        }
