"""Runs one instance through Trimline or the peer, each as a command with its start-up included."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness import measure, solve_by_command
from benchmarks.rolls.instances import Document

COLUMNS = ("cost", "bound", "s", "MB")


@dataclass(frozen=True)
class Result:
    """`cost` is None if there was no full plan."""

    cost: float | None
    bound: float | None
    seconds: float
    peak_mb: float
    settings: int | None = None

    def cells(self) -> list[str | None]:
        amounts = [None if amount is None else f"{amount:,.0f}" for amount in (self.cost, self.bound)]
        return [*amounts, f"{self.seconds:.1f}", f"{self.peak_mb:.0f}"]


def run_trimline(problem: Document, time_limit: float, *flags: str) -> Result:
    plan, run = solve_by_command(problem, time_limit, *flags)
    cost = None if plan.unplanned else plan.objective
    return Result(cost, plan.bound, run.seconds, run.peak_mb, int(plan.figures["knife_settings"]))


def run_peer(python: str, problem: Document, time_limit: float) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "problem.json"
        file.write_text(json.dumps(problem), encoding="utf-8")
        command = [python, str(Path(__file__).with_name("peer.py")), str(file), str(time_limit)]
        run = measure(command, timeout=2 * time_limit + 30)
    if run.status > 0:
        raise RuntimeError(f"PackingSolver ended with status {run.status}: {run.errors}")
    answer = json.loads(run.output.splitlines()[-1]) if run.status == 0 else {}
    return Result(answer.get("cost"), answer.get("bound"), run.seconds, run.peak_mb)
