"""Every use of a private member of Faust or of aiokafka, which is why both are pinned.

Faust keeps the group's membership, the streams and the producer. What is fetched and what is committed is
left to a `Steering`: Faust's own reckoning commits past messages still being worked on, acknowledges those
that it drops in a rebalance, and drops without a word whatever lies below the committed offset.

`tests/kafka/test_internals.py` names any member that an upgrade has moved.
"""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Iterator
from contextlib import suppress
from typing import Any, Protocol, TypeVar, cast

import faust
from aiokafka import AIOKafkaConsumer, ConsumerRecord
from aiokafka.consumer import fetcher
from aiokafka.errors import LeaderNotAvailableError, RequestTimedOutError, for_code
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.record.memory_records import MemoryRecords
from faust.transport.drivers import aiokafka as driver
from faust.types import TP, Message

from trimline_services.runtime.messages import Gap

ResultT = TypeVar("ResultT")
Records = dict[TP, list[ConsumerRecord]]

_PEEK_WAIT_MS = 50
"""The local broker answers with no partition at all if this runs out before it has looked."""
_FAUST_LOG = logging.getLogger("faust")


class Steering(Protocol):
    """Decides what is fetched and committed. Its coroutines run in the consumer's thread."""

    fetch_wait_ms: int
    """How long the broker may hold an empty fetch, in place of Faust's fixed 1,500 ms."""

    def start_over(self) -> None:
        """Forgets where each partition stood, since what Faust was given may have been dropped."""

    async def read(self, client: AIOKafkaConsumer, partitions: Collection[TP], timeout: float) -> Records:
        """The next records of some of `partitions`."""

    async def commit(self, client: AIOKafkaConsumer) -> None:
        """Commits what has been handled."""


class GapValue(bytes):
    """The value of a record that stands for a gap. No producer can send one."""

    gap: Gap

    @classmethod
    def record(cls, partition: TP, offset: int, gap: Gap) -> ConsumerRecord:
        """A record for a gap that ends at `offset`, which passes through Faust in its place in line."""
        value = cls()
        value.gap = gap
        return ConsumerRecord(
            partition.topic, partition.partition, offset, 0, 0, None, value, None, -1, 0, ()
        )


class Consumer(driver.Consumer):
    """Faust's consumer, under a `Steering`."""

    logger = _FAUST_LOG
    steering: Steering
    polled_at: float | None = None
    """When Faust last asked for messages as a member of the group."""

    async def ask(self, question: Callable[[AIOKafkaConsumer], Awaitable[ResultT]]) -> ResultT:
        """Puts a question to the aiokafka consumer, in the thread that owns it."""

        async def in_thread() -> ResultT:
            return await question(self._thread._ensure_consumer())

        loop = self._thread.thread_loop
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(in_thread(), loop))

    async def getmany(self, timeout: float) -> AsyncIterator[tuple[TP, Message]]:
        """Lets every message through, also one below an offset that Faust has seen."""
        if self.flow_active and self.app.rebalancing_count and not self.app.rebalancing:
            self.polled_at = time.monotonic()
        async for partition, message in super().getmany(timeout):
            self._read_offset[partition] = None
            yield partition, message

    async def perform_seek(self) -> None:
        """Faust calls it after each rebalance."""
        self.steering.start_over()

    async def force_commit(self, topics: Any = None, start_new_transaction: bool = True) -> bool:
        """Faust calls it at each commit interval."""
        await self.ask(self.steering.commit)
        return True

    def ack(self, message: Message) -> bool:
        """Keeps no account, since the steering does."""
        message.acked = True
        return True

    def stable_end(self, partition: TP) -> int:
        """The end that came with the last fetch, short of any open transaction; 0 if there was none."""
        client = self._thread._ensure_consumer()
        with suppress(AssertionError, AttributeError):  # It is not assigned, or a rebalance is under way.
            stable = client.last_stable_offset(partition)
            return int((client.highwater(partition) if stable in (None, -1) else stable) or 0)
        return 0

    async def rejoin(self) -> None:
        """Has the group's partitions dealt out again, if this member leads it."""

        async def request(client: AIOKafkaConsumer) -> None:
            client._coordinator.request_rejoin()

        await self.ask(request)

    async def leave(self) -> None:
        """Commits, and spares the other members the wait for this one's session to expire."""
        await cast(App, self.app)._fetcher.stop()
        await self.force_commit()
        await self.ask(lambda client: client.stop())

    async def _getmany(self, active_partitions: set[TP] | None, timeout: float) -> Records:
        partitions = list(active_partitions or ())
        return await self.ask(lambda client: self.steering.read(client, partitions, timeout))

    def _new_consumer_thread(self) -> "_ConsumerThread":
        return _ConsumerThread(self, loop=self.loop, beacon=self.beacon)


