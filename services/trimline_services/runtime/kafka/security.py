"""The TLS and SASL settings, in the form that each client takes."""

import ssl
from typing import Any

from faust import SASLCredentials, SSLCredentials
from faust.types.auth import CredentialsT

from trimline import InputError
from trimline_services.runtime.settings import Settings


def tls_context(settings: Settings) -> ssl.SSLContext | None:
    """A context that checks the broker's certificate and name, or None without TLS."""
    if "SSL" not in settings.kafka_security_protocol:
        return None
    try:
        context = ssl.create_default_context(cafile=settings.kafka_ca_file)
        if settings.kafka_certificate_file:
            context.load_cert_chain(settings.kafka_certificate_file, settings.kafka_key_file)
    except OSError as error:
        files = "TRIMLINE_KAFKA_CA_FILE, _CERTIFICATE_FILE or _KEY_FILE"
        raise InputError(f"{files}: cannot be used: {error}") from None
    return context


def _password(settings: Settings) -> str | None:
    return settings.kafka_password.get_secret_value() if settings.kafka_password else None


def faust_credentials(settings: Settings) -> CredentialsT | None:
    """The credentials in the form that Faust takes."""
    context = tls_context(settings)
    if "SASL" in settings.kafka_security_protocol:
        return SASLCredentials(
            username=settings.kafka_username,
            password=_password(settings),
            mechanism=settings.kafka_sasl_mechanism,
            ssl_context=context,
        )
    return SSLCredentials(context) if context else None


def client_options(settings: Settings) -> dict[str, Any]:
    """Keyword arguments for any kafka-python client."""
    return {"bootstrap_servers": list(settings.kafka_brokers), **connection_options(settings)}


def connection_options(settings: Settings) -> dict[str, Any]:
    """Keyword arguments for one connection, which aiokafka names as kafka-python does."""
    options: dict[str, Any] = {
        "security_protocol": settings.kafka_security_protocol,
        "ssl_context": tls_context(settings),
    }
    if "SASL" in settings.kafka_security_protocol:
        options["sasl_mechanism"] = settings.kafka_sasl_mechanism
        options["sasl_plain_username"] = settings.kafka_username
        options["sasl_plain_password"] = _password(settings)
    return options
