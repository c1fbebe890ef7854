import asyncio
import json
import logging
import os
import ssl
import sys

import pytest

from trimline import InputError
from trimline_services.runtime import topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.events import EventTooLargeError, InstanceSolved, MessageRejected
from trimline_services.runtime.health import Health
from trimline_services.runtime.kafka.security import client_options, faust_credentials
from trimline_services.runtime.limits import MAX_EVENT_BYTES
from trimline_services.runtime.logs import JsonFormatter
from trimline_services.runtime.messages import Delivery
from trimline_services.runtime.service import handling
from trimline_services.runtime.settings import Settings, load_settings

SOLVED = InstanceSolved(instance="i-1", run="r-1", plan={})


def handled(payload, handler):
    return handling("inventory", InstanceSolved, handler)([Delivery(topics.SOLUTIONS, 0, 7, 1.0, payload)])


def failing(error):
    def handler(event):
        raise error

    return handler


def test_a_large_event_is_compressed_and_one_beyond_that_is_refused():
    large = SOLVED.model_copy(update={"plan": {"pieces": ["an order's id"] * 100_000}})
    payload = large.to_message().payload
    assert len(payload) < MAX_EVENT_BYTES
    assert InstanceSolved.decode(payload) == large
    with pytest.raises(EventTooLargeError):
        SOLVED.model_copy(update={"plan": {"noise": os.urandom(1_500_000).hex()}}).to_message()


def test_a_later_release_may_add_fields_but_not_change_the_version():
    fields = SOLVED.model_dump()
    assert InstanceSolved.decode(json.dumps(fields | {"new": 1}).encode()) == SOLVED
    with pytest.raises(InputError, match="version"):
        InstanceSolved.decode(json.dumps(fields | {"version": 2}).encode())


@pytest.mark.parametrize(
    "payload", [b"not json", b"{}", b"\x1f\x8b broken gzip", b"\xff" * 900_000], ids=range(4)
)
def test_what_cannot_be_decoded_becomes_a_dead_letter(payload):
    (message,) = handled(payload, failing(AssertionError()))
    letter = MessageRejected.decode(message.payload)
    assert (message.topic, letter.source, letter.instance) == (topics.DEAD_LETTERS, topics.SOLUTIONS, None)
    assert letter.payload
    assert payload.startswith(letter.payload)
    assert handled(payload, failing(AssertionError())) == [message]


def test_a_failing_handler_makes_a_dead_letter_but_an_absent_database_does_not():
    payload = SOLVED.to_message().payload
    (message,) = handled(payload, failing(KeyError("x")))
    letter = MessageRejected.decode(message.payload)
    assert (letter.cause, letter.instance) == ("KeyError: 'x'", "i-1")
    with pytest.raises(UnavailableError):
        handled(payload, failing(UnavailableError()))


def test_a_service_is_not_ready_while_it_waits_or_stalls():
    health, seen = Health(), []

    async def attempt():
        seen.append(health.problems())
        if len(seen) < 2:
            raise UnavailableError("the database is away: connection refused")
        return "done"

    assert asyncio.run(health.persist("orders", attempt)) == "done"
    assert (seen, health.problems()) == ([[], ["the database is away"]], [])
    health.expect("outbox", -1)
    assert health.problems() == ["outbox has stalled"]


def test_logs_are_json_with_ids_and_without_secrets():
    secrets = {"planner_token": 'token-"0123456789', "kafka_password": "sasl-secret"}
    settings = Settings(database_url="postgresql://mill:p%40ssword@127.0.0.1/mill", **secrets)
    try:
        raise ValueError("p@ssword")
    except ValueError:
        facts = {"msg": "tried %s", "args": (secrets["planner_token"],), "exc_info": sys.exc_info()}
    record = logging.makeLogRecord({**facts, "levelname": "INFO", "run": "r-1", "cause": "bad sasl-secret"})
    line = json.loads(JsonFormatter("inventory", settings).format(record))
    assert (
        line.items()
        >= {"service": "inventory", "run": "r-1", "message": "tried ***", "cause": "bad ***"}.items()
    )
    assert "p@ssword" not in line["traceback"]


@pytest.mark.parametrize(
    ("name", "value", "fault"),
    [
        ("PLANNER_TOKEN", "hunter2", "TRIMLINE_PLANNER_TOKEN: must be at least 16"),
        ("TIME_ZONE", "Mars/Olympus", "TRIMLINE_TIME_ZONE"),
        ("WORKERS", "0", "TRIMLINE_WORKERS: must be greater"),
        ("KAFKA_SECURITY_PROTOCOL", "SASL_SSL", "SASL needs TRIMLINE_KAFKA_USERNAME"),
    ],
)
def test_a_bad_setting_names_its_variable(monkeypatch, name, value, fault):
    monkeypatch.setenv(f"TRIMLINE_{name}", value)
    with pytest.raises(InputError, match=fault) as refusal:
        load_settings()
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("protocol", ["SSL", "SASL_PLAINTEXT", "SASL_SSL"])
def test_tls_and_sasl_reach_both_kafka_clients(protocol):
    from faust.transport.drivers.aiokafka import credentials_to_aiokafka_auth

    login = {"kafka_username": "mill", "kafka_password": "secret", "kafka_sasl_mechanism": "SCRAM-SHA-512"}
    settings = Settings(kafka_security_protocol=protocol, **login)
    for options in (client_options(settings), credentials_to_aiokafka_auth(faust_credentials(settings))):
        assert options["security_protocol"] == protocol
        if "SASL" in protocol:
            assert (options["sasl_mechanism"], options["sasl_plain_password"]) == ("SCRAM-SHA-512", "secret")
        if "SSL" in protocol:
            context = options["ssl_context"]
            assert (context.verify_mode, context.check_hostname) == (ssl.CERT_REQUIRED, True)
