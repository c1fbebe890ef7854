"""The site without its processes, where the seed also fixes the plans and the order of the messages."""

import json
import random
from collections import Counter

from tests.yard.site import Client
from trimline_services.instance_generator.intake import take_messages
from trimline_services.runtime import topics
from trimline_services.runtime.messages import Delivery
from trimline_services.store.tables import now

_ANSWERS_LOST = 0.1


class InProcess(Client):
    """Each topic is read at its own pace, and some requests are sent twice, as when an answer is lost."""

    def __init__(self, mill, seed):
        self._mill, self._random = mill, random.Random(seed)
        self._unread = {topic: [] for topic in topics.FROM_ERP}
        self._offsets = Counter()

    def answer(self, method, path, body=None, *, once=False, **query):
        def send():
            return self._mill.http.request(method, f"/api/{path}", json=body, params=query or None)

        repeated = method != "GET" and self._random.random() < _ANSWERS_LOST
        if repeated:
            send()
        if method != "GET":
            self._read_some()
        return self._checked(send(), once and repeated)

    def produce(self, topic, lines):
        for line in lines:
            place = topic, 0, self._offsets[topic], now().timestamp()
            self._unread[topic].append(Delivery(*place, json.dumps(line).encode()))
            self._offsets[topic] += 1
        self._read_some()

    def let_runs_work(self, strikes):
        while any(self._unread.values()):
            self._read_some()
        while any(run["status"] != "done" for run in self.get("runs", limit=5)["items"]):
            self._mill.solve(*self._mill.generate())

    def _read_some(self):
        topic = self._random.choice(topics.FROM_ERP)
        count = self._random.randint(1, 40)
        if batch := self._unread[topic][:count]:
            del self._unread[topic][:count]
            take_messages(batch, self._mill.database)
