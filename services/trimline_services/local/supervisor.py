"""Starts the broker and the services, restarts what dies, and stops them all."""

import os
import signal
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime

from trimline import InputError
from trimline_services.local import broker, ports
from trimline_services.local.data_folder import DataFolder
from trimline_services.local.member import Member
from trimline_services.runtime import probes
from trimline_services.runtime.limits import DRAIN_SECONDS
from trimline_services.runtime.service import NAMES

_TICK_S = 0.1
_PROBE_EVERY_S = 2.0
_SILENT_S = 30.0
_TELL_EVERY_S = 30.0
_STOP_S = 5.0
_BAD_SETTINGS = 2
_TRIES_TO_START = 3
_GENERATOR = "instance-generator"
_MAY_HAVE_LOST = (
    "the local broker was stopped without warning, and keeps its messages in memory. If you write orders,"
    " stock or confirmations to it, send again whatever the books lack"
)


class Supervisor:
    """With no `broker_port` it starts no broker, and the services use the one in `environment`."""

    def __init__(
        self, folder: DataFolder, environment: Mapping[str, str], url: str, broker_port: int | None
    ) -> None:
        self._folder = folder
        self._broker_port = broker_port
        self._addresses = {"url": url, "broker": environment["TRIMLINE_KAFKA_BROKERS"]}
        # The broker reads its own options from variables such as STORAGE_ENGINE, so it is given none.
        self._broker = (
            Member("broker", broker.command(broker_port), {"NO_COLOR": "1"}, folder.logs)
            if broker_port
            else None
        )
        command = [sys.executable, "-P", "-m", "trimline_services.cli", "service"]
        self._services = [Member(name, [*command, name], environment, folder.logs) for name in NAMES]
        self._members = [self._broker, *self._services] if self._broker else self._services
        self._ready = False
        self._stopping = False
        self._probed_at = 0.0
        self._tell_at = time.monotonic() + _TELL_EVERY_S

    def run(self, on_ready: Callable[[], None]) -> None:
        """Returns after Ctrl-C or SIGTERM. Raises `InputError` if the system cannot start."""
        for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if stop != signal.SIGHUP or signal.getsignal(stop) != signal.SIG_IGN:
                signal.signal(stop, self._on_signal)
        try:
            self._start_broker()
            for service in self._services:
                self._start(service)
            while not self._stopping:
                self._revive()
                self._tell_why_waiting()
                if not self._ready and all(self._problems(service) == [] for service in self._services):
                    self._ready = True
                    self._mark_broker_unsaved()
                    self._describe()
                    on_ready()
                self._look_in()
                time.sleep(_TICK_S)
        finally:
            self._stop_all()

    def _on_signal(self, *_: object) -> None:
        self._stopping = True

    def _start_broker(self) -> None:
        if not (self._broker and self._broker_port):
            return
        warning = _MAY_HAVE_LOST if self._folder.broker_unsaved.exists() else ""
        probes.local_broker_note(self._folder.running).write_text(warning)
        if warning:
            _say(warning)
        self._broker.start()
        while (
            self._broker.status is None and not self._stopping and not ports.is_listening(self._broker_port)
        ):
            time.sleep(0.02)
        self._describe()

    def _mark_broker_unsaved(self) -> None:
        if self._broker:
            self._folder.broker_unsaved.touch()

    def _start(self, service: Member) -> None:
        if service.name == _GENERATOR:
            probes.drained_note(self._folder.running).unlink(missing_ok=True)
        probes.port_file(self._folder.running, service.name).unlink(missing_ok=True)
        service.start()
        self._describe()

    def _revive(self) -> None:
        for member in self._members:
            if member.status is None:
                continue
            if member.restart_at is None:
                self._mourn(member)
            elif time.monotonic() < member.restart_at:
                continue
            elif member is self._broker:
                self._start_broker()
            elif not self._broker or self._broker.status is None:
                self._start(member)

    def _mourn(self, member: Member) -> None:
        hopeless = member.status == _BAD_SETTINGS or member.deaths >= _TRIES_TO_START
        if hopeless and not self._ready:
            raise InputError(f"{member.name} could not start; {member.log} ends:\n{member.last_words()}")
        cause = member.cause_of_ending()
        ending = f"ended with status {member.status}" + (f" ({cause})" if cause else "")
        _say(f"{member.name} {ending}; starting it again")
        note = probes.ending_note(self._folder.running, member.name)
        note.write_text(f"{ending} at {datetime.now(UTC):%H:%M:%S} UTC")
        member.schedule_restart()
        if member is self._broker:
            # Its topics and offsets are gone. Fresh consumers forget theirs too, and resend the open work.
            for service in self._services:
                if service.name != "gateway":
                    service.kill()
                    service.restart_at = 0.0

    def _problems(self, service: Member) -> list[str] | None:
        return probes.problems_of(self._folder.running, service.name)

    def _tell_why_waiting(self) -> None:
        """A given database may be away, or a given broker's ACLs in the way."""
        if self._ready or time.monotonic() < self._tell_at:
            return
        self._tell_at = time.monotonic() + _TELL_EVERY_S
        for service in self._services:
            for problem in set(self._problems(service) or ()) - {"starting"}:
                _say(f"{service.name} is waiting: {problem}")

    def _look_in(self) -> None:
        """Ends a process that lives but no longer answers, so that it is started again."""
        if not self._ready or time.monotonic() - self._probed_at < _PROBE_EVERY_S:
            return
        asleep = time.monotonic() - self._probed_at > _SILENT_S  # As when the machine was suspended.
        for service in self._services:
            if self._problems(service) is not None or (asleep and self._probed_at):
                service.answer_due = time.monotonic() + _SILENT_S
            elif service.pid and time.monotonic() > service.answer_due:
                _say(f"{service.name} has stopped answering")
                service.kill()
        for member in self._members:
            member.trim_log()
        self._probed_at = time.monotonic()

    def _describe(self) -> None:
        pids = {member.name: member.pid for member in self._members}
        self._folder.describe({**self._addresses, "ready": self._ready, "pids": {"up": os.getpid(), **pids}})

    def _stop_all(self) -> None:
        for service in self._services:
            service.ask_to_stop()
        deadline = time.monotonic() + _STOP_S
        for service in self._services:
            service.kill(deadline + DRAIN_SECONDS * (service.name == _GENERATOR) - time.monotonic())
        if self._broker:
            self._broker.kill()
        if probes.drained_note(self._folder.running).exists():
            self._folder.broker_unsaved.unlink(missing_ok=True)
        self._folder.clear()


def _say(news: str) -> None:
    with suppress(OSError):  # The terminal may be gone.
        print(f"trimline: {news}", file=sys.stderr, flush=True)
