"""Drives Erp.java, a producer on Kafka's own Java client."""

import json
import subprocess
from pathlib import Path

from tests.kafka.java import java
from tests.system import PATIENCE_S

_PATIENT = {"max.block.ms": 1000 * PATIENCE_S, "linger.ms": 10_000}
"""It lingers until it is flushed, so that what is sent together makes one batch."""


class JavaErp:
    """Use it in a `with` block. It writes to the topics of `system`."""

    def __init__(self, system):
        self._system = system

    def __enter__(self):
        command = java("Erp", source=Path(__file__).with_name("Erp.java"))
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8"
        )
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.communicate()

    def connect(self, **settings):
        """Takes a new producer. An underscore in a setting's name stands for a dot."""
        named = {name.replace("_", "."): value for name, value in settings.items()}
        chosen = {"bootstrap.servers": self._system.broker, **_PATIENT, **named}
        self.do("connect", *(f"{name}={value}" for name, value in chosen.items()))

    def send(self, topic, lines):
        """Returns once the broker has acknowledged them."""
        self.do(
            "send", self._system.prefix + topic, *(json.dumps(line, ensure_ascii=False) for line in lines)
        )

    def do(self, *words):
        print(*words, sep="\t", file=self._process.stdin, flush=True)
        assert self._process.stdout.readline() == "done\n", f"the Java client failed at {words[0]}"