class _ConsumerThread(driver.AIOKafkaConsumerThread):
    logger = _FAUST_LOG

    def _create_worker_consumer(self, transport: driver.Transport) -> AIOKafkaConsumer:
        fetcher.PartitionRecords = _RecordsAndGaps
        client = super()._create_worker_consumer(transport)
        client._fetch_max_wait_ms = cast(Consumer, self.consumer).steering.fetch_wait_ms
        client._isolation_level = "read_committed"  # An order in an aborted transaction was never placed.
        return client


class _Transport(driver.Transport):
    Consumer = Consumer


class App(faust.App):
    """A Faust application with this module's consumer, and no folders."""

    logger = _FAUST_LOG

    def _new_transport(self) -> _Transport:
        return _Transport(self.conf.broker_consumer, self, loop=self.loop)

    def _create_directories(self) -> None:
        """They would hold Tables, of which there are none."""


class _Batches:
    """The batches of one fetch, remembering which is being read."""

    def __init__(self, batches: MemoryRecords) -> None:
        self._batches = batches
        self.has_next = batches.has_next
        self.current: Any = None

    def next_batch(self) -> Any:
        self.current = None
        self.current = self._batches.next_batch()
        return self.current


class _RecordsAndGaps(fetcher.PartitionRecords):  # type: ignore[misc]
    """Accounts for every offset fetched. aiokafka itself stops for good at a batch that it cannot read."""

    next_fetch_offset: int
    _records: Any

    def _unpack_records(self) -> Iterator[ConsumerRecord]:
        batches = self._records = _Batches(self._records)
        accounted = self.next_fetch_offset
        while batches.has_next():
            try:
                for record in super()._unpack_records():
                    accounted = record.offset + 1
                    yield record
            except Exception as error:
                first = self.next_fetch_offset
                # Without the batch's header there is no telling where it ends.
                accounted = max(first + 1, batches.current.next_offset if batches.current else 0)
                self.next_fetch_offset = accounted
                cause = f"offsets {first} to {accounted - 1} of {self._tp.topic} cannot be read ({error!r})"
                yield GapValue.record(self._tp, accounted - 1, Gap("unreadable", cause))
                if batches.current is None:
                    break
        if self.next_fetch_offset > accounted:  # Markers, and aborted transactions.
            yield GapValue.record(self._tp, self.next_fetch_offset - 1, Gap())


async def partitions_of(client: AIOKafkaConsumer, topic: str) -> list[int]:
    """The partitions that a topic now has. It need not be one that `client` reads."""
    cluster = await client._client.fetch_all_metadata()
    return sorted(cluster.partitions_for_topic(topic) or ())


async def peek(client: AIOKafkaConsumer, partition: TP, offset: int) -> tuple[int, MemoryRecords]:
    """The partition's end and the batch at `offset`, without moving the consumer. Raises `KafkaError`."""
    leader = client._client.cluster.leader_for_partition(partition)
    if leader in (None, -1):
        client._client.force_metadata_update()
        raise LeaderNotAvailableError(partition.topic)
    # A broker gives the first batch whole, however few bytes are asked for.
    request = FetchRequest(_PEEK_WAIT_MS, 0, 1, 0, [(partition.topic, [(partition.partition, offset, 1)])])
    response = await client._client.send(leader, request)
    if not response.topics:
        raise RequestTimedOutError(partition.topic)
    _, code, end, *_, batches = response.topics[0][1][0]
    if code:
        client._client.force_metadata_update()
        raise for_code(code)(partition.topic)
    return end, MemoryRecords(batches or b"")
