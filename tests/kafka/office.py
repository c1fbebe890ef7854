"""The services that an ERP deals with, and no solvers: enough for most of what can go wrong with a broker."""

from tests.faults.deployment import Deployment
from tests.services.mill import order
from tests.system import wait_for
from trimline_services.runtime import topics

GENERATOR = "instance-generator"


class Office(Deployment):
    """On SQLite, with the rolls material `kraft`."""

    def __init__(self, folder, broker, *, services=("gateway", GENERATOR), **options):
        database_url = f"sqlite:///{folder / 'trimline.db'}"
        super().__init__(folder, broker, database_url, services=services, forked=True, **options)

    def start(self):
        super().start()
        self.call("PUT", "/api/materials/kraft", {"kind": "rolls"})

    def place(self, name, count):
        """Writes so many orders to Kafka, whose ids start with `name`."""
        self.produce(topics.ORDERS, orders(name, count))

    def catch_up(self):
        """A run starts only when the ERP's topics are read, and one with nothing to plan ends at once."""
        self.call("PUT", "/api/materials/idle", {"kind": "rolls"})
        assert self.run(material="idle") == []

    def stored(self, name):
        """How many of the orders whose ids start with `name` are in the book, once Kafka is read."""
        self.catch_up()
        return self.get("/api/orders", search=f"{name}-")["total"]

    def causes(self):
        """Of the dead letters, oldest first."""
        return [letter["cause"] for letter in self.get("/api/dead-letters", limit=1000)["items"]][::-1]

    def assert_reported(self, fault, words, *, service=GENERATOR):
        """A dead letter, the metric that the alert reads, and /healthz all tell of it."""
        wait_for(lambda: any(words in cause for cause in self.causes()), "the dead letter")
        assert self.metric(service, "trimline_broker_faults_total", fault=fault) >= 1
        assert any(words in warning for warning in self.health(service)["warnings"])
        self.wait_until_healthy()


def orders(name, count):
    return [order(f"{name}-{number}", customer="Łódź") for number in range(count)]
