import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import trimline
from trimline_services.heuristic_solver.service import draft_plan
from trimline_services.milp_solver.service import improve_plan
from trimline_services.pattern_enumerator.service import NoPlanError, enumerate_patterns
from trimline_services.runtime import topics
from trimline_services.runtime.events import (
    InstanceGenerated,
    InstanceSolved,
    PatternsEnumerated,
    PlanDrafted,
)
from trimline_services.runtime.messages import Delivery, Message
from trimline_services.runtime.solving import child, pool, turns
from trimline_services.runtime.solving.process import SolverProcess
from trimline_services.runtime.solving.protocol import Outcome, Request
from trimline_services.runtime.solving.remembering import Remembering

PROBLEM = {
    "kind": "rolls",
    "orders": [{"id": "A", "width_mm": 500, "count": 4}],
    "stock": [{"id": "jumbo", "width_mm": 1000}],
}
WORK = {"instance": "i-1", "run": "r-1", "problem": PROBLEM, "time_limit_s": 60}
FOUND = {"patterns": {"some": "patterns"}, "plan": {"the": "draft"}}
CRASH = Outcome(failure="crash", cause="ended with status -9", seconds=1)

MOODY_CHILD = """
import json, os, sys, time
for line in sys.stdin:
    mood = json.loads(line)["problem"].get("mood")
    if mood == "crash":
        os._exit(9)
    if mood == "hang":
        time.sleep(3600)
    print(json.dumps({"plan": {"pid": os.getpid()}}), flush=True)
"""


def scripted(*outcomes):
    def solve(request):
        solve.requests.append(request)
        return outcomes[len(solve.requests) - 1]

    solve.requests = []
    return solve


def test_the_three_steps_pass_a_verified_plan_along():
    (enumerated,) = enumerate_patterns(InstanceGenerated(**WORK), child.solve)
    enumerated = PatternsEnumerated.decode(enumerated.to_message().payload)
    (drafted,) = draft_plan(enumerated, child.solve)
    (improved,) = improve_plan(PlanDrafted(**dict(enumerated)), child.solve)
    assert isinstance(drafted, InstanceSolved), "a draft that meets its bound skips the MILP solver"
    for event in (drafted, improved):
        assert trimline.check(PROBLEM, event.plan).plan.objective == 2000


def test_the_time_limit_covers_the_steps_together():
    solve = scripted(Outcome(seconds=15, **FOUND), Outcome(seconds=20, **FOUND), Outcome(**FOUND))
    (enumerated,) = enumerate_patterns(InstanceGenerated(**WORK), solve)
    improve_plan(*draft_plan(enumerated, solve), solve)
    assert [request.spent_s for request in solve.requests] == [0, 15, 35]
    (late,) = draft_plan(enumerated, scripted(Outcome(seconds=45, **FOUND)))
    assert isinstance(late, InstanceSolved)


def test_a_lost_step_lets_the_earlier_plan_stand():
    (drafted,) = draft_plan(PatternsEnumerated(**WORK, **FOUND), scripted(CRASH))
    (solved,) = improve_plan(drafted, scripted(CRASH))
    assert solved.plan == FOUND["plan"]


def test_the_enumerator_tries_again_and_then_falls_back():
    solve = scripted(CRASH, CRASH, Outcome(plan={"the": "first"}))
    (solved,) = enumerate_patterns(InstanceGenerated(**WORK), solve)
    assert [request.step for request in solve.requests] == ["patterns", "patterns", "first-plan"]
    assert (solved.topic, solved.plan) == (topics.SOLUTIONS, {"the": "first"})
    with pytest.raises(NoPlanError, match="status -9"):
        enumerate_patterns(InstanceGenerated(**WORK), scripted(CRASH, CRASH, CRASH))


def test_patterns_too_large_for_an_event_end_the_solve_early():
    bulky = Outcome(patterns={"noise": os.urandom(1_500_000).hex()}, plan={"the": "first"})
    (solved,) = enumerate_patterns(InstanceGenerated(**WORK), scripted(bulky))
    assert solved.topic == topics.SOLUTIONS


def test_a_step_that_ignores_its_deadline_hands_in_the_plan_it_began_with(monkeypatch):
    begun = child.solve(Request(step="patterns", kind="rolls", problem=PROBLEM, time_limit_s=60))
    released = threading.Event()
    monkeypatch.setattr(child, "_take_step", lambda *_: released.wait())
    outcome = child.solve(
        Request(step="milp", kind="rolls", problem=PROBLEM, time_limit_s=0.01, plan=begun.plan)
    )
    released.set()
    assert (outcome.failure, outcome.plan) == ("overrun", begun.plan)


def test_a_child_is_kept_until_it_crashes_or_hangs(monkeypatch):
    solvers = pool.SolverPool(1, preload=(), spawn=lambda: SolverProcess([sys.executable, "-c", MOODY_CHILD]))

    def run(mood, limit=60):
        return solvers.run(Request(step="milp", kind="rolls", problem={"mood": mood}, time_limit_s=limit))

    monkeypatch.setattr(pool, "_OVERRUN_S", 0.1)
    first = run("fine").plan
    assert run("fine").plan == first
    assert run("crash").failure == "crash"
    second = run("fine").plan
    assert run("hang", limit=0.1).failure == "overrun"
    assert len({first["pid"], second["pid"], run("fine").plan["pid"]}) == 3
    with pytest.raises(ProcessLookupError):
        os.kill(second["pid"], 0)
    solvers.close()


@pytest.mark.parametrize(("seconds", "steps"), [(0.01, ["milp"]), (0.9, ["milp", "warm-up", "milp"])])
def test_while_kernels_compile_only_a_step_that_needs_them_waits(monkeypatch, seconds, steps):
    asked = []
    child = SimpleNamespace(alive=True, imported_kinds={"rolls"}, warm_kinds=set(), kill=list)
    child.ask = lambda request, _: asked.append(request) or Outcome(plan={}, seconds=seconds)
    monkeypatch.setattr(pool.Kernels, "fill_cache", lambda *_: None)
    solvers = pool.SolverPool(1, preload=["rolls"], spawn=lambda: child)
    solvers.run(Request(step="milp", kind="rolls", time_limit_s=10, spent_s=2))
    solvers.close()
    assert [request.step for request in asked] == steps
    assert [request.spent_s for request in asked if request.step == "milp"] in ([9], [9, 2])


def test_no_more_steps_run_at_once_than_there_are_cores(tmp_path):
    running, most, together = set(), [], threading.Barrier(2)

    def step(number):
        with turns.core(tmp_path, 2):
            running.add(number)
            together.wait(60)
            most.append(len(running))
            together.wait(60)
            running.remove(number)

    with ThreadPoolExecutor(6) as threads:
        list(threads.map(step, range(6)))
    assert most == [2] * 6


@pytest.mark.parametrize(("topic", "solves"), [(topics.DRAFTS, 1), (topics.DEAD_LETTERS, 3)])
def test_work_sent_again_is_answered_from_memory_unless_it_failed(topic, solves):
    calls = []
    handle = Remembering(lambda deliveries: calls.append(deliveries) or [Message(topic, "i-1", b"answer")])
    for offset in range(3):
        assert handle([Delivery(topics.PATTERNS, 0, offset, 0.0, b"work")])[0].payload == b"answer"
    assert len(calls) == solves
