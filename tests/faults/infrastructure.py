"""A broker and a database to deploy on. Each context manager gives the broker's address and the URL."""

import os
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml

from tests.postgres import Postgres
from tests.system import PATIENCE_S, wait_for
from trimline_services.local import broker, ports
from trimline_services.local.member import Member

_COMPOSE_FILE = Path(__file__).parents[2] / "docker-compose.yml"
_DOCKER_SOCKET = Path("/var/run/docker.sock")


@contextmanager
def on_this_machine(folder):
    """Tansu, and Debian's PostgreSQL."""
    port = ports.choose("127.0.0.1", 0, "the broker")
    tansu = Member("broker", broker.command(port), {}, folder)
    with Postgres() as postgres:
        tansu.start()
        try:
            wait_for(lambda: ports.is_listening(port), "the broker")
            yield f"127.0.0.1:{port}", postgres.new_database()
        finally:
            tansu.kill()


@contextmanager
def in_containers(_folder):
    """Apache Kafka and PostgreSQL, with the images and the broker settings of docker-compose.yml."""
    if not os.environ.get("DOCKER_HOST") and not _DOCKER_SOCKET.exists():
        pytest.skip(f"Apache Kafka needs a Docker engine: there is no DOCKER_HOST and no {_DOCKER_SOCKET}")
    from testcontainers.community.postgres import PostgresContainer

    composed = yaml.safe_load(_COMPOSE_FILE.read_text())["services"]
    kafka, address = _kafka_container(composed["kafka"])
    with kafka, PostgresContainer(composed["postgres"]["image"], driver=None) as postgres:
        yield address, postgres.get_connection_url()


def _kafka_container(composed):
    """A broker must know its address before it starts, so the port is chosen here."""
    from testcontainers.core.container import DockerContainer
    from testcontainers.core.wait_strategies import LogMessageWaitStrategy

    kafka, port = DockerContainer(composed["image"]), ports.choose("127.0.0.1", 0, "the broker")
    address = f"{kafka.get_docker_client().host()}:{port}"
    advertised = {"KAFKA_ADVERTISED_LISTENERS": f"SERVICES://localhost:19092,HOST://{address}"}
    kafka.with_envs(**composed["environment"] | advertised).with_bind_ports(9092, port)
    kafka.waiting_for(LogMessageWaitStrategy("Kafka Server started").with_startup_timeout(PATIENCE_S))
    return kafka, address
