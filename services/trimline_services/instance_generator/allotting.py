"""Shares out the stock of one part that is too large for one instance.

Each group of orders in turn, the most urgent first, is allotted a generous margin of the stock that fits it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from trimline import Problem
from trimline.core.eligibility import Eligibility
from trimline.core.problem import Order

MAX_STOCK_LINES = 1000
"""The most stock lines in one instance."""
_MARGIN = 2.0
"""Stock allotted for each unit of demand."""
_MAX_TRIALS = 300_000
"""How many pairs of an order and a stock line one round tries, beyond what its first group needs."""


@dataclass
class Share:
    """One instance's orders, and its pieces of each stock line; None for an unlimited line."""

    orders: Sequence[Order]
    pieces: dict[str, int | None] = field(default_factory=dict)
    whole_stock: bool = False
    """Whether it has all the stock that its orders may use."""
    independent: bool = False
    """Whether it is made of whole parts, so that nothing is lost by solving it alone."""

    @property
    def full(self) -> bool:
        """Whether it can take no further line."""
        return len(self.pieces) >= MAX_STOCK_LINES


def allot(part: Problem, groups: Sequence[Sequence[Order]], *, alone: bool) -> list[Share]:
    """A share for each group, up to the first that would need stock allotted to a more urgent one.

    That group waits for the next round, and gets what the plans have left. With `alone`, the first group has
    first choice of all the stock.
    """
    everything = {line.id: line.count for line in part.stock}
    if len(everything) <= MAX_STOCK_LINES and all(count is None for count in everything.values()):
        return [Share(group, dict(everything), whole_stock=True) for group in groups]
    pool = _Pool(part)
    shares: list[Share] = []
    for group in groups[:1] if alone else groups:
        share = Share(group)
        if not pool.cover(share) or (shares and pool.trials > _MAX_TRIALS):
            pool.give_back(share)
            break
        shares.append(share)
    pool.share_out_the_rest(shares)
    for share in shares:
        share.whole_stock = share.pieces == everything
    return shares


class _Pool:
    def __init__(self, part: Problem) -> None:
        stock = part.stock
        self._rules, self._eligibility = part, Eligibility(part)
        self._order_at = {order.id: position for position, order in enumerate(part.orders)}
        self._line_at = {line.id: position for position, line in enumerate(stock)}
        self._lines = {line.id: line for line in stock}
        self._unlimited = [line for line in stock if line.count is None]
        self._free = {line.id: line.count for line in stock if line.count is not None}
        self._allotted: dict[str, None] = {}
        self.trials = 0

    def cover(self, share: Share) -> bool:
        """Allots stock for each order. False if one goes short of a line that an earlier share holds."""
        spare: dict[str, float] = {}
        for order in share.orders:
            short = not self._cover_by_unlimited(share, order) and self._take(share, order, spare) > 0
            if short and not share.full and any(self._fits(order, name) for name in self._allotted):
                return False
        self._allotted |= dict.fromkeys(name for name, pieces in share.pieces.items() if pieces)
        return True

    def give_back(self, share: Share) -> None:
        for name, pieces in share.pieces.items():
            if pieces:
                self._free[name] += pieces

    def share_out_the_rest(self, shares: Sequence[Share]) -> None:
        """More choice makes better plans, so what no one needs goes evenly to those who could use it."""
        self.trials = 0
        for name, line in self._lines.items():
            if self.trials > _MAX_TRIALS:
                break
            if line.count is not None and not self._free[name]:
                continue
            takers = [share for share in shares if self._could_use(share, name)]
            takers.sort(key=lambda share: len(share.pieces))
            for position, share in enumerate(takers):
                if line.count is None:
                    share.pieces[name] = None
                elif pieces := -(-self._free[name] // (len(takers) - position)):
                    self._allot(share, name, pieces)
        # A lone instance is also shown the stock that fits nothing, which its reasons speak of.
        for name, line in self._lines.items() if len(shares) == 1 else ():
            if not shares[0].full:
                shares[0].pieces.setdefault(name, line.count)

    def _fits(self, order: Order, name: str) -> bool:
        self.trials += 1
        allowed = self._eligibility.allows(self._order_at[order.id], self._line_at[name])
        return allowed and self._rules.fits(order, self._lines[name])

    def _could_use(self, share: Share, name: str) -> bool:
        return name in share.pieces or (not share.full and any(self._fits(one, name) for one in share.orders))

    def _allot(self, share: Share, name: str, pieces: int) -> None:
        share.pieces[name] = (share.pieces.get(name) or 0) + pieces
        self._free[name] -= pieces

    def _cover_by_unlimited(self, share: Share, order: Order) -> bool:
        for line in self._unlimited:
            if (line.id in share.pieces or not share.full) and self._fits(order, line.id):
                share.pieces[line.id] = None
                return True
        return False

    def _take(self, share: Share, order: Order, spare: dict[str, float]) -> float:
        """Gives what the order still lacks. `spare` is what other orders have left of their pieces."""
        need = _MARGIN * self._rules.order_size(order)
        for name, room in spare.items():
            if room > 0 and need > 0 and self._fits(order, name):
                spare[name], need = max(0.0, room - need), need - room
        for name in list(spare) if share.full else self._free:
            if need <= 0:
                break
            if self._free[name] and (name in spare or not share.full) and self._fits(order, name):
                size = self._rules.stock_size(self._lines[name])
                pieces = min(self._free[name], math.ceil(need / size))
                self._allot(share, name, pieces)
                spare[name], need = max(0.0, pieces * size - need), need - pieces * size
        return need
