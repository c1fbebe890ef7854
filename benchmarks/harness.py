"""Runs a command as a user would, and measures its wall time and peak memory."""

import json
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

import trimline

CASES = Path(__file__).parent / "cases"
"""The papers' examples, and their targets."""
DATA = Path(__file__).parent / "data"
"""Where `python -m benchmarks.download` puts the public instances."""


@dataclass(frozen=True)
class Run:
    status: int
    output: str
    errors: str
    seconds: float
    peak_mb: float


def resident_mb(root: psutil.Process) -> float:
    """The resident memory of a process and all its descendants."""
    total = 0
    with suppress(psutil.Error):
        for process in (root, *root.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total / 2**20


def measure(command: Sequence[str], timeout: float) -> Run:
    """Memory is sampled every 50 ms. A command that outlasts `timeout` is killed."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=errors)
        process, peak = psutil.Process(child.pid), 0.0
        while child.poll() is None:
            peak = max(peak, resident_mb(process))
            if time.perf_counter() - started > timeout:
                child.kill()
            with suppress(subprocess.TimeoutExpired):
                child.wait(0.05)
        seconds = time.perf_counter() - started
        output.seek(0)
        errors.seek(0)
        return Run(child.returncode, output.read(), errors.read(), seconds, peak)


def solve_by_command(problem: Mapping[str, Any], time_limit: float, *flags: str) -> tuple[trimline.Plan, Run]:
    """`trimline solve` in a process of its own, start-up included. The plan is verified again here."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "problem.json"
        file.write_text(json.dumps(problem), encoding="utf-8")
        command = [sys.executable, "-m", "trimline_services.cli", "solve", str(file), "--out", "-"]
        run = measure([*command, "--time-limit", str(time_limit), *flags], timeout=2 * time_limit + 30)
    if run.status not in (0, 1) or not run.output:
        raise RuntimeError(f"trimline solve ended with status {run.status}: {run.errors}")
    checked = trimline.check(problem, json.loads(run.output))
    if not checked.ok or checked.plan is None:
        raise RuntimeError(f"the plan fails its check: {checked.violations}")
    return checked.plan, run


def hardware() -> str:
    memory = psutil.virtual_memory().total / 2**30
    cores = f"{psutil.cpu_count()} cores ({platform.machine()})"
    return f"{cores}, {memory:.0f} GB, Python {platform.python_version()}"


def print_row(cells: Iterable[object]) -> None:
    """One row of a Markdown table, as soon as it is known."""
    print("| " + " | ".join("–" if cell is None else str(cell) for cell in cells) + " |", flush=True)


def print_header(*names: str) -> None:
    print()
    print_row(names)
    print("|" + "---|" * len(names), flush=True)


def stop_when_full(plan: trimline.Plan) -> None:
    """As `on_progress`, ends a solve at its first full plan."""
    if not plan.unplanned:
        raise KeyboardInterrupt


def print_full_plans(problems: Iterable[Mapping[str, Any]], time_limit: float, workers: int = 1) -> None:
    """How many of these problems get a full plan within the limit, and how soon."""
    seconds, short = [], []
    for position, problem in enumerate(problems):
        started = time.perf_counter()
        plan = trimline.solve(problem, time_limit=time_limit, workers=workers, on_progress=stop_when_full)
        seconds.append(time.perf_counter() - started)
        short += [position] * bool(plan.unplanned)
    times = f"mean {sum(seconds) / len(seconds):.2f} s, longest {max(seconds):.1f} s"
    print(f"\nFull plans: {len(seconds) - len(short)} of {len(seconds)} ({times}). Short: {short or 'none'}.")
