"""What is sent in place of a message that the broker will never take."""

import base64
import json

from trimline_services.runtime import topics
from trimline_services.runtime.events import MessageRejected
from trimline_services.runtime.messages import Delivery, Gap, Message

_EXCERPT_BYTES = 500
_EXCERPT_NOTE = f"(only the first {_EXCERPT_BYTES} bytes are kept) "


def stand_ins(message: Message, service: str, cause: str) -> list[Message]:
    """A shorter form of the message if it has one, and a dead letter. Each chain of refusals ends."""
    if message.topic == topics.DEAD_LETTERS:
        return _shorter_letter(message)
    shorter = _plan_without_documents(message) if message.topic == topics.PLANS else []
    if shorter:
        cause += ". The plan was announced without its problem and plan documents"
    digest = MessageRejected.of(Delivery(message.topic, -1, -1, 0.0, message.payload), service, cause).id
    instance = message.key if message.topic in (*topics.WORK, topics.SOLUTIONS) else None
    nothing = Delivery(message.topic, -1, -1, 0.0, b"", Gap("refused", cause))
    letter = MessageRejected.of(nothing, service, cause, instance).model_copy(update={"id": digest})
    return [*shorter, letter.to_message()]


def _plan_without_documents(message: Message) -> list[Message]:
    record = json.loads(message.payload)
    if record.get("problem") is None and record.get("plan") is None:
        return []
    summary = json.dumps(record | {"problem": None, "plan": None}, separators=(",", ":"))
    return [Message(message.topic, message.key, summary.encode())]


def _shorter_letter(message: Message) -> list[Message]:
    try:
        letter = MessageRejected.decode(message.payload)
        payload = letter.payload
    except ValueError:  # Junk that was found on the topic, and is being replayed. It is on record.
        return []
    if letter.cause.startswith(_EXCERPT_NOTE):
        return []
    shorter = {
        "cause": _EXCERPT_NOTE + letter.cause[:_EXCERPT_BYTES],
        "payload_base64": base64.b64encode(payload[:_EXCERPT_BYTES]).decode(),
    }
    return [letter.model_copy(update=shorter).to_message()]
