"""TLS, SCRAM and ACLs on Apache Kafka. The rights granted are read from docs/kafka.md."""

import re
import secrets
from pathlib import Path

import pytest
from kafka.admin import ACL, ACLFilter, ACLOperation, ACLPermissionType, ResourcePattern, ResourceType

from tests.faults.day import Day
from tests.faults.deployment import Deployment
from tests.kafka.certificates import self_signed
from tests.kafka.cluster import Cluster, admin_of
from tests.kafka.office import GENERATOR, Office
from tests.services.test_up import refusal
from tests.system import wait_for
from trimline_services.runtime import topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.kafka.admin import check_connection, check_group, create_topics
from trimline_services.runtime.settings import Settings

pytestmark = pytest.mark.slow

PAGE = (Path(__file__).parents[2] / "docs" / "kafka.md").read_text()
PASSWORD = secrets.token_hex(12)


def documented_rights():
    """For each service, the topics that it may read and write."""
    rows = re.findall(r"^\| `([a-z-]+)` \|(.*)\|(.*)\|$", PAGE.partition("### ACLs")[2], re.MULTILINE)
    return {
        service: [{f"trimline.{name}" for name in re.findall(r"`(.+?)`", cell)} for cell in cells]
        for service, *cells in rows
    }


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The tests themselves come in by the plain listener, as a super user."""
    folder = tmp_path_factory.mktemp("secured")
    (certificate, key), (client, _) = self_signed(folder, "broker"), self_signed(folder, "client")
    (folder / "broker.pem").write_text(key.read_text() + certificate.read_text())
    settings = {
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS;User:CN=client",
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": folder / "broker.pem",
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": client,
        "listener.name.mutual.ssl.client.auth": "required",
        "sasl.enabled.mechanisms": "SCRAM-SHA-512",
        "listener.name.scram.scram-sha-512.sasl.jaas.config": (
            "org.apache.kafka.common.security.scram.ScramLoginModule required;"
        ),
    }
    accounts = [f"--add-scram=SCRAM-SHA-512=[name={name},password={PASSWORD}]" for name in topics.READ_BY]
    listeners = {"SCRAM": "SASL_SSL", "MUTUAL": "SSL"}
    with Cluster(folder, listeners=listeners, settings=settings, formatting=accounts) as running:
        yield running


def account(cluster, service=GENERATOR, **changes):
    return {
        "kafka_brokers": f"SASL_SSL://{cluster.address_of('SCRAM')}",
        "kafka_security_protocol": "SASL_SSL",
        "kafka_sasl_mechanism": "SCRAM-SHA-512",
        "kafka_username": service,
        "kafka_password": PASSWORD,
        "kafka_ca_file": cluster.folder / "broker.crt",
    } | changes


def variables(settings):
    return {f"TRIMLINE_{name.upper()}": str(value) for name, value in settings.items()}


def right(service, operation, name, resource=ResourceType.TOPIC, kind=ACL):
    return kind(f"User:{service}", "*", operation, ACLPermissionType.ALLOW, ResourcePattern(resource, name))


def prepare(cluster, prefix, names):
    """Creates topics, and grants each service its documented rights on those."""
    with admin_of(cluster.address) as admin:
        admin.create_topics([prefix + name for name in names])
        rights = []
        for service, (read, written) in documented_rights().items():
            rights.append(
                right(service, ACLOperation.READ, f"{prefix}trimline.{service}", ResourceType.GROUP)
            )
            rights += [right(service, ACLOperation.READ, prefix + name) for name in read & set(names)]
            rights += [right(service, ACLOperation.WRITE, prefix + name) for name in written & set(names)]
        assert not admin.create_acls(rights)["failed"]
    accounts = {service: variables(account(cluster, service)) for service in topics.READ_BY}
    return {"environment": {"TRIMLINE_KAFKA_PREFIX": prefix}, "accounts": accounts}


def test_the_documented_rights_are_those_that_the_services_use():
    used = {name: [set(topics.READ_BY[name]), set(topics.WRITTEN_BY[name])] for name in topics.READ_BY}
    assert documented_rights() == used


def test_a_day_is_planned_with_the_least_rights_and_a_missing_one_is_named(cluster, tmp_path):
    options = prepare(cluster, "least.", topics.ALL)
    with Deployment(tmp_path, cluster.address, f"sqlite:///{tmp_path / 'trimline.db'}", **options) as system:
        day = Day(system)
        day.audit(day.start())

        to_write = ("inventory", ACLOperation.WRITE, f"least.{topics.PLANS}")
        to_read = (GENERATOR, ACLOperation.READ, f"least.{topics.ORDERS}")
        day = Day(system)
        plan, *_ = system.plans_of(day.start())
        with admin_of(cluster.address) as admin:
            admin.delete_acls([right(*to_write, kind=ACLFilter), right(*to_read, kind=ACLFilter)])
            denial = "the broker's ACLs deny this account a right on the topic least."
            wait_for(
                lambda: denial + topics.ORDERS in system.health(GENERATOR)["problems"], "Read to be named"
            )
            system.post(f"/api/plans/{plan['id']}/cancel")
            wait_for(
                lambda: denial + topics.PLANS in system.health("inventory")["problems"], "Write to be named"
            )
            admin.create_acls([right(*to_write), right(*to_read)])
        system.wait_until_healthy()
        system.consume(
            topics.PLANS, until=lambda messages: system.get(f"/api/plans/{plan['id']}") in messages
        )
        day.audit(day.request_run())


def test_acls_written_for_the_first_release_still_let_orders_in(cluster, tmp_path):
    options = prepare(cluster, "first.", [name for name in topics.ALL if name not in topics.OPTIONAL])
    with Office(tmp_path, cluster.address, **options) as office:
        office.place("SO", 3)
        assert office.stored("SO") == 3
        warnings = office.health(GENERATOR)["warnings"]
        assert [warning.split()[2] for warning in warnings] == sorted(
            f"first.{name}" for name in topics.OPTIONAL
        )


def test_a_topic_or_group_without_rights_is_named(cluster):
    settings = Settings(**account(cluster, kafka_prefix="foreign."))
    with pytest.raises(
        UnavailableError, match=r"topic foreign\.trimline\.orders is missing or hidden by ACLs"
    ):
        create_topics(GENERATOR, settings)
    with pytest.raises(UnavailableError, match="deny this account Read on the group foreign"):
        check_group("foreign", settings)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"kafka_password": "wrong"}, "refuses TRIMLINE_KAFKA_USERNAME and TRIMLINE_KAFKA_PASSWORD"),
        ({"kafka_ca_file": None}, "certificate is not trusted"),
        ({"kafka_sasl_mechanism": "PLAIN"}, "does not offer TRIMLINE_KAFKA_SASL_MECHANISM"),
        ({"kafka_security_protocol": "SSL"}, "TRIMLINE_KAFKA_SECURITY_PROTOCOL"),
        ({"kafka_security_protocol": "PLAINTEXT"}, "TRIMLINE_KAFKA_SECURITY_PROTOCOL"),
    ],
)
def test_a_wrong_security_setting_is_named(cluster, change, named):
    with pytest.raises(UnavailableError) as failure:
        check_connection(Settings(**account(cluster, **change)))
    assert named in str(failure.value).partition(":")[0]


def test_health_and_up_name_a_wrong_password(cluster, tmp_path):
    wrong = variables(account(cluster, kafka_password="not-the-password"))
    brokers = wrong["TRIMLINE_KAFKA_BROKERS"]
    assert "refuses TRIMLINE_KAFKA_USERNAME" in refusal(
        tmp_path, "up", "--port=0", "--kafka-brokers", brokers, **wrong
    )
    with Office(tmp_path, cluster.address, services=["gateway"]) as office:
        office.add(GENERATOR, **wrong)
        wait_for(lambda: "TRIMLINE_KAFKA_PASSWORD" in str(office.health(GENERATOR)["problems"]), "the cause")
        assert "not-the-password" not in str(office.log(GENERATOR))


def test_a_client_certificate_lets_a_service_in(cluster, tmp_path):
    anonymous = account(cluster, kafka_brokers=cluster.address_of("MUTUAL"), kafka_security_protocol="SSL")
    with pytest.raises(UnavailableError, match="client certificate"):
        check_connection(Settings(**anonymous))
    files = {
        "kafka_certificate_file": cluster.folder / "client.crt",
        "kafka_key_file": cluster.folder / "client.key",
    }
    with Office(tmp_path, cluster.address, accounts={GENERATOR: variables(anonymous | files)}) as office:
        office.place("SO", 3)
        assert office.stored("SO") == 3
