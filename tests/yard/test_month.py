"""A few days of the month. `python -m tests.yard` plays as many as you like."""

import sys

import pytest

from tests.yard.month import Month
from tests.yard.site import running_site

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="it forks the services")]


def test_the_books_equal_the_yard_every_evening_whatever_is_killed(tmp_path):
    with running_site(tmp_path, seed=1) as site:
        month = Month(site, seed=1)
        month.play(days=4, kills=12)
    assert site.kills.total() == 12
    every_day = ("exports fresh", "exports stale", "exports repeated", "pieces of stock cut")
    assert [name for name in every_day if month.done[name] < 4] == []
    decisions = ("plans edited", "plans kept and planned again", "what-ifs adopted", "confirmations reversed")
    assert [name for name in decisions if not month.done[name]] == []
