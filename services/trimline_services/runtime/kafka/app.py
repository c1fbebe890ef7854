"""A Faust application, set up for at-least-once delivery, short hops and a quick start.

It reaches into Faust's consumer, which is why Faust is pinned to one release.
"""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any, TypeVar

import faust
from aiokafka import AIOKafkaConsumer
from faust.transport.drivers import aiokafka as driver
from faust.types import TP, Message

from trimline_services.runtime.kafka.security import faust_credentials
from trimline_services.runtime.settings import Settings

ResultT = TypeVar("ResultT")

_FETCH_WAIT_MS = 100
"""Faust's fixed 1,500 ms delays each hop on a broker that does not answer a fetch as soon as it can."""
_DAY_S = 86_400
_FAUST_LOG = logging.getLogger("faust")


class _ConsumerThread(driver.AIOKafkaConsumerThread):
    logger = _FAUST_LOG

    def _create_worker_consumer(self, transport: driver.Transport) -> AIOKafkaConsumer:
        consumer = super()._create_worker_consumer(transport)
        consumer._fetch_max_wait_ms = _FETCH_WAIT_MS
        consumer._isolation_level = "read_committed"  # An order in an aborted transaction was never placed.
        return consumer


class Consumer(driver.Consumer):
    """Commits exactly what was `handled`.

    Faust's own reckoning also acknowledges messages that it drops in a rebalance, and can commit past a
    message that is still being worked on.
    """

    logger = _FAUST_LOG

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.handled: dict[TP, int] = {}
        self.fetched: dict[TP, int] = {}
        self.polled_at: float | None = None

    def done(self, partition: TP) -> int:
        """The offset below which all is known to be handled."""
        return max(self.handled.get(partition, 0), self._committed_offset.get(partition) or 0)

    async def ask(self, question: Callable[[AIOKafkaConsumer], Awaitable[ResultT]]) -> ResultT:
        """Puts a question to the aiokafka consumer, in the thread that owns it."""

        async def in_thread() -> ResultT:
            return await question(self._thread._ensure_consumer())

        loop = self._thread.thread_loop
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(in_thread(), loop))

    async def getmany(self, timeout: float) -> AsyncIterator[tuple[TP, Message]]:
        if self.flow_active and self.app.rebalancing_count and not self.app.rebalancing:
            self.polled_at = time.monotonic()
        async for partition, message in super().getmany(timeout):
            self.fetched[partition] = message.offset + 1
            yield partition, message

    def _new_consumer_thread(self) -> _ConsumerThread:
        return _ConsumerThread(self, loop=self.loop, beacon=self.beacon)

    def _new_offset(self, tp: TP) -> int | None:
        self._acked[tp].clear()
        self._acked_index[tp].clear()
        return self.handled.get(tp)


class _Transport(driver.Transport):
    Consumer = Consumer


class _App(faust.App):
    logger = _FAUST_LOG

    def _new_transport(self) -> _Transport:
        return _Transport(self.conf.broker_consumer, self, loop=self.loop)


def new_app(service: str, settings: Settings) -> faust.App:
    """An application in the consumer group `trimline.SERVICE`. Call it inside the running event loop."""
    return _App(
        f"trimline.{service}",
        loop=asyncio.get_running_loop(),
        broker=[f"kafka://{address}" for address in settings.kafka_brokers],
        broker_credentials=faust_credentials(settings),
        broker_client_id=f"trimline.{service}",
        broker_session_timeout=6,
        broker_heartbeat_interval=1,
        broker_commit_interval=0.5,
        broker_request_timeout=30,
        broker_rebalance_timeout=20,
        broker_max_poll_interval=7 * _DAY_S,  # Polling pauses while the buffer is full of long solves.
        broker_max_poll_records=2000,
        producer_request_timeout=15,
        stream_wait_empty=False,  # A rebalance does not wait for a solve: at worst it is done twice.
        stream_processing_timeout=7 * _DAY_S,
        key_serializer="raw",
        value_serializer="raw",
        store="memory://",
        table_standby_replicas=0,  # Which also selects the round-robin assignor.
        topic_allow_declare=False,
        topic_disable_leader=True,
        web_enabled=False,
    )
