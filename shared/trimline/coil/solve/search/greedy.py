"""A first plan in NumPy: the most urgent and widest order first, each section with at most one partner."""

from dataclasses import dataclass, field

import numpy as np

from trimline.coil.book import MOST_COILS, NANOMETRES, Book, Floats, Ints
from trimline.coil.coils import Coil, Cut, account, smallest_coil

_PARTNERS = 40
_MOTHERS = 60
_OPEN_ENDS = 20
_END_WORTH = 0.7
"""The share of its cost that an end is expected to earn back from the orders still to come."""
_FEW_ORDERS = 60
_LOSS_PRICES = (0.0, 1.0, 4.0, 16.0)


def greedy_coils(book: Book) -> list[Coil]:
    """May break the loss cap: loss is made dearer until it holds, or the least excess is returned."""
    tries = []
    for loss_price in _LOSS_PRICES if len(book.orders) <= _FEW_ORDERS else _LOSS_PRICES[::2]:
        coils = _Greedy(book, loss_price).run()
        totals = account(book, coils)
        if totals.within_cap:
            return coils
        tries.append((totals.excess, loss_price, coils))
    return min(tries)[2]


@dataclass
class _Started:
    mother: int
    count: int
    cuts: list[Cut] = field(default_factory=list)

    @property
    def used(self) -> float:
        return sum(cut.length for cut in self.cuts)


@dataclass(frozen=True)
class _Places:
    """Where the next section could go: the ends of started coils, then new coils. One row for each."""

    mother: Ints
    narrowest: Ints
    widest: Ints
    paid: Floats
    room: Floats


