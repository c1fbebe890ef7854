"""Creates the topics."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from kafka.admin import KafkaAdminClient
from kafka.errors import KafkaError, TopicAlreadyExistsError

from trimline_services.runtime import topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.kafka.security import client_options
from trimline_services.runtime.settings import Settings


def create_topics(settings: Settings) -> list[str]:
    """Creates those that are missing, and names them. Topics that exist are left as they are."""
    with _admin(settings) as admin:
        present = set(admin.list_topics())
        missing = [topic for topic in topics.ALL if topic not in present]
        for topic in missing:
            partitions = settings.kafka_partitions if topic in topics.WORK else 1
            shape = {"num_partitions": partitions, "replication_factor": settings.kafka_replicas}
            with suppress(TopicAlreadyExistsError):
                admin.create_topics({topic: shape})
    return missing


def id_of_topic(topic: str, settings: Settings) -> str:
    """What tells a topic from an earlier one of its name. It is empty before Kafka 2.8."""
    create_topics(settings)
    with _admin(settings) as admin:
        (description,) = admin.describe_topics([topic])
    if description["error_code"]:
        raise UnavailableError(f"the broker has no topic {topic}")
    return str(description.get("topic_id") or "")


@contextmanager
def _admin(settings: Settings) -> Iterator[KafkaAdminClient]:
    try:
        with closing(KafkaAdminClient(**client_options(settings), request_timeout_ms=10_000)) as admin:
            yield admin
    except (KafkaError, OSError) as error:
        raise UnavailableError(f"the broker is away: {error}") from error
