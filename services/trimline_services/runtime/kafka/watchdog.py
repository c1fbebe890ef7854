"""Watches that the consumer makes progress, since Faust can stop consuming without a word."""

import asyncio
import time

from faust.types import TP

from trimline_services.runtime import metrics
from trimline_services.runtime.errors import RestartNeededError, UnavailableError
from trimline_services.runtime.health import Health
from trimline_services.runtime.kafka.admin import create_topics
from trimline_services.runtime.kafka.link import Link
from trimline_services.runtime.settings import Settings

_EVERY_S = 2.0
_UNREADY_AFTER_S = 15.0
_RESTART_AFTER_S = 60.0


class Watchdog:
    """Probes the broker, keeps the backlog's gauge, and reports a stall."""

    def __init__(self, link: Link, health: Health, settings: Settings) -> None:
        self._link = link
        self._health = health
        self._settings = settings
        self._ends: dict[TP, int] = {}
        self._handled: dict[TP, int] = {}
        self._well_at = time.monotonic()

    async def run(self) -> None:
        """Raises `RestartNeededError` when the service can go no further."""
        await self._health.persist("broker", self._probe_broker)
        await self._renew_inherited_share()
        while True:
            self._check_progress()
            await asyncio.sleep(_EVERY_S)
            await self._health.persist("broker", self._probe_broker)

    async def _renew_inherited_share(self) -> None:
        """A named replica takes over its predecessor's partitions as they are, with no rebalance.

        Those may have been dealt while a starting broker still knew of none, which nothing else would mend.
        """
        if self._settings.kafka_replica_name and self._ends.keys() - self._link.consumer.assignment():
            await self._link.consumer.rejoin()

    async def _probe_broker(self) -> None:
        try:
            ends = await self._link.end_offsets(*self._link.consumed)
        except UnavailableError:
            self._well_at = time.monotonic()
            if (await asyncio.to_thread(create_topics, self._link.service, self._settings)).created:
                raise RestartNeededError("the broker has lost its topics") from None
            raise
        if any(end < self._ends.get(partition, 0) for partition, end in ends.items()):
            self._link.reader.start_over()
        self._ends = ends

    def _check_progress(self) -> None:
        link, reader, now = self._link, self._link.reader, time.monotonic()
        waiting = False
        for topic in link.consumed:
            done = {one: reader.handled[one] for one in link.assigned(topic) if one in reader.handled}
            # Fetching pauses while the buffers are full, so the end that came with a fetch may be old.
            ends = {one: max(self._ends.get(one, 0), link.known_end(one)) for one in done}
            metrics.BACKLOG.labels(topic).set(sum(max(0, ends[one] - done[one]) for one in done))
            waiting |= any(reader.fetched.get(one, 0) > done[one] for one in done)
        polling = now - (link.consumer.polled_at or 0) < _UNREADY_AFTER_S
        if any(reader.in_hand.values()) or reader.handled != self._handled or (polling and not waiting):
            self._well_at = now
        self._handled = dict(reader.handled)
        stalled_for = now - self._well_at
        self._health.report(
            "consumer", "the consumer has stalled" if stalled_for > _UNREADY_AFTER_S else None
        )
        if stalled_for > _RESTART_AFTER_S:
            raise RestartNeededError("the consumer has stalled")