class _Greedy:
    def __init__(self, book: Book, loss_price: float) -> None:
        self.book = book
        self.area_price = (book.prices.material_m2 or 1e-3) + loss_price * (book.prices.product_m2 or 1) / 2
        self.made = np.zeros(len(book.orders))
        self.line_coils, self.line_area = book.line_coils.copy(), book.line_area.copy()
        self.started: list[_Started] = []
        self.ends: list[_Started] = []

    def run(self) -> list[Coil]:
        orders = self.book.orders
        sequence = np.lexsort((-orders.width, orders.tier))
        for position, lead in enumerate(sequence.tolist()):
            later = sequence[position + 1 :]
            later = later[:: 1 + len(later) // (2 * _PARTNERS)]
            fitting = np.flatnonzero(self.book.fitting(lead))
            while self.made[lead] < orders.enough[lead]:
                partners = later[self.made[later] < orders.enough[later]][:_PARTNERS]
                if not self._add_section(lead, np.append(lead, partners), fitting):
                    break
        return [smallest_coil(self.book, coil.mother, coil.count, coil.cuts) for coil in self.started]

    def _places(self, fitting: Ints) -> _Places:
        mothers = self.book.mothers
        room = np.minimum(
            mothers.longest[fitting],
            self.line_area[mothers.line[fitting]] * NANOMETRES / mothers.widest[fitting],
        )
        usable = (self.line_coils[mothers.line[fitting]] > 0) & (
            room >= np.maximum(mothers.shortest[fitting], 1e-3)
        )
        step = 1 + int(usable.sum()) // _MOTHERS
        new, room = fitting[usable][::step], room[usable][::step]
        ends = [smallest_coil(self.book, coil.mother, 1, coil.cuts) for coil in self.ends]
        widths = np.array([coil.width for coil in ends], np.int64)
        left = np.array([coil.end for coil in ends], float)
        return _Places(
            mother=np.append(np.array([coil.mother for coil in ends], np.int64), new),
            narrowest=np.append(widths, mothers.narrowest[new]),
            widest=np.append(widths, mothers.widest[new]),
            paid=np.append(left, mothers.shortest[new]),
            room=np.append(left, room),
        )

    def _add_section(self, lead: int, partners: Ints, fitting: Ints) -> bool:
        """Tries every place with every partner; the first partner is the lead itself, and stands for none."""
        places = self._places(fitting)
        if not len(places.mother):
            return False
        full = np.minimum(
            (places.widest - self.book.edges) // self.book.orders.width[lead], self.book.max_strips
        )
        options = [self._best(lead, partners, places, strips) for strips in (full, full - 1, (full + 1) // 2)]
        cost, place, cut = min(options)
        if not np.isfinite(cost):
            return False
        self._commit(places, place, cut)
        return True

    def _best(self, lead: int, partners: Ints, places: _Places, lead_strips: Ints) -> tuple[float, int, Cut]:
        book, orders, prices = self.book, self.book.orders, self.book.prices
        lead_width = (np.maximum(lead_strips, 1) * orders.width[lead])[:, None]
        wanted = np.minimum(
            (orders.most[lead] - self.made[lead]) * NANOMETRES / lead_width, places.room[:, None]
        )
        length, repeats = self._legal_lengths(lead, partners, wanted, places.room[:, None])
        open_area = np.maximum(orders.most[partners] - self.made[partners], 0)
        strips = np.minimum(
            (places.widest[:, None] - book.edges - lead_width) // orders.width[partners],
            np.minimum(
                book.max_strips - lead_strips[:, None],
                np.ceil(open_area * NANOMETRES / orders.width[partners] / np.maximum(length, 1e-9)),
            ),
        )
        strips[:, 0] = 0
        partner_width = strips * orders.width[partners]
        useful = np.minimum(lead_width / NANOMETRES * length, open_area[0])
        useful += np.minimum(partner_width / NANOMETRES * length, open_area)
        width = np.maximum(lead_width + partner_width + book.edges, places.narrowest[:, None]) / NANOMETRES
        charged = length + (1 - _END_WORTH) * np.maximum(places.paid[:, None] - length, 0)
        charged[: len(self.ends)] = _END_WORTH * length[: len(self.ends)]
        cost = (self.area_price * width + prices.machine_m) * charged + prices.repeat * repeats
        cost += prices.knife_change + prices.scatter * (1 + (strips > 0))
        cost *= 1 - 1e-9 * book.mothers.leftover[places.mother, None]
        allowed = book.allowed(partners, places.mother)
        legal = allowed & allowed[:, :1] & (lead_strips[:, None] > 0) & (length > 0)
        legal[:, 1:] &= strips[:, 1:] > 0
        rate = np.where(legal, cost / np.maximum(useful, 1e-300), np.inf)
        place, column = divmod(int(rate.argmin()), len(partners))
        pattern = {int(partners[column]): int(strips[place, column]), lead: int(lead_strips[place])}
        cut = Cut(tuple(sorted(pattern.items())), float(length[place, column]), int(repeats[place, column]))
        return float(rate[place, column]), place, cut

    def _legal_lengths(
        self, lead: int, partners: Ints, wanted: Floats, room: Floats
    ) -> tuple[Floats, Floats]:
        """The nearest lengths that divide into product coils which both orders take; 0 if there is none."""
        orders = self.book.orders
        shortest = np.maximum(orders.shortest[lead], orders.shortest[partners])
        longest = np.minimum(orders.longest[lead], orders.longest[partners])
        repeats = np.clip(np.ceil(wanted / longest - 1e-12), 1, MOST_COILS)
        repeats = np.minimum(repeats, np.floor(room / shortest + 1e-12))
        length = np.clip(wanted, repeats * shortest, repeats * longest)
        return np.where(shortest <= longest, length, 0.0), repeats

    def _commit(self, places: _Places, place: int, cut: Cut) -> None:
        orders, mother = self.book.orders, int(places.mother[place])
        areas = {
            order: strips * orders.width[order] / NANOMETRES * cut.length for order, strips in cut.pattern
        }
        if place < len(self.ends):
            coil = self.ends.pop(place)
        else:
            line = self.book.mothers.line[mother]
            area = smallest_coil(self.book, mother, 1, [cut]).area
            wanted = min((orders.most[order] - self.made[order]) / made for order, made in areas.items())
            count = max(1, int(min(wanted + 1e-9, self.line_coils[line], self.line_area[line] / area)))
            coil = _Started(mother, count)
            self.started.append(coil)
            self.line_coils[line] -= count
            self.line_area[line] -= count * area
        coil.cuts.append(cut)
        for order, made in areas.items():
            self.made[order] += coil.count * made
        if coil.count == 1 and coil.used < self.book.mothers.shortest[mother] - 1e-3:
            self.ends = [*self.ends[1 - _OPEN_ENDS :], coil]
