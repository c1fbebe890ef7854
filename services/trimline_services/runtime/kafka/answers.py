"""Waits for the broker's answer, and puts its failures into words that say what to mend."""

import asyncio
import ssl
from collections.abc import Awaitable
from typing import TypeVar

from aiokafka import errors
from faust.exceptions import FaustError

from trimline_services.runtime.errors import UnavailableError

ResultT = TypeVar("ResultT")

ANSWER_SECONDS = 20


async def answered(request: Awaitable[ResultT]) -> ResultT:
    """The request's result. Raises `UnavailableError` if it fails or takes too long."""
    try:
        return await asyncio.wait_for(request, ANSWER_SECONDS)
    except (errors.KafkaError, FaustError, OSError) as error:
        raise unavailable(error) from error


def unavailable(error: BaseException) -> UnavailableError:
    """The error to try again after."""
    return UnavailableError(f"{_problem(error)}: {error!r}")


def _problem(error: BaseException) -> str:
    match error:
        case FaustError() if error.__cause__:
            return _problem(error.__cause__)
        case errors.TopicAuthorizationFailedError():
            return f"the broker's ACLs deny this account a right on the topic {error.args[0]}"
        case errors.GroupAuthorizationFailedError():
            return "the broker's ACLs deny this account Read on the service's consumer group"
        case errors.NotEnoughReplicasError() | errors.NotEnoughReplicasAfterAppendError():
            return "the broker has too few replicas in sync to take messages"
        case errors.SaslAuthenticationFailed():
            return "the broker refuses TRIMLINE_KAFKA_USERNAME and TRIMLINE_KAFKA_PASSWORD"
        case errors.UnsupportedSaslMechanismError():
            return "the broker does not offer TRIMLINE_KAFKA_SASL_MECHANISM"
        case errors.IllegalSaslStateError():
            return "the broker expects another TRIMLINE_KAFKA_SECURITY_PROTOCOL"
        case ssl.SSLCertVerificationError():
            return "the broker's certificate is not trusted for its address (see TRIMLINE_KAFKA_CA_FILE)"
    return "the broker is away"
