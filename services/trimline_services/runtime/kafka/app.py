"""A Faust application, set up for at-least-once delivery, short hops and a quick start."""

import asyncio
from typing import cast

import faust

from trimline_services.runtime.kafka.internals import App, Consumer, Steering
from trimline_services.runtime.kafka.security import faust_credentials
from trimline_services.runtime.settings import Settings

_DAY_S = 86_400


def group_of(service: str, settings: Settings) -> str:
    """The consumer group of a service."""
    return f"{settings.kafka_prefix}trimline.{service}"


def new_app(service: str, settings: Settings, steering: Steering) -> faust.App:
    """An application in the service's consumer group. Call it inside the running event loop."""
    app = App(
        group_of(service, settings),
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
        consumer_auto_offset_reset="none",  # A reset would hide what it skips.
        consumer_group_instance_id=settings.kafka_replica_name,
        consumer_metadata_max_age_ms=15_000,  # New topics and partitions are noticed this soon.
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
    cast(Consumer, app.consumer).steering = steering
    return app
