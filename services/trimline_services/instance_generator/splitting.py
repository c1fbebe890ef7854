"""Splits a material's open orders into instances that share no piece of stock.

Splitting can only lose material, so a book stays whole as long as it fits a message: the solving steps take
its independent parts side by side. A larger book is split between parts, which loses nothing. Only a part
that is too large by itself is cut into groups, by urgency, each with a like mix of sizes.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from trimline import Problem
from trimline.core.parts import divide
from trimline.core.problem import Order, Stock
from trimline_services.instance_generator.allotting import MAX_STOCK_LINES, Share, allot

__all__ = ["MAX_STOCK_LINES", "Share", "fits_a_message", "split"]

_MAX_ORDER_BYTES = 400_000
"""With the stock, the patterns and a plan beside them, so many bytes of orders still fit a message."""
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


def split(
    rules: Problem, orders: Sequence[Order], stock: Sequence[Stock], size: int, *, alone: bool
) -> list[Share]:
    """The instances of one round. `orders` come most urgent first, and `stock` in order of preference.

    `size` is the most orders that one part may have. With `alone`, a group that cannot have all the stock at
    least has first choice of it.
    """
    if not orders:
        return []
    book = rules.model_copy(update={"orders": list(orders), "stock": list(stock)})
    division = divide(book)
    parts = [part.problem for part in division.parts]
    stranded = {line.order for line in division.stranded}
    if not book.is_divisible:
        parts = [book.with_lines([order for order in orders if order.id not in stranded], stock)]
    if fits_a_message(orders, len(stock)) and all(len(part.orders) <= size for part in parts):
        return [_whole(book)]
    bundles: list[Share] = []
    groups: list[Share] = []
    for part in parts:
        if len(part.orders) > size or not fits_a_message(part.orders, len(part.stock)):
            groups += allot(part, list(_groups(part, size)), alone=alone)
        elif bundles and fits_a_message(
            [*bundles[-1].orders, *part.orders], len(bundles[-1].pieces) + len(part.stock)
        ):
            bundles[-1].orders = [*bundles[-1].orders, *part.orders]
            bundles[-1].pieces |= _whole(part).pieces
        elif part.orders:
            bundles.append(_whole(part))
    return [*groups, *bundles, *_without_stock(book, stranded, size)]


def _whole(problem: Problem) -> Share:
    return Share(
        problem.orders, {line.id: line.count for line in problem.stock}, whole_stock=True, independent=True
    )


def fits_a_message(orders: Sequence[Order], lines: int) -> bool:
    """Whether these orders and so many stock lines can be one instance."""
    return lines <= MAX_STOCK_LINES and sum(map(_bytes, orders)) <= _MAX_ORDER_BYTES


def _bytes(order: Order) -> int:
    return len(order.model_dump_json(exclude_none=True).encode())


def _without_stock(book: Problem, stranded: set[str], size: int) -> list[Share]:
    """Orders that no line may serve are shown each steel, with no pieces, so that their reasons are true."""
    steels = {(line.grade, line.thickness_mm, str(line.traits), line.blocked): line.id for line in book.stock}
    shown = dict.fromkeys(list(steels.values())[:MAX_STOCK_LINES], 0)
    unserved = book.with_lines([order for order in book.orders if order.id in stranded], ())
    return [
        Share(group, dict(shown), whole_stock=True, independent=True) for group in _groups(unserved, size)
    ]


def _groups(part: Problem, size: int) -> Iterator[Sequence[Order]]:
    """As few groups as `size` allows, of even length; shorter where the lines are long."""
    orders = part.orders
    length = math.ceil(len(orders) / math.ceil(len(orders) / size)) if orders else 0
    group: list[Order] = []
    weight = 0
    for order in _mixed(part):
        group.append(order)
        weight += _bytes(order)
        if len(group) == length or weight > _MAX_ORDER_BYTES:
            yield group
            group, weight = [], 0
    if group:
        yield group


def _mixed(part: Problem) -> Iterator[Order]:
    """Equally urgent orders in an order in which any stretch has narrow and wide ones alike.

    An export sorted by width would otherwise keep the narrow orders from ever meeting the wide ones.
    """
    for _, equals in groupby(part.orders, key=lambda order: order.urgency):
        by_width = sorted(equals, key=lambda order: getattr(order, "width_mm", 0))
        for rank in sorted(range(len(by_width)), key=lambda rank: rank * _GOLDEN_RATIO % 1):
            yield by_width[rank]
