"""python -m tests.yard FOLDER [--days 30] [--kills 1000] [--seed 1]: the month, with its logs in FOLDER."""

import argparse
import time
from pathlib import Path

from tests.yard.month import Month
from tests.yard.site import running_site

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    for flag, default in (("--days", 30), ("--kills", 1000), ("--seed", 1)):
        parser.add_argument(flag, type=int, default=default)
    arguments, started = parser.parse_args(), time.monotonic()
    arguments.folder.mkdir(parents=True)

    def report(day):
        print(f"day {day}: the books equal the yard, after {site.kills.total()} kills", flush=True)

    with running_site(arguments.folder.resolve(), arguments.seed) as site:
        month = Month(site, arguments.seed)
        try:
            month.play(arguments.days, arguments.kills, report)
        finally:
            print(f"killed: {dict(site.kills.most_common())}\nplayed: {dict(sorted(month.done.items()))}")
            print(f"{site.retries} requests were repeated; {time.monotonic() - started:.0f} s")
