"""What a book loses by going through the services, against `trimline solve` with the same time."""

from benchmarks.books import coil, rolls
from benchmarks.harness import print_header, print_row, solve_by_command
from benchmarks.pipeline.system import running, verdict

_SECONDS = 10
_SEEDS = (101, 102)


def measure() -> None:
    """Orders are posted in order of width, as an export has them. A profit's loss is a share of sales."""
    books = {f"rolls-{seed}": rolls.make_problem(seed, 400) for seed in _SEEDS}
    books |= {f"coil-{seed}": coil.make_problem(seed, 60) for seed in _SEEDS}
    for problem in books.values():
        problem["orders"].sort(key=lambda order: order["width_mm"])
    alone = {name: solve_by_command(problem, _SECONDS)[0] for name, problem in books.items()}
    print_header("book", "trimline solve", "services", "plans", "lost")
    losses = []
    with running() as system:
        for name, problem in books.items():
            system.load(name, problem)
            plans = [stored["plan"] for stored in system.run(time_limit_s=_SECONDS, material=name)]
            if any(plan["unplanned"] for plan in plans):
                raise RuntimeError(f"{name}: the services left orders unplanned")
            whole, served = alone[name].objective or 0.0, sum(plan["objective"] for plan in plans)
            sales = alone[name].figures.get("sales")
            losses.append((whole - served) / sales if sales else served / whole - 1)
            print_row((name, f"{whole:,.0f}", f"{served:,.0f}", len(plans), f"{losses[-1]:.2%}"))
    verdict("At most 0.3% lost", max(losses) <= 0.003, f"{max(losses):.2%} at worst")
