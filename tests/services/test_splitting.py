import random
from collections import Counter

import pytest

import trimline
from trimline_services.instance_generator.splitting import MAX_STOCK_LINES, split


def random_problem(seed):
    chance = random.Random(seed)
    counts = chance.choice([[1], [1, 3, 40], [1, None], [None]])
    orders = [
        {"id": number, "width_mm": chance.randint(100, 1500), "count": chance.randint(1, 9)}
        for number in range(40)
    ]
    stock = [
        {"id": number, "width_mm": chance.randint(300, 1400), "count": chance.choice(counts)}
        for number in range(chance.choice([0, 3, 60, 400]))
    ]
    return trimline.load_problem({"kind": "rolls", "orders": orders, "stock": stock})


@pytest.mark.parametrize("seed", range(24))
def test_shares_hold_the_most_urgent_orders_and_no_piece_twice(seed):
    problem = random_problem(seed)
    shares = split(problem, problem.orders, problem.stock, 7, alone=seed % 4 == 0)
    served = [order for share in shares for order in share.orders]
    assert served
    assert served == list(problem.orders[: len(served)])
    allotted = Counter()
    for share in shares:
        assert len(share.orders) <= 7
        assert len(share.pieces) <= MAX_STOCK_LINES
        assert share.whole_stock == (share.pieces == {line.id: line.count for line in problem.stock})
        allotted.update({name: pieces for name, pieces in share.pieces.items() if pieces is not None})
    assert all(allotted[line.id] <= line.count for line in problem.stock if line.count is not None)
    for order in shares[0].orders:
        fitting = {line.id for line in problem.stock if problem.fits(order, line)}
        assert not fitting or fitting & set(shares[0].pieces)
