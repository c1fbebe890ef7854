import random
from collections import Counter

import pytest

import trimline
from trimline_services.instance_generator.splitting import MAX_STOCK_LINES, split


def random_problem(seed):
    chance = random.Random(seed)
    counts = chance.choice([[1], [1, 3, 40], [1, None], [None]])
    orders = [
        {
            "id": number,
            "width_mm": chance.randint(100, 1500),
            "count": chance.randint(1, 9),
            "priority": -number,
        }
        for number in range(40)
    ]
    stock = [
        {"id": number, "width_mm": chance.randint(300, 1400), "count": chance.choice(counts)}
        for number in range(chance.choice([0, 3, 60, 1200]))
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


def book(grades, orders, lines=1):
    return trimline.load_problem(
        {
            "kind": "rolls",
            "orders": [
                {"id": f"{grade}{width}", "grade": grade, "width_mm": 100 + width, "count": 1}
                for grade in grades
                for width in range(orders)
            ],
            "stock": [
                {"id": f"{grade}{line}", "grade": grade, "width_mm": 2000, "count": 1 if lines > 1 else None}
                for grade in grades
                for line in range(lines)
            ],
        }
    )


def test_a_book_of_many_small_parts_stays_one_instance():
    problem = book("ABCDE", 10, 3)
    [share] = split(problem, problem.orders, problem.stock, 10, alone=False)
    assert (len(share.orders), len(share.pieces), share.whole_stock) == (50, 15, True)


def test_a_yard_too_large_for_a_message_is_split_only_between_parts():
    problem = book("ABCDE", 10, 400)
    unserved = problem.orders[0].model_copy(update={"id": "Z", "grade": "Z"})
    shares = split(problem, [*problem.orders, unserved], problem.stock, 10, alone=False)
    assert [{order.grade for order in share.orders} for share in shares] == [
        {"A", "B"},
        {"C", "D"},
        {"E"},
        {"Z"},
    ]
    assert [sum(share.pieces.values()) for share in shares] == [800, 800, 400, 0]
    assert all(share.whole_stock for share in shares)


def test_an_export_sorted_by_width_gives_each_group_narrow_and_wide_orders():
    problem = book("A", 300)
    shares = split(problem, problem.orders, problem.stock, 100, alone=False)
    assert sorted(order.id for share in shares for order in share.orders) == sorted(
        o.id for o in problem.orders
    )
    for share in shares:
        thirds = Counter((order.width_mm - 100) // 100 for order in share.orders)
        assert all(31 <= thirds[third] <= 36 for third in range(3))
