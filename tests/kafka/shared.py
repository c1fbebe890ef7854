"""One Apache Kafka broker: in a container where there is a Docker engine, and otherwise from Maven's jars."""

import os
from contextlib import contextmanager
from pathlib import Path

import yaml

from tests.kafka.cluster import Cluster
from tests.system import PATIENCE_S
from trimline_services.local import ports

_COMPOSE_FILE = Path(__file__).parents[2] / "docker-compose.yml"
_DOCKER_SOCKET = Path("/var/run/docker.sock")


@contextmanager
def apache_kafka(folder):
    """Gives its address. A container has the image and the settings of docker-compose.yml."""
    if os.environ.get("DOCKER_HOST") or _DOCKER_SOCKET.exists():
        container, address = _kafka_container(yaml.safe_load(_COMPOSE_FILE.read_text())["services"]["kafka"])
        with container:
            yield address
    else:
        with Cluster(folder) as cluster:
            yield cluster.address


def _kafka_container(composed):
    """A broker must know its address before it starts, so the port is chosen here."""
    from testcontainers.core.container import DockerContainer
    from testcontainers.core.wait_strategies import LogMessageWaitStrategy

    kafka, port = DockerContainer(composed["image"]), ports.choose("127.0.0.1", 0, "the broker")
    address = f"127.0.0.1:{port}"
    advertised = {"KAFKA_ADVERTISED_LISTENERS": f"SERVICES://localhost:19092,HOST://{address}"}
    kafka.with_envs(**composed["environment"] | advertised)
    kafka.ports["9092/tcp"] = ("127.0.0.1", port)  # with_bind_ports would publish it on every interface.
    kafka.waiting_for(LogMessageWaitStrategy("Kafka Server started").with_startup_timeout(PATIENCE_S))
    return kafka, address
