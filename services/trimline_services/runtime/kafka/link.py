"""A service's line to the broker: what it sends, and how far it has read."""

import asyncio
import itertools
import random
import time
from collections import defaultdict
from collections.abc import Awaitable, Coroutine, Iterator, Sequence
from typing import Any, TypeVar, cast

import faust
from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import KafkaError
from faust.exceptions import FaustError
from faust.types import TP

from trimline_services.runtime import topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.kafka.app import Consumer
from trimline_services.runtime.messages import Message

ResultT = TypeVar("ResultT")

_ANSWER_SECONDS = 20
_QUIET_SECONDS = 5


class Link:
    """Coroutines for the event loop, and the blocking methods of `Broker` for other threads."""

    def __init__(self, app: faust.App) -> None:
        self._app = app
        self._topics = {name: app.topic(name) for name in topics.ALL}
        self._partitions: dict[str, list[int]] = {}
        self._turns: dict[str, Iterator[int]] = defaultdict(lambda: itertools.count(random.randrange(1024)))
        self.busy: dict[str, int] = defaultdict(int)
        """For each topic, the batches now being handled."""

    @property
    def consumer(self) -> Consumer:
        return cast(Consumer, self._app.consumer)

    def assigned(self, topic: str) -> list[TP]:
        return [partition for partition in self.consumer.assignment() if partition.topic == topic]

    def known_end(self, partition: TP) -> int:
        """The end offset that came with the last fetch; 0 if another replica reads the partition."""
        if partition not in self.consumer.assignment():
            return 0
        return self.consumer.highwater(partition) or 0

    async def publish(self, messages: Sequence[Message]) -> None:
        async def send_all() -> None:
            receipts = [
                await self._topics[message.topic].send(
                    key=message.key.encode(),
                    value=message.payload,
                    partition=await self._next_partition(message.topic),
                    force=True,
                )
                for message in messages
            ]
            await asyncio.gather(*receipts)

        await _answered(send_all())

    async def end_offsets(self, topic: str) -> dict[TP, int]:
        numbers = await self._partitions_of(topic)
        partitions = [TopicPartition(topic, number) for number in numbers]
        return dict(await _answered(self.consumer.ask(lambda consumer: consumer.end_offsets(partitions))))

    def send(self, messages: Sequence[Message]) -> None:
        self._wait_for(self.publish(messages))

    def catch_up(self, topic: str) -> None:
        self._wait_for(self._catch_up(topic))

    def is_empty(self, topic: str) -> bool:
        return not any(self._wait_for(self.end_offsets(topic)).values())

    def _wait_for(self, work: Coroutine[Any, Any, ResultT]) -> ResultT:
        return asyncio.run_coroutine_threadsafe(work, self._app.loop).result()

    async def _next_partition(self, topic: str) -> int | None:
        """Work is dealt in turn, since a hash of keys would load some workers more than others."""
        if topic not in topics.WORK:
            return None
        numbers = await self._partitions_of(topic)
        return numbers[next(self._turns[topic]) % len(numbers)]

    async def _partitions_of(self, topic: str) -> list[int]:
        async def look_up(consumer: AIOKafkaConsumer) -> list[int]:
            cluster = await consumer._client.fetch_all_metadata()
            return sorted(cluster.partitions_for_topic(topic) or ())

        if not self._partitions.get(topic):
            self._partitions[topic] = await _answered(self.consumer.ask(look_up))
        if not self._partitions[topic]:
            raise UnavailableError(f"the broker has no topic {topic}")
        return self._partitions[topic]

    async def _catch_up(self, topic: str) -> None:
        for partition, end in (await self.end_offsets(topic)).items():
            await self._reach(partition, end)
            # The local broker's end offset is that of the last batch's first message. A fetch gives the rest.
            await self._reach(partition, self.known_end(partition))

    async def _reach(self, partition: TP, offset: int) -> None:
        """Gives up when nothing moves, since an offset can be a transaction's marker, or have expired."""
        reached, moved_at = -1, time.monotonic()
        while (done := await self._done(partition)) < offset:
            if done > reached or self.busy[partition.topic] or self._app.rebalancing:
                reached, moved_at = done, time.monotonic()
            elif time.monotonic() - moved_at > _QUIET_SECONDS:
                return
            await asyncio.sleep(0.02)

    async def _done(self, partition: TP) -> int:
        if partition in self.consumer.assignment():
            return self.consumer.done(partition)
        return await _answered(self.consumer.ask(lambda consumer: consumer.committed(partition))) or 0


async def _answered(request: Awaitable[ResultT]) -> ResultT:
    try:
        return await asyncio.wait_for(request, _ANSWER_SECONDS)
    except (KafkaError, FaustError, OSError) as error:
        raise UnavailableError(f"the broker is away: {error!r}") from error
