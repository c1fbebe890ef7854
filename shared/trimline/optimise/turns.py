"""Runs tasks on several threads with a result that does not depend on their timing.

A task does its work from a snapshot, mostly in compiled code that leaves the GIL free, and returns the action
that applies its result. Actions are taken in the order in which their tasks were made, and each new task is
made straight after one action, so every run sees the same states in the same order.
"""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from trimline.optimise.deadline import Deadline

Action = Callable[[], object]
Task = Callable[[], Action]


def take_turns(next_task: Callable[[], Task | None], workers: int, deadline: Deadline) -> None:
    """Until the deadline, or until there is no task to make and none left to finish."""
    if workers == 1:
        while not deadline.expired() and (task := next_task()):
            task()()
        return
    pending: deque[Future[Action]] = deque()
    with ThreadPoolExecutor(workers, thread_name_prefix="trimline-worker") as pool:
        try:
            while not deadline.expired():
                # Spare tasks keep the threads busy while a long one holds up the queue.
                while len(pending) < 3 * workers and (task := next_task()):
                    pending.append(pool.submit(task))
                if not pending:
                    break
                pending.popleft().result()()
        finally:
            started = [future for future in pending if not future.cancel()]
        for future in started:
            future.result()()
