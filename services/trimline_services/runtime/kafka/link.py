"""A service's line to the broker: what it sends, and how far it has read."""

import asyncio
import itertools
import random
import time
from collections import defaultdict
from collections.abc import Collection, Coroutine, Iterator, Sequence
from typing import Any, TypeVar, cast

import faust
from aiokafka import TopicPartition
from aiokafka.errors import MessageSizeTooLargeError, RecordListTooLargeError
from faust.types import TP

from trimline_services.runtime import topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.health import Health
from trimline_services.runtime.kafka.answers import ANSWER_SECONDS, answered
from trimline_services.runtime.kafka.internals import Consumer, partitions_of
from trimline_services.runtime.kafka.reader import Reader
from trimline_services.runtime.messages import Message
from trimline_services.runtime.refusals import stand_ins

ResultT = TypeVar("ResultT")

_TOO_LARGE = (MessageSizeTooLargeError, RecordListTooLargeError)


class Link:
    """Coroutines for the event loop, and the blocking methods of `Broker` for other threads."""

    def __init__(
        self,
        app: faust.App,
        service: str,
        consumed: Collection[str],
        reader: Reader,
        health: Health,
        prefix: str,
    ) -> None:
        self.service = service
        self.consumed = consumed
        self.reader = reader
        self.consumer = cast(Consumer, app.consumer)
        self._app = app
        self._health = health
        self._prefix = prefix
        self._partitions: dict[str, list[int]] = {}
        self._turns: dict[str, Iterator[int]] = defaultdict(lambda: itertools.count(random.randrange(1024)))

    def on_broker(self, topic: str) -> str:
        """The name that the broker knows a topic by."""
        return self._prefix + topic

    def assigned(self, topic: str) -> list[TP]:
        """The partitions of `topic` that this replica reads."""
        return [one for one in self.consumer.assignment() if one.topic == self.on_broker(topic)]

    def known_end(self, partition: TP) -> int:
        """The end offset that came with the last fetch; 0 if another replica reads the partition."""
        return self.consumer.stable_end(partition)

    async def publish(self, messages: Sequence[Message]) -> None:
        """Returns once the broker has each message, or what stands in for one that it will never take."""
        refused = await answered(self._send(messages))
        overtaken = set()
        for position, message in enumerate(messages):
            # A message can be refused for the company that it was batched with, so it is tried alone.
            if position in refused or (message.topic, message.key) in overtaken:
                overtaken.add((message.topic, message.key))
                still_refused = refused if len(messages) == 1 else await answered(self._send([message]))
                if still_refused:
                    await self._replace(message)

    async def end_offsets(self, *names: str) -> dict[TP, int]:
        """Of each partition of the topics, short of any transaction that is still open."""
        partitions = [
            TopicPartition(self.on_broker(name), number)
            for name in names
            for number in await self._numbers(name)
        ]
        return dict(await answered(self.consumer.ask(lambda client: client.end_offsets(partitions))))

    async def read_to_end(self, *names: str) -> None:
        """Returns once all that is now on these topics is handled, by this replica or another.

        One question asks for all their ends, since each waits behind a fetch.
        """
        consumed = {self.on_broker(name): name for name in names if name in self.consumed}
        if not consumed:
            return
        for partition, end in (await self.end_offsets(*consumed.values())).items():
            topic = consumed[partition.topic]
            await self._reach(topic, partition, end)
            # The local broker's end offset is that of the last batch's first message. A fetch gives the rest.
            await self._reach(topic, partition, self.known_end(partition))

    def send(self, messages: Sequence[Message]) -> None:
        """See `Broker`."""
        self._wait_for(self.publish(messages))

    def catch_up(self, *names: str) -> None:
        """See `Broker`."""
        self._wait_for(self.read_to_end(*names))

    def is_empty(self, topic: str) -> bool:
        """See `Broker`."""
        return not any(self._wait_for(self.end_offsets(topic)).values())

    def _wait_for(self, work: Coroutine[Any, Any, ResultT]) -> ResultT:
        return asyncio.run_coroutine_threadsafe(work, self._app.loop).result()

    async def _send(self, messages: Sequence[Message]) -> set[int]:
        """Gives the positions of those that are too large for the broker."""
        producer = await self._app.maybe_start_producer()
        receipts = [
            await producer.send(
                self.on_broker(one.topic),
                one.key.encode(),
                one.payload,
                await self._next_partition(one.topic),
                None,
                None,
            )
            for one in messages
        ]
        outcomes = await asyncio.gather(*receipts, return_exceptions=True)
        for outcome in outcomes:
            if isinstance(outcome, BaseException) and not isinstance(outcome, _TOO_LARGE):
                raise outcome
        return {position for position, outcome in enumerate(outcomes) if isinstance(outcome, _TOO_LARGE)}

    async def _replace(self, message: Message) -> None:
        refusal = f"the broker refused a message of {len(message.payload):,} bytes for {message.topic}"
        cause = f"{refusal}; raise the topic's max.message.bytes to 1,000,000"
        self._health.note_fault(message.topic, "refused", cause)
        await self.publish(stand_ins(message, self.service, cause))

    async def _next_partition(self, topic: str) -> int | None:
        """Work is dealt in turn, since a hash of keys would load some workers more than others."""
        if topic not in topics.WORK:
            return None
        numbers = await self._numbers(topic)
        return numbers[next(self._turns[topic]) % len(numbers)]

    async def _numbers(self, topic: str) -> list[int]:
        name = self.on_broker(topic)
        if not self._partitions.get(topic):
            self._partitions[topic] = await answered(
                self.consumer.ask(lambda client: partitions_of(client, name))
            )
        if not self._partitions[topic]:
            raise UnavailableError(f"the broker has no topic {name}")
        return self._partitions[topic]

    async def _reach(self, topic: str, partition: TP, offset: int) -> None:
        reached, moved_at = -1, time.monotonic()
        while (done := await self._done(partition)) < offset:
            if done > reached or self.reader.in_hand[topic]:
                reached, moved_at = done, time.monotonic()
            elif time.monotonic() - moved_at > ANSWER_SECONDS:
                raise UnavailableError(f"runs are waiting for unread messages on {partition.topic}")
            await asyncio.sleep(0.02)

    async def _done(self, partition: TP) -> int:
        if partition in self.consumer.assignment():
            return self.reader.handled[partition] if self.reader.is_placed(partition) else 0
        return await answered(self.consumer.ask(lambda client: client.committed(partition))) or 0
