"""Watches that the consumer makes progress, since Faust can stop consuming without a word."""

import asyncio
import time
from collections.abc import Sequence

from faust.types import TP

from trimline_services.runtime import metrics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.health import Health
from trimline_services.runtime.kafka.admin import create_topics
from trimline_services.runtime.kafka.link import Link
from trimline_services.runtime.settings import Settings

_EVERY_S = 2.0
_UNREADY_AFTER_S = 15.0
_RESTART_AFTER_S = 60.0


class RestartNeededError(Exception):
    """Only a fresh process can go on. Whatever runs the service is to start it again."""


class Watchdog:
    def __init__(self, consumed: Sequence[str], link: Link, health: Health, settings: Settings) -> None:
        self._consumed = consumed
        self._link = link
        self._health = health
        self._settings = settings
        self._ends: dict[TP, int] = {}
        self._handled: dict[TP, int] = {}
        self._well_at = time.monotonic()

    async def run(self) -> None:
        while True:
            await self._health.persist("broker", self._probe_broker)
            self._check_progress()
            await asyncio.sleep(_EVERY_S)

    async def _probe_broker(self) -> None:
        try:
            ends = await self._link.end_offsets(self._consumed[0])
        except UnavailableError:
            self._well_at = time.monotonic()
            self._health.report("broker", "the broker is away")
            if await asyncio.to_thread(create_topics, self._settings):
                raise RestartNeededError("the broker has lost its topics") from None
            raise
        if any(end < self._ends.get(partition, 0) for partition, end in ends.items()):
            raise RestartNeededError("the broker has lost its messages")
        self._ends = ends

    def _check_progress(self) -> None:
        link, consumer, now = self._link, self._link.consumer, time.monotonic()
        waiting = False
        for topic in self._consumed:
            partitions = link.assigned(topic)
            backlog = sum(max(0, link.known_end(one) - consumer.done(one)) for one in partitions)
            metrics.BACKLOG.labels(topic).set(backlog)
            waiting |= any(consumer.fetched.get(one, 0) > consumer.done(one) for one in partitions)
        polling = now - (consumer.polled_at or 0) < _UNREADY_AFTER_S
        if any(link.busy.values()) or consumer.handled != self._handled or (polling and not waiting):
            self._well_at = now
        self._handled = dict(consumer.handled)
        stalled_for = now - self._well_at
        self._health.report(
            "consumer", "the consumer has stalled" if stalled_for > _UNREADY_AFTER_S else None
        )
        if stalled_for > _RESTART_AFTER_S:
            raise RestartNeededError("the consumer has stalled")
