"""Fetches and commits for a service, so that every offset is either handled or reported as a gap."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import (
    KafkaError,
    NoOffsetForPartitionError,
    OffsetOutOfRangeError,
    TopicAuthorizationFailedError,
)
from faust.types import TP

from trimline_services.runtime import probes, topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.health import Health
from trimline_services.runtime.kafka import resuming
from trimline_services.runtime.kafka.answers import answered, unavailable
from trimline_services.runtime.kafka.internals import GapValue, Records, peek
from trimline_services.runtime.messages import Delivery, Gap, Mark
from trimline_services.runtime.service import Subscription
from trimline_services.runtime.settings import Settings

log = logging.getLogger(__name__)

_RETRY_S = 2.0
_RECHECK_S = 10.0
_PAUSE_S = 0.1
_SHORT_FETCH_MS, _LONG_FETCH_MS = 100, 500
"""Empty fetches cost a service 1% of a core at the short one. It is needed on the local broker, which holds a
fetch to its end, and with bookmarks, whose questions to the broker queue behind a fetch."""


@dataclass
class _Place:
    """A partition that is being read."""

    committed: int | None
    mark: Mark | None
    """Of the last message fetched, on a topic that has bookmarks."""
    checked_at: float = field(default_factory=time.monotonic)


class Reader:
    """The consumer's `Steering`. A partition is read only once it has been placed, by `resuming`'s rules.

    A log that has lost its tail and grown again shows nothing wrong in its offsets. So on a topic with
    bookmarks, new messages are passed on only if the one before them is still in its place.
    """

    def __init__(self, subscriptions: Sequence[Subscription], health: Health, settings: Settings) -> None:
        self._subscriptions = {settings.kafka_prefix + one.topic: one for one in subscriptions}
        self._health = health
        self._local_broker = bool(
            settings.up_folder and probes.local_broker_note(settings.up_folder).exists()
        )
        hurried = self._local_broker or any(one.bookmark for one in subscriptions)
        self.fetch_wait_ms = _SHORT_FETCH_MS if hurried else _LONG_FETCH_MS
        self._places: dict[TP, _Place] = {}
        self._retry_at: dict[TP, float] = {}
        self.handled: dict[TP, int] = {}
        """For each partition, the offset below which all is handled."""
        self.fetched: dict[TP, int] = {}
        self.in_hand: Counter[str] = Counter()
        """For each topic, the messages that its agent has received and not yet finished with."""

    def is_placed(self, partition: TP) -> bool:
        """Whether `handled` is known to hold for the log as it now is."""
        return partition in self._places

    def note_handled(self, partition: TP, delivery: Delivery) -> None:
        """Called in the order of delivery, once the broker has the handler's output."""
        going_back = delivery.gap is not None and delivery.gap.log_end is not None
        self.handled[partition] = max(
            delivery.offset + 1, 0 if going_back else self.handled.get(partition, 0)
        )

    def start_over(self) -> None:
        """Has every partition placed again."""
        self._places = {}

    async def read(self, client: AIOKafkaConsumer, partitions: Collection[TP], timeout: float) -> Records:
        """The next records, and records that stand for gaps."""
        places = self._places
        assigned = [TopicPartition(*one) for one in partitions if one in client.assignment()]
        records = await self._place_new(client, assigned, places)
        if not records:
            placed = [one for one in assigned if one in places]
            records = await self._fetch(client, placed, timeout if placed == assigned else _PAUSE_S, places)
        if places is not self._places:
            return {}
        self.fetched.update({partition: batch[-1].offset + 1 for partition, batch in records.items()})
        return records

    async def commit(self, client: AIOKafkaConsumer) -> None:
        """A commit that fails is made good by the next one."""
        places = {one: place for one, place in self._places.items() if one in client.assignment()}
        due = {one: self.handled[one] for one in places if self.handled[one] != (places[one].committed or 0)}
        if not due:
            return
        try:
            await client.commit(due)
        except KafkaError as error:
            log.debug("commit put off", extra={"cause": repr(error)})
        else:
            for partition, offset in due.items():
                places[partition].committed = offset

    async def _place_new(
        self, client: AIOKafkaConsumer, assigned: list[TP], places: dict[TP, _Place]
    ) -> Records:
        for partition in self._retry_at.keys() - client.assignment():
            del self._retry_at[partition]
            self._health.report(_part(partition), None)
        now = time.monotonic()
        new = [one for one in assigned if one not in places and now >= self._retry_at.get(one, 0)]
        gaps = await asyncio.gather(*(self._try_to_place(client, one, places) for one in new))
        return {partition: [gap] for partition, gap in zip(new, gaps, strict=True) if gap}

    async def _try_to_place(
        self, client: AIOKafkaConsumer, partition: TP, places: dict[TP, _Place]
    ) -> ConsumerRecord | None:
        subscription = self._subscriptions[partition.topic]
        if subscription.bookmark and self.in_hand[subscription.topic]:
            return None  # Its bookmark is still moving.
        try:
            gap = await answered(self._place(client, partition, places))
        except UnavailableError as error:
            self._retry_at[partition] = time.monotonic() + _RETRY_S
            if subscription.topic in topics.OPTIONAL and isinstance(
                error.__cause__, TopicAuthorizationFailedError
            ):
                self._health.warn(_part(partition), str(error), for_s=5 * _RETRY_S)
            else:
                self._health.put_off(_part(partition), error)
            return None
        self._health.report(_part(partition), None)
        return gap

    async def _place(
        self, client: AIOKafkaConsumer, partition: TP, places: dict[TP, _Place]
    ) -> ConsumerRecord | None:
        subscription = self._subscriptions[partition.topic]
        load = subscription.bookmark
        bookmark = await asyncio.to_thread(load, partition.partition) if load else None
        committed = await client.committed(partition)
        start = (await client.beginning_offsets([partition]))[partition]
        end = (await client.end_offsets([partition]))[partition]
        # The local broker's end offset is too low. A fetch gives the true one, and tries the right to read.
        end = max(end, (await peek(client, partition, end))[0])
        if bookmark is None:
            reached = max(committed or 0, self.handled.get(partition, 0)) or committed
            offset, gap = resuming.resume_by_group(resuming.Log(subscription.topic, start, end, reached))
            if load and not gap:
                gap = Gap()  # Saves a first bookmark, so that a backup has one before any message has come.
        else:
            holds_mark = await _holds(client, partition, bookmark.mark)
            found = resuming.Log(subscription.topic, start, end, committed, holds_mark)
            offset, gap = resuming.resume_by_bookmark(found, bookmark, local_broker=self._local_broker)
        client.seek(partition, offset)
        self.handled[partition] = self.fetched[partition] = offset
        goes_on = bookmark and offset == bookmark.next_offset and holds_mark
        places[partition] = _Place(committed, bookmark.mark if bookmark and goes_on else None)
        return GapValue.record(partition, offset - 1, gap) if gap else None

    async def _fetch(
        self, client: AIOKafkaConsumer, placed: list[TP], timeout: float, places: dict[TP, _Place]
    ) -> Records:
        if not placed:
            await asyncio.sleep(_PAUSE_S)
            return {}
        try:
            records: Records = await client.getmany(*placed, timeout_ms=1000 * timeout)
        except OffsetOutOfRangeError as error:
            ((partition, offset),) = error.args[0].items()
            return await self._skip_expired(client, partition, offset, places)
        except (NoOffsetForPartitionError, TopicAuthorizationFailedError):
            places.clear()  # Placing them again sets the offset, or names the topic.
            return {}
        except KafkaError as error:
            self._health.put_off("fetch", unavailable(error))
            await asyncio.sleep(_PAUSE_S)
            return {}
        self._health.report("fetch", None)
        for partition in placed:
            if not await self._follows_on(client, partition, records.get(partition, []), places[partition]):
                del places[partition]
                records.pop(partition, None)
        return records

    async def _skip_expired(
        self, client: AIOKafkaConsumer, partition: TP, offset: int, places: dict[TP, _Place]
    ) -> Records:
        """An offset past the end, or one that cannot be looked into now, has the partition placed again."""
        with suppress(UnavailableError, KafkaError):
            start = (await answered(client.beginning_offsets([partition])))[partition]
            if offset < start:
                client.seek(partition, start)
                gap = resuming.expired(self._subscriptions[partition.topic].topic, offset, start)
                return {partition: [GapValue.record(partition, start - 1, gap)]}
        places.pop(partition, None)
        return {}

    async def _follows_on(
        self, client: AIOKafkaConsumer, partition: TP, batch: list[ConsumerRecord], place: _Place
    ) -> bool:
        """False if the log is not the one that was being read, or `batch` has come and that is in doubt."""
        due = batch or time.monotonic() - place.checked_at > _RECHECK_S
        if not due or not self._subscriptions[partition.topic].bookmark:
            return True
        place.checked_at = time.monotonic()
        try:
            if await answered(_holds(client, partition, place.mark)) is False:
                return False
        except UnavailableError:
            return not batch
        if last := next((one for one in reversed(batch) if not isinstance(one.value, GapValue)), None):
            place.mark = _mark_of(last)
        return True


def _part(partition: TP) -> str:
    return f"{partition.topic}/{partition.partition}"


def _mark_of(record: ConsumerRecord) -> Mark:
    return Mark.of(record.offset, (record.timestamp or 0) / 1000, record.value or b"")


async def _holds(client: AIOKafkaConsumer, partition: TP, mark: Mark | None) -> bool | None:
    """Whether the marked message is still in its place. None if its offset is gone or cannot be read."""
    if mark is None:
        return None
    try:
        _, batches = await peek(client, partition, mark.offset)
    except OffsetOutOfRangeError:
        return None
    with suppress(Exception):  # Whatever a spoilt batch raises.
        for record in batches.next_batch() or ():
            if record.offset == mark.offset:
                return _mark_of(record) == mark
    return None
