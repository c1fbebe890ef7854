"""A throwaway Apache Kafka cluster in KRaft mode, on free loopback ports."""

import os
from contextlib import closing, suppress
from pathlib import Path

from kafka.admin import KafkaAdminClient
from kafka.errors import KafkaError

from tests.kafka.java import java, run
from tests.system import wait_for
from trimline_services.local import ports
from trimline_services.local.member import Member

_CLUSTER_ID = "VHJpbWxpbmVUZXN0c0tGSw"
_SMALL = {
    "auto.create.topics.enable": "false",
    "background.threads": 2,
    "group.coordinator.threads": 1,
    "group.initial.rebalance.delay.ms": 0,
    "log.cleaner.dedupe.buffer.size": 2**21,
    "log.index.size.max.bytes": 2**17,
    "num.io.threads": 2,
    "num.network.threads": 1,
    "offsets.topic.num.partitions": 1,
    "transaction.state.log.num.partitions": 1,
    # A busy machine must not look like a failed controller.
    "controller.quorum.fetch.timeout.ms": 8000,
    "controller.quorum.election.timeout.ms": 3000,
    "controller.quorum.request.timeout.ms": 6000,
    "initial.broker.registration.timeout.ms": 240_000,
}


def admin_of(address):
    """For a `with` block."""
    return closing(KafkaAdminClient(bootstrap_servers=address.split(",")))


class Cluster:
    """Use it in a `with` block. Every node is a broker, and the first is also the controller.

    `listeners` gives further listeners' protocols by name; `settings` and `formatting` add to each node's.
    """

    def __init__(self, folder, nodes=1, *, listeners=None, settings=None, formatting=()):
        self.folder = Path(folder)
        self._protocols = {"PLAIN": "PLAINTEXT", **(listeners or {}), "CONTROLLER": "PLAINTEXT"}
        taken = set()
        while len(taken) < nodes * len(self._protocols):
            taken.add(ports.choose("127.0.0.1", 0, "Kafka"))
        self._ports = [{name: taken.pop() for name in self._protocols} for _ in range(nodes)]
        self._settings = settings or {}
        self._formatting = formatting
        self.address = self.address_of("PLAIN")
        self.nodes = [
            Member(f"kafka-{node}", java("kafka.Kafka", self._properties(node)), os.environ, self.folder)
            for node in range(nodes)
        ]

    def __enter__(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        try:
            for node, member in enumerate(self.nodes):
                self._format(node)
                member.start()
            self.wait_until_whole()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for member in self.nodes:
            member.kill()

    def address_of(self, listener):
        return ",".join(f"127.0.0.1:{own[listener]}" for own in self._ports)

    def segment_of(self, topic):
        """The file that holds a topic's first partition on the first node."""
        return self.folder / "data-0" / f"{topic}-0" / f"{0:020}.log"

    def wait_until_whole(self):
        def whole():
            for member in self.nodes:
                assert member.status is None, member.log.read_text()[-4000:]
            if all(ports.is_listening(own["PLAIN"]) for own in self._ports):
                with suppress(KafkaError), admin_of(self.address) as admin:
                    return len(admin.describe_cluster()["brokers"]) == len(self.nodes)
            return False

        wait_for(whole, "Apache Kafka")

    def _properties(self, node):
        return self.folder / f"kafka-{node}.properties"

    def _format(self, node):
        own = {
            name: f"127.0.0.1:{port}"
            for name, port in self._ports[node].items()
            if node == 0 or name != "CONTROLLER"
        }
        listeners = ",".join(f"{name}://{address}" for name, address in own.items())
        copies, in_sync = len(self.nodes), min(2, len(self.nodes))
        settings = {
            "node.id": node,
            "process.roles": "broker,controller" if node == 0 else "broker",
            "controller.quorum.voters": f"0@127.0.0.1:{self._ports[0]['CONTROLLER']}",
            "controller.listener.names": "CONTROLLER",
            "inter.broker.listener.name": "PLAIN",
            "listeners": listeners,
            "advertised.listeners": listeners,
            "listener.security.protocol.map": ",".join(
                f"{name}:{kind}" for name, kind in self._protocols.items()
            ),
            "log.dirs": self.folder / f"data-{node}",
            "default.replication.factor": copies,
            "offsets.topic.replication.factor": copies,
            "transaction.state.log.replication.factor": copies,
            "min.insync.replicas": in_sync,
            "transaction.state.log.min.isr": in_sync,
            **_SMALL,
            **self._settings,
        }
        self._properties(node).write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
        words = ["format", "--cluster-id", _CLUSTER_ID, "--config", self._properties(node), *self._formatting]
        run(*java("kafka.tools.StorageTool", *words))
