"""Runs a service as a Faust worker until it is told to stop, or can go no further."""

import asyncio
import logging
import os
import signal
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NoReturn

import faust

from trimline import InputError
from trimline_services.runtime.health import Health
from trimline_services.runtime.kafka.admin import create_topics
from trimline_services.runtime.kafka.agent import Agent
from trimline_services.runtime.kafka.app import new_app
from trimline_services.runtime.kafka.link import Link
from trimline_services.runtime.kafka.watchdog import RestartNeededError, Watchdog
from trimline_services.runtime.monitor import Monitor
from trimline_services.runtime.service import Chore, Service
from trimline_services.runtime.settings import Settings

log = logging.getLogger(__name__)

_STOP_SECONDS = 3.0
_JOIN_SECONDS = 60.0
_CHORE_SECONDS = 300.0


class Worker:
    def __init__(self, name: str, build: Callable[[Settings], Service], settings: Settings) -> None:
        self._name = name
        self._build = build
        self._settings = settings
        self._health = Health()
        self._service: Service | None = None
        self._app: faust.App | None = None

    def run(self) -> NoReturn:
        """Exits with 0 after SIGTERM or Ctrl-C, and 1 on a fault. A bad setting raises `InputError`."""
        self._health.report("start", "starting")
        Monitor(self._name, self._problems).serve(self._settings)
        status = asyncio.new_event_loop().run_until_complete(self._run_until_stopped())
        # Threads may be in the middle of a solve. Their input is not committed, so it will come again.
        os._exit(status)

    def _problems(self) -> list[str]:
        return self._health.problems() + (self._service.problems() if self._service else [])

    async def _run_until_stopped(self) -> int:
        working = asyncio.create_task(self._work())
        for stop in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(stop, working.cancel)
        status = 1
        try:
            await working
        except asyncio.CancelledError:
            status = 0
        except InputError:
            raise
        except RestartNeededError as error:
            log.error("exiting, to be started again", extra={"cause": str(error)})
        except Exception:
            log.exception("exiting on a fault")
        await self._leave_group()
        log.info("stopped")
        return status

    async def _work(self) -> None:
        health, settings = self._health, self._settings
        service = await health.persist("database", lambda: asyncio.to_thread(self._build, settings))
        self._service = service
        await health.persist("broker", lambda: asyncio.to_thread(create_topics, settings))
        app = self._app = new_app(self._name, settings)
        link = Link(app)
        agents = [Agent(app, subscription, link, health) for subscription in service.subscriptions]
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
        consumed = [subscription.topic for subscription in service.subscriptions]
        watchdog = Watchdog(consumed, link, self._health, self._settings)
        await asyncio.gather(watchdog.run(), self._do_chores(service.chores, link))

    async def _do_chores(self, chores: Sequence[Chore], link: Link) -> None:
        await asyncio.gather(*(self._repeat(chore, link) for chore in chores if chore.every_s is None))
        self._health.report("start", None)
        log.info("started")
        await asyncio.gather(*(self._repeat(chore, link) for chore in chores if chore.every_s is not None))

    async def _repeat(self, chore: Chore, link: Link) -> None:
        loop, thread = asyncio.get_running_loop(), ThreadPoolExecutor(1, thread_name_prefix=chore.name)
        while True:
            if chore.every_s is not None:
                self._health.expect(chore.name, chore.every_s + _CHORE_SECONDS)
            await self._health.persist(chore.name, lambda: loop.run_in_executor(thread, chore.work, link))
            if chore.every_s is None:
                return
            await asyncio.sleep(chore.every_s)

    async def _leave_group(self) -> None:
        """Commits, and spares the other members the wait for this one's session to expire."""
        if self._app is not None:
            consumer = Link(self._app).consumer
            with suppress(Exception):
                async with asyncio.timeout(_STOP_SECONDS):
                    await self._app._fetcher.stop()
                    await consumer.commit()
                    await consumer.ask(lambda client: client.stop())
