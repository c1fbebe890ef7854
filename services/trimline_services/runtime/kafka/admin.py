"""Creates the topics, and finds out why the broker cannot be used if it cannot."""

import asyncio
import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

from aiokafka.conn import create_conn, get_ip_port_afi
from aiokafka.errors import KafkaConnectionError
from aiokafka.protocol.metadata import MetadataRequest
from kafka import errors
from kafka.admin import KafkaAdminClient

from trimline_services.runtime import topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.kafka.answers import answered
from trimline_services.runtime.kafka.security import client_options, connection_options
from trimline_services.runtime.settings import Settings

_CLUSTER_DEFAULT = -1
_TIMEOUT_MS = 10_000


@dataclass
class Prepared:
    """What became of the topics that the broker did not list."""

    created: list[str] = field(default_factory=list)
    denied: dict[str, str] = field(default_factory=dict)
    """Optional topics that the service must do without, and why."""


def create_topics(service: str, settings: Settings) -> Prepared:
    """Creates those of the service's topics that are missing. Topics that exist are left as they are."""
    prefix, prepared = settings.kafka_prefix, Prepared()
    with _admin(settings) as admin:
        present = set(admin.list_topics())
        used = dict.fromkeys(topics.READ_BY[service] + topics.WRITTEN_BY[service])
        missing = [topic for topic in used if prefix + topic not in present]
        for topic in missing:
            try:
                _create(admin, topic, settings)
                prepared.created.append(topic)
            except errors.TopicAlreadyExistsError:
                continue
            except (errors.TopicAuthorizationFailedError, errors.PolicyViolationError) as error:
                cause = f"the topic {prefix}{topic} is missing or hidden by ACLs, and may not be created"
                if topic not in topics.OPTIONAL:
                    raise UnavailableError(f"{cause}: {error}") from error
                prepared.denied[topic] = f"{cause}, so it is not read"
        admin.wait_for_topics([prefix + topic for topic in missing if topic not in prepared.denied])
    return prepared


def id_of_topic(topic: str, settings: Settings) -> str:
    """What tells a topic from an earlier one of its name. It is empty before Kafka 2.8."""
    with _admin(settings) as admin:
        (description,) = admin.describe_topics([settings.kafka_prefix + topic])
    if description["error_code"]:
        raise UnavailableError(f"the broker has no topic {settings.kafka_prefix}{topic}")
    return str(description.get("topic_id") or "")


def check_group(group: str, settings: Settings) -> None:
    """Raises `UnavailableError` if the account may not use `group`. Faust would only fail to join it."""
    with _admin(settings) as admin:
        try:
            admin.list_group_offsets(group)
        except errors.GroupAuthorizationFailedError as error:
            raise UnavailableError(
                f"the broker's ACLs deny this account Read on the group {group}"
            ) from error


def check_connection(settings: Settings) -> None:
    """Raises `UnavailableError`, with the cause, unless a broker lets this account in.

    Both clients only log why they cannot connect, and then report a timeout.
    """

    async def greet_any() -> None:
        failures = []
        for greeting in asyncio.as_completed(
            [answered(_greet(one, settings)) for one in settings.kafka_brokers]
        ):
            try:
                return await greeting
            except UnavailableError as error:
                failures.append(error)
        raise min(failures, key=lambda error: str(error).startswith("the broker is away"))

    asyncio.run(greet_any())


async def _greet(address: str, settings: Settings) -> None:
    host, port, _ = get_ip_port_afi(address)
    try:
        with closing(await create_conn(host, port, **connection_options(settings))) as connection:
            await connection.send(MetadataRequest([]))
    except (KafkaConnectionError, ConnectionResetError, ConnectionAbortedError, ssl.SSLError) as error:
        if isinstance(error, ssl.SSLCertVerificationError):
            raise
        suspects = "TRIMLINE_KAFKA_SECURITY_PROTOCOL or the client certificate"
        raise UnavailableError(
            f"the broker hangs up, as it would at a wrong {suspects}: {error!r}"
        ) from error


def _create(admin: KafkaAdminClient, topic: str, settings: Settings) -> None:
    def create(replicas: int) -> None:
        partitions = settings.kafka_partitions if topic in topics.WORK else 1
        shape: dict[str, Any] = {"num_partitions": partitions, "replication_factor": replicas}
        admin.create_topics({settings.kafka_prefix + topic: shape})

    try:
        create(settings.kafka_replicas or _CLUSTER_DEFAULT)
    except errors.IncompatibleBrokerVersion:  # Before Kafka 2.4 there is no asking for the default.
        create(1)
    except errors.InvalidReplicationFactorError as error:
        wanted = "TRIMLINE_KAFKA_REPLICAS" if settings.kafka_replicas else "its default replication factor"
        raise UnavailableError(f"the cluster has too few brokers running for {wanted}: {error}") from error


@contextmanager
def _admin(settings: Settings) -> Iterator[KafkaAdminClient]:
    check_connection(settings)
    try:
        with closing(KafkaAdminClient(**client_options(settings), request_timeout_ms=_TIMEOUT_MS)) as admin:
            yield admin
    except (errors.KafkaError, OSError) as error:
        raise UnavailableError(f"the broker is away: {error}") from error
