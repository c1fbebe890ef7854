"""A few days of the month. `python -m tests.yard` plays as many as you like."""

import sys

import pytest

from tests.services.mill import Mill
from tests.yard.in_process import InProcess
from tests.yard.month import Month
from tests.yard.site import running_site
from trimline_services.runtime.settings import Settings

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


@pytest.mark.parametrize("seed", [1, 2])
def test_they_do_in_whatever_order_the_topics_are_read(tmp_path, seed):
    mill = Mill.with_settings(Settings(database_url=f"sqlite:///{tmp_path / 'trimline.db'}"))
    month = Month(InProcess(mill, seed), seed)
    for _ in range(6):
        month.play_a_day()
    assert month.done["pieces of stock cut"] >= 6
