"""`trimline books`: the state of the whole mill."""

import argparse
from collections.abc import Callable

from trimline_services.cli.remote.actions import Actions, local_time, run_action
from trimline_services.cli.remote.client import Client
from trimline_services.cli.remote.printing import Columns, Item, print_answer, share_of, table

run = run_action


def _tonnes(field: str) -> Callable[[Item], float]:
    return lambda item: round(float(item[field]) / 1000, 1)


_DEMAND: Columns = {
    "Material": lambda item: item["material"] or "all",
    "Orders": "orders",
    **{f"{name.capitalize()} (t)": _tonnes(f"{name}_kg") for name in ("due", "planned", "late", "cut")},
    "Not weighed": lambda item: item["unweighed_orders"] or None,
}
_SCRAP: Columns = {
    "Week of": "week",
    "Material": "material",
    "Product (t)": _tonnes("product_kg"),
    "Scrap (t)": _tonnes("scrap_kg"),
    "Scrap": share_of("scrap_ratio"),
}
_AGES: Columns = {"Leftovers from day": "from_days", "Pieces": "pieces", "Weight (t)": _tonnes("weight_kg")}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The overview, the audit and the archive."""
    actions = Actions(parser)
    overview = actions.add(
        "overview", _overview, "show tonnes due, planned, late and cut, scrap and leftovers"
    )
    overview.add_argument("--material", metavar="ID")
    overview.add_argument("--weeks", type=int, metavar="N", help="to look back (default: 12)")
    actions.add("audit", _audit, "check the whole ledger against the counts and the proposed plans")
    archive = actions.add("archive", _archive, "take what has ended out of the lists")
    archive.add_argument("--before", metavar="DATE", required=True)
    archive.add_argument("--dry-run", action="store_true", help="only count it")


def _overview(client: Client, arguments: argparse.Namespace) -> None:
    found = client.get("overview", material=arguments.material, weeks=arguments.weeks)
    parts = [
        table([*found["materials"], found["total"]], _DEMAND),
        table(found["cut_weeks"], _SCRAP),
        table([band for band in found["leftovers"] if band["pieces"]], _AGES),
    ]
    print_answer(arguments, found, "\n\n".join(filter(None, parts)))


def _audit(client: Client, arguments: argparse.Namespace) -> int:
    found = client.get("ledger/balance", archived=True)
    balanced = f"The ledger balances: {found['entries']:,} entries on {found['lines']:,} stock lines."
    print_answer(arguments, found, "\n".join(found["differences"]) or balanced)
    return 0 if found["balanced"] else 1


def _archive(client: Client, arguments: argparse.Namespace) -> None:
    body = {"before": local_time("--before", arguments.before)}
    counts = client.post("archive", body, dry_run=arguments.dry_run or None)
    words = ", ".join(f"{name.replace('_', ' ')} {count:,}" for name, count in counts.items())
    print_answer(arguments, counts, f"{'Would archive' if arguments.dry_run else 'Archived'}: {words}")
