"""The Faust agent around a subscription."""

import asyncio
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, cast

import faust
from faust.types import EventT

from trimline_services.runtime import metrics
from trimline_services.runtime.health import Health
from trimline_services.runtime.kafka.link import Link
from trimline_services.runtime.messages import Delivery
from trimline_services.runtime.service import Subscription


class Agent:
    """Hands batches to the handler as lanes come free, and marks them handled in the order they came."""

    def __init__(self, app: faust.App, subscription: Subscription, link: Link, health: Health) -> None:
        self._subscription = subscription
        self._link = link
        self._health = health
        self._arrived: asyncio.Queue[EventT[Any]] = asyncio.Queue(subscription.batch)
        self._started: asyncio.Queue[tuple[list[EventT[Any]], asyncio.Task[None]]] = asyncio.Queue()
        self._lanes = asyncio.Semaphore(subscription.lanes)
        self._threads = ThreadPoolExecutor(subscription.lanes, thread_name_prefix=subscription.topic)
        for outcome in ("handled", "dead"):
            metrics.MESSAGES.labels(subscription.topic, outcome)

        async def receive(stream: faust.Stream[Any]) -> None:
            events: AsyncIterator[EventT[Any]] = aiter(stream.noack().events())
            async for event in events:
                await self._arrived.put(event)

        app.agent(app.topic(subscription.topic), name=subscription.topic)(cast(Any, receive))

    async def run(self) -> None:
        await asyncio.gather(self._start_batches(), self._finish_batches())

    async def _start_batches(self) -> None:
        while True:
            await self._lanes.acquire()
            events = [await self._arrived.get()]
            self._link.busy[self._subscription.topic] += 1
            if self._subscription.batch > 1:
                await asyncio.sleep(0.01)  # Lets the rest of a fetch arrive, to share one transaction.
            while len(events) < self._subscription.batch and not self._arrived.empty():
                events.append(self._arrived.get_nowait())
            self._started.put_nowait((events, asyncio.create_task(self._handle(events))))

    async def _handle(self, events: list[EventT[Any]]) -> None:
        topic, handle = self._subscription.topic, self._subscription.handle
        deliveries = [
            Delivery(topic, one.partition, one.offset, one.timestamp or 0.0, one.value or b"")
            for one in (event.message for event in events)
        ]
        loop = asyncio.get_running_loop()
        try:
            messages = await self._health.persist(
                topic, lambda: loop.run_in_executor(self._threads, handle, deliveries)
            )
            await self._health.persist(topic, lambda: self._link.publish(messages))
        finally:
            self._lanes.release()

    async def _finish_batches(self) -> None:
        while True:
            events, handling = await self._started.get()
            await handling
            for event in events:
                self._link.consumer.handled[event.message.tp] = event.message.offset + 1
                event.ack()
            self._link.busy[self._subscription.topic] -= 1
