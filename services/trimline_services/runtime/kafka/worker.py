"""Runs a service as a Faust worker until it is told to stop, or can go no further."""

import asyncio
import logging
import math
import os
import signal
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import faust

from trimline import InputError
from trimline_services.runtime import metrics, probes, topics
from trimline_services.runtime.errors import RestartNeededError, UnavailableError
from trimline_services.runtime.health import Health
from trimline_services.runtime.kafka.admin import check_group, create_topics
from trimline_services.runtime.kafka.agent import Agent
from trimline_services.runtime.kafka.app import group_of, new_app
from trimline_services.runtime.kafka.link import Link
from trimline_services.runtime.kafka.reader import Reader
from trimline_services.runtime.kafka.watchdog import Watchdog
from trimline_services.runtime.limits import DRAIN_SECONDS
from trimline_services.runtime.monitor import Monitor
from trimline_services.runtime.service import Chore, Service
from trimline_services.runtime.settings import Settings

log = logging.getLogger(__name__)

_STOP_SECONDS = 3.0
_JOIN_SECONDS = 60.0
_CHORE_SECONDS = 300.0
_REST_FACTOR, _LONGEST_REST_SECONDS = 40, 0.4
"""A chore that is slow twice running, as on a busy machine, rests longer: the solvers need the cores."""


class Worker:
    """One process of one service."""

    def __init__(self, name: str, build: Callable[[Settings], Service], settings: Settings) -> None:
        self._name = name
        self._build = build
        self._settings = settings
        self._health = Health()
        self._service: Service | None = None
        self._link: Link | None = None

    def run(self) -> NoReturn:
        """Exits with 0 after SIGTERM or Ctrl-C, and 1 on a fault. A bad setting raises `InputError`."""
        self._health.report("start", "starting")
        for topic in topics.READ_BY[self._name] + topics.WRITTEN_BY[self._name]:
            metrics.start_topic_series(topic)
        Monitor(self._name, self._problems, warnings=self._health.warnings).serve(self._settings)
        status = asyncio.new_event_loop().run_until_complete(self._run_until_stopped())
        # Threads may be in the middle of a solve. Their input is not committed, so it will come again.
        os._exit(status)

    def _problems(self) -> list[str]:
        return self._health.problems() + (self._service.problems() if self._service else [])

    async def _run_until_stopped(self) -> int:
        working, asked_to_stop = asyncio.create_task(self._work()), asyncio.Event()
        for stop in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(stop, asked_to_stop.set)
        stopping = asyncio.create_task(self._stop_when(asked_to_stop, working))
        status = 1
        try:
            await working
        except asyncio.CancelledError:
            status = 0
        except InputError:
            raise
        except RestartNeededError as error:
            log.error("exiting, to be started again", extra={"cause": str(error)})
        except Exception as error:
            log.exception("exiting on a fault", extra={"cause": type(error).__name__})
        stopping.cancel()
        if self._link:
            with suppress(Exception):
                await asyncio.wait_for(self._link.consumer.leave(), _STOP_SECONDS)
        log.info("stopped")
        return status

    async def _stop_when(self, asked: asyncio.Event, working: asyncio.Task[None]) -> None:
        """The local broker forgets all when it stops, so what it holds is stored first."""
        await asked.wait()
        if self._link and (folder := self._folder_of_local_broker()):
            with suppress(UnavailableError, OSError):
                async with asyncio.timeout(DRAIN_SECONDS):
                    for topic in topics.FROM_ERP:
                        await self._link.read_to_end(topic)
                probes.drained_note(folder).touch()
        working.cancel()

    def _folder_of_local_broker(self) -> Path | None:
        """The folder of `trimline up`, if this service reads the ERP's topics on the local broker."""
        folder = self._settings.up_folder
        reads_orders = topics.ORDERS in topics.READ_BY[self._name]
        return folder if folder and reads_orders and probes.local_broker_note(folder).exists() else None

    def _pass_on_warning_of_up(self) -> None:
        if folder := self._folder_of_local_broker():
            note = probes.local_broker_note(folder)
            if warning := note.read_text():
                self._health.note_fault(topics.ORDERS, "lost", warning)
                note.write_text("")

    async def _work(self) -> None:
        name, health, settings = self._name, self._health, self._settings
        service = await health.persist("database", lambda: asyncio.to_thread(self._build, settings))
        self._service = service
        prepared = await health.persist("broker", lambda: asyncio.to_thread(create_topics, name, settings))
        await health.persist(
            "broker", lambda: asyncio.to_thread(check_group, group_of(name, settings), settings)
        )
        for topic, warning in prepared.denied.items():
            health.warn(topic, warning, for_s=math.inf)
        self._pass_on_warning_of_up()
        subscriptions = [one for one in service.subscriptions if one.topic not in prepared.denied]
        reader = Reader(subscriptions, health, settings)
        app = new_app(name, settings, reader)
        consumed = [subscription.topic for subscription in subscriptions]
        link = self._link = Link(app, name, consumed, reader, health, settings.kafka_prefix)
        agents = [Agent(app, subscription, link, health) for subscription in subscriptions]
        await asyncio.gather(
            self._run_app(app), self._run_once_joined(service, link), *(agent.run() for agent in agents)
        )

    async def _run_app(self, app: faust.App) -> None:
        await app.start()
        await app.wait_until_stopped()
        raise RestartNeededError(f"Faust has stopped: {app.crash_reason!r}")

    async def _run_once_joined(self, service: Service, link: Link) -> None:
        try:
            async with asyncio.timeout(_JOIN_SECONDS):
                while link.consumer.polled_at is None:
                    await asyncio.sleep(0.02)
        except TimeoutError:
            raise RestartNeededError("the consumer group could not be joined") from None
        watchdog = Watchdog(link, self._health, self._settings)
        await asyncio.gather(watchdog.run(), self._do_chores(service.chores, link))

    async def _do_chores(self, chores: Sequence[Chore], link: Link) -> None:
        await asyncio.gather(*(self._repeat(chore, link) for chore in chores if chore.every_s is None))
        self._health.report("start", None)
        log.info("started")
        await asyncio.gather(*(self._repeat(chore, link) for chore in chores if chore.every_s is not None))

    async def _repeat(self, chore: Chore, link: Link) -> None:
        loop, thread = asyncio.get_running_loop(), ThreadPoolExecutor(1, thread_name_prefix=chore.name)
        took_before = 0.0
        while True:
            started = loop.time()
            if chore.every_s is not None:
                self._health.expect(chore.name, chore.every_s + _CHORE_SECONDS)
            await self._health.persist(chore.name, lambda: loop.run_in_executor(thread, chore.work, link))
            if chore.every_s is None:
                return
            took = loop.time() - started
            rest = min(_REST_FACTOR * min(took, took_before), _LONGEST_REST_SECONDS)
            took_before = took
            await asyncio.sleep(max(chore.every_s, rest))
