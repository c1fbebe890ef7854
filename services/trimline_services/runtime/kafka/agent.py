"""The Faust agent around a subscription."""

import asyncio
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, cast

import faust
from faust.types import TP, EventT

from trimline import InputError
from trimline_services.runtime import metrics
from trimline_services.runtime.health import Health
from trimline_services.runtime.kafka.internals import GapValue
from trimline_services.runtime.kafka.link import Link
from trimline_services.runtime.messages import Delivery, Message
from trimline_services.runtime.service import Subscription, reject

_Batch = list[tuple[TP, Delivery]]


class Agent:
    """Hands batches to the handler as lanes come free, and marks them handled in the order they came."""

    def __init__(self, app: faust.App, subscription: Subscription, link: Link, health: Health) -> None:
        self._subscription = subscription
        self._link = link
        self._health = health
        self._arrived: asyncio.Queue[EventT[Any]] = asyncio.Queue(subscription.batch)
        self._started: asyncio.Queue[tuple[_Batch, asyncio.Task[None]]] = asyncio.Queue()
        self._lanes = asyncio.Semaphore(subscription.lanes)
        self._threads = ThreadPoolExecutor(subscription.lanes, thread_name_prefix=subscription.topic)
        for outcome in ("handled", "dead"):
            metrics.MESSAGES.labels(subscription.topic, outcome)

        async def receive(stream: faust.Stream[Any]) -> None:
            events: AsyncIterator[EventT[Any]] = aiter(stream.noack().events())
            async for event in events:
                link.reader.in_hand[subscription.topic] += 1
                await self._arrived.put(event)

        app.agent(app.topic(link.on_broker(subscription.topic)), name=subscription.topic)(cast(Any, receive))

    async def run(self) -> None:
        """Works until it is cancelled."""
        await asyncio.gather(self._start_batches(), self._finish_batches())

    async def _start_batches(self) -> None:
        while True:
            await self._lanes.acquire()
            events = [await self._arrived.get()]
            if self._subscription.batch > 1:
                await asyncio.sleep(0.01)  # Lets the rest of a fetch arrive, to share one transaction.
            while len(events) < self._subscription.batch and not self._arrived.empty():
                events.append(self._arrived.get_nowait())
            batch = self._unpacked(events)
            deliveries = [delivery for _, delivery in batch]
            self._started.put_nowait((batch, asyncio.create_task(self._handle(deliveries))))

    def _unpacked(self, events: list[EventT[Any]]) -> _Batch:
        ends = {one: self._link.known_end(one) for one in {event.message.tp for event in events}}
        topic, batch = self._subscription.topic, []
        for event in events:
            event.ack()  # It only lets Faust forget the message. The reader commits.
            one = event.message
            gap = one.value.gap if isinstance(one.value, GapValue) else None
            place = (topic, one.partition, one.offset, one.timestamp or 0.0)
            batch.append((one.tp, Delivery(*place, one.value or b"", gap, ends[one.tp])))
        return batch

    async def _handle(self, deliveries: list[Delivery]) -> None:
        topic, loop = self._subscription.topic, asyncio.get_running_loop()
        for gap in (delivery.gap for delivery in deliveries):
            if gap and gap.fault:
                self._health.note_fault(topic, gap.fault, gap.cause)
        try:
            messages = await self._health.persist(
                topic, lambda: loop.run_in_executor(self._threads, self._output_for, deliveries)
            )
            await self._health.persist(topic, lambda: self._link.publish(messages))
        finally:
            self._lanes.release()

    def _output_for(self, deliveries: list[Delivery]) -> list[Message]:
        """A handler without bookmarks never sees a gap. Its dead letter is made here."""
        if self._subscription.bookmark:
            return self._subscription.handle(deliveries)
        letters = [
            reject(one, self._link.service, InputError(one.gap.cause)).to_message()
            for one in deliveries
            if one.gap and one.gap.fault
        ]
        whole = [one for one in deliveries if not one.gap]
        return letters + (self._subscription.handle(whole) if whole else [])

    async def _finish_batches(self) -> None:
        while True:
            batch, handling = await self._started.get()
            await handling
            for partition, delivery in batch:
                self._link.reader.note_handled(partition, delivery)
            self._link.reader.in_hand[self._subscription.topic] -= len(batch)
