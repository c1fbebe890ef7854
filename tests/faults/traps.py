"""Ways to hold a process in the middle of its work, and to see that it is there before striking."""

import signal
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil
import psycopg

from tests.faults.day import Day
from tests.system import is_running, wait_for

SOLVERS = {"pattern-enumerator": "patterns", "heuristic-solver": "heuristic", "milp-solver": "milp"}
"""Each solving service, and its step."""

_BLOCKED_WRITERS = """
    SELECT client_port FROM pg_stat_activity WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))
"""


def kill(*processes):
    """kill -9, at one moment as far as any of them can tell."""
    for blow in (signal.SIGSTOP, signal.SIGKILL):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(blow)
    wait_for(lambda: not any(map(is_running, processes)), "the killed processes to end")


def process_of(system, name):
    return psutil.Process(system.pids[name])


def warm_up(system):
    """Takes a book through every step, so that each solver child has loaded and is idle."""
    system.wait_until_healthy()
    day = Day(system, materials=1)
    system.post("/api/orders", day.orders)
    system.plans_of(day.request_run())


class FrozenChild:
    """Stops a service's solver child for a `with` block: the next step that it is given hangs."""

    def __init__(self, system, name):
        self.service = process_of(system, name)
        (self.child,) = self.service.children()

    def __enter__(self):
        self.child.suspend()
        wait_for(lambda: self.child.status() == psutil.STATUS_STOPPED, "the child to stop")
        return self

    def __exit__(self, *_):
        with suppress(psutil.NoSuchProcess):
            self.child.resume()

    def has_work(self):
        """Under `trimline up`, a service holds a core's lock exactly while its child has a step to take."""
        for descriptor in Path(f"/proc/{self.service.pid}/fd").iterdir():
            with suppress(FileNotFoundError):
                facts = (descriptor.parent.with_name("fdinfo") / descriptor.name).read_text()
                if "FLOCK" in facts and descriptor.readlink().name.startswith("core-"):
                    return True
        return False

    def wait_for_work(self):
        wait_for(self.has_work, "the child to be given a step")


@contextmanager
def locked_table(database_url, table):
    """Holds up whoever writes to a PostgreSQL table, with the earlier part of its transaction done.

    Gives a function that waits until a certain process is held up so.
    """
    with closing(psycopg.connect(database_url)) as connection:
        connection.execute(f"LOCK TABLE {table} IN SHARE MODE")

        def is_blocked(process):
            connection.execute("SELECT pg_stat_clear_snapshot()")
            blocked = {port for (port,) in connection.execute(_BLOCKED_WRITERS)}
            return blocked & {link.laddr.port for link in process.net_connections("tcp")}

        yield lambda process: wait_for(lambda: is_blocked(process), f"a write to {table}")
