"""Times the planning board in Chromium, on a running system with a large order book.

python -m benchmarks.board [--orders 100000] [--repeats 5] [--only-editing]
"""

import argparse
import random
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import httpx
from playwright.sync_api import Page, sync_playwright

from benchmarks.editing import day_of
from benchmarks.harness import hardware, print_header, print_row

MATERIALS = [f"paper-{number:02}" for number in range(20)]
COILS = 100
CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
# Waiting inside the page avoids Playwright's polling, whose steps are longer than most of these timings.
SHOWN = """text => new Promise((resolve, reject) => {
  setTimeout(() => reject(new Error(`the page never showed "${text}"`)), 300000);
  const look = () => document.querySelector("main")?.textContent.includes(text)
    ? requestAnimationFrame(resolve) : setTimeout(look, 5);
  look();
})"""


@dataclass(frozen=True)
class Step:
    """On the page at `address`, once it shows `ready`: the time from `act` until it shows `result`."""

    name: str
    address: str
    ready: str
    act: Callable[[], object]
    result: str


def order_file(orders: int) -> bytes:
    generator = random.Random(1)
    rows = (
        f"SO-{number:07},{generator.choice(MATERIALS)},{5 * generator.randint(70, 400)},"
        f"{generator.randint(1, 40)},2027-{generator.randint(1, 12):02}-{generator.randint(1, 28):02},"
        f"Customer {generator.randint(1, 900)}"
        for number in range(orders)
    )
    return "\n".join(("Order,Material,Width (mm),Qty,Due,Customer", *rows)).encode()


def define_materials(http: httpx.Client) -> None:
    """With one small plan, so that the front page is the overview and not the welcome."""
    for material in (*MATERIALS, "sample"):
        http.put(f"/api/materials/{material}", json={"kind": "rolls"}).raise_for_status()
        http.post(
            "/api/stock", json=[{"id": "jumbo", "material": material, "width_mm": 4200}]
        ).raise_for_status()
    order = {"id": "sample", "material": "sample", "width_mm": 700, "count": 12}
    http.post("/api/orders", json=[order]).raise_for_status()
    plan_of(http, "sample")


def plan_of(http: httpx.Client, material: str) -> str:
    run = http.post("/api/runs", json={"material": material, "time_limit_s": 2}).json()
    while run["status"] != "done":
        time.sleep(0.2)
        run = http.get(f"/api/runs/{run['id']}").json()
    return str(run["plans"][0])


def editing(page: Page, http: httpx.Client) -> Step:
    """A run with no stock leaves an empty plan, which is then given its layouts."""
    orders, stock, layouts = day_of(COILS)
    http.put("/api/materials/yard", json={"kind": "coil", "settings": {"goal": "least_loss"}})
    http.post("/api/orders", json=orders[:1]).raise_for_status()
    plan = plan_of(http, "yard")
    http.post("/api/stock", json=stock).raise_for_status()
    http.post("/api/orders", json=orders).raise_for_status()
    http.put(f"/api/plans/{plan}/layouts", json=layouts).raise_for_status()
    strip = page.locator(".strip").first
    name = f"Remove a strip from a plan of {COILS} coils, until the verdict shows"
    return Step(name, f"edit?id={plan}", "Verified", lambda: strip.press("Delete"), "1 order left short")


def report(page: Page, url: str, step: Step, repeats: int) -> None:
    seconds = [seconds_of(page, url, step) for _ in range(repeats)]
    print_row((step.name, f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}"))


def seconds_of(page: Page, url: str, step: Step) -> float:
    page.goto("about:blank")
    page.goto(f"{url}/#/{step.address}")
    page.evaluate(SHOWN, step.ready)
    return timed(page, step.act, step.result)


def timed(page: Page, act: Callable[[], object], result: str) -> float:
    started = time.perf_counter()
    act()
    page.evaluate(SHOWN, result)
    return time.perf_counter() - started


def upload(page: Page, url: str, file: Path, orders: int) -> None:
    def choose() -> None:
        page.get_by_label("Orders file").set_input_files(file)

    preview = Step("Preview the file", "upload-orders", "Choose the orders file", choose, "Ready to load")
    print_row((preview.name, f"{seconds_of(page, url, preview):.2f}", None))
    load = page.get_by_role("button", name=f"Load {orders:,} orders")
    print_row(
        ("Load it, and show the order book", f"{timed(page, load.click, f'of {orders + 1:,}'):.2f}", None)
    )


def browsing(page: Page, url: str, orders: int) -> list[Step]:
    total, last = f"of {orders + 1:,}", f"SO-{orders - 1:07}"

    def visit(name: str, address: str, result: str) -> Step:
        return Step(name, "dead-letters", "No dead letters", lambda: page.goto(f"{url}/#/{address}"), result)

    def in_the_book(name: str, act: Callable[[], object], result: str) -> Step:
        return Step(name, "orders", total, act, result)

    return [
        Step("Reload the board at the overview", "", "Still to plan", page.reload, "Still to plan"),
        visit("Open the overview, with its weights", "", "By material"),
        visit("Open the order book", "orders", total),
        visit("Open the open orders", "orders?state=open", f"of {orders:,}"),
        visit("Open one material's orders", f"orders?material={MATERIALS[0]}", "1–50 of"),
        visit("Open the order book, sorted by amount", "orders?sort=amount", total),
        in_the_book("Next page", page.get_by_role("button", name="Next").click, "51–100 of"),
        in_the_book("Last page", page.get_by_role("button", name="Last").click, f"–{orders + 1:,} of"),
        in_the_book(
            "Search, with 0.15 s of waiting for more keys",
            lambda: page.get_by_label("Search").fill(last),
            "1–1 of 1",
        ),
        visit("Open one order", f"order?id={last}", "In no plan"),
        visit("Open the materials", "materials", MATERIALS[0]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only-editing", action="store_true")
    browser = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    parser.add_argument("--chromium", default=browser, help="the browser's path")
    arguments = parser.parse_args()
    if arguments.orders < 2000:
        parser.error("--orders: at least 2000 are needed to fill the pages")
    with (
        tempfile.TemporaryDirectory() as folder,
        import_module("tests.system").System(Path(folder)) as system,
        sync_playwright() as playwright,
    ):
        page = playwright.chromium.launch(executable_path=arguments.chromium, args=CHROMIUM_FLAGS).new_page()
        print(f"{arguments.orders:,} orders in {len(MATERIALS)} materials, on SQLite; {hardware()}")
        print_header("step", f"seconds (median of {arguments.repeats}; an upload runs once)", "slowest")
        if not arguments.only_editing:
            define_materials(system.http)
            file = Path(folder) / "orders.csv"
            file.write_bytes(order_file(arguments.orders))
            upload(page, system.url, file, arguments.orders)
            for step in browsing(page, system.url, arguments.orders):
                report(page, system.url, step, arguments.repeats)
        report(page, system.url, editing(page, system.http), arguments.repeats)


if __name__ == "__main__":
    main()
