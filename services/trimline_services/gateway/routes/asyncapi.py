"""The public topics as AsyncAPI, made from the models that read and write their messages.

`python -m trimline_services.gateway.routes.asyncapi > docs/asyncapi.json` renews the published copy.
"""

import inspect
import json
from importlib.metadata import version
from typing import Any, Literal

from fastapi import APIRouter
from pydantic import BaseModel

from trimline.kinds import KIND_NAMES, kind_named
from trimline_services.gateway.context import Gateway
from trimline_services.runtime import topics
from trimline_services.runtime.events import Json, MessageRejected
from trimline_services.store.feeds import ConfirmationMessage
from trimline_services.store.order_changes import OrderEnvelope
from trimline_services.store.plan_queries import PlanRecord
from trimline_services.store.stock_changes import StockEnvelope

router = APIRouter(include_in_schema=False)

_SCHEMAS = "#/components/schemas/"
_MESSAGES = {
    topics.ORDERS: ("Order", "An order of its material's kind, or a withdrawal. The id replaces."),
    topics.STOCK: ("StockLine", "A stock line of its material's kind. The id replaces, within the material."),
    topics.CONFIRMATIONS: ("Confirmation", "All or part of a plan was cut. A known reference is skipped."),
    topics.PLANS: ("Plan", "A plan as it now is, keyed by its id. It can repeat; the last one holds."),
    topics.DEAD_LETTERS: ("DeadLetter", "A message that could not be used, or that the broker lost."),
}


@router.get("/asyncapi.json")
def get_description(gateway: Gateway) -> Json:
    """With this system's prefix."""
    return describe(gateway.settings.kafka_prefix)


def describe(prefix: str = "") -> Json:
    """The AsyncAPI 3.0 document. Its operations are Trimline's own: it receives what an ERP sends."""
    channels, operations = {}, {}
    for topic, (message, summary) in _MESSAGES.items():
        name, action = topic.removeprefix("trimline."), "receive" if topic in topics.FROM_ERP else "send"
        described = {"summary": summary, "payload": _reference(message)}
        channels[name] = {"address": prefix + topic, "messages": {message: described}}
        operations[f"{action}-{name}"] = {"action": action, "channel": {"$ref": f"#/channels/{name}"}}
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "Trimline", "version": version("trimline")},
        "defaultContentType": "application/json",
        "servers": {"kafka": {"host": "127.0.0.1:9092", "protocol": "kafka", "title": "Or your own cluster"}},
        "channels": channels,
        "operations": operations,
        "components": {"schemas": _schemas()},
    }


def _schemas() -> dict[str, Json]:
    schemas: dict[str, Json] = {}

    def schema_of(
        model: type[BaseModel], mode: Literal["validation", "serialization"] = "validation"
    ) -> Json:
        schema = model.model_json_schema(ref_template=_SCHEMAS + "{model}", mode=mode)
        schemas.update(schema.pop("$defs", {}))
        return schema

    def line_of(model: type[BaseModel], envelope: type[BaseModel]) -> Json:
        schema = schema_of(model)
        return schema | {
            "description": inspect.getdoc(model) or "",
            "properties": schema["properties"] | schema_of(envelope)["properties"],
            "required": [*schema["required"], "material"],
        }

    orders = {
        f"{name.title()}Order": line_of(kind_named(name).order_type, OrderEnvelope) for name in KIND_NAMES
    }
    stock = {
        f"{name.title()}Stock": line_of(kind_named(name).stock_type, StockEnvelope) for name in KIND_NAMES
    }
    withdrawal: Json = schema_of(OrderEnvelope) | {"title": "Withdrawal", "required": ["id", "withdrawn"]}
    withdrawal["properties"]["withdrawn"] = {"const": True}
    orders["Withdrawal"] = withdrawal | {"description": "Takes an order out of the book."}
    messages = {
        "Order": {"anyOf": [_reference(name) for name in orders]},
        "StockLine": {"anyOf": [_reference(name) for name in stock]},
        "Confirmation": schema_of(ConfirmationMessage),
        "Plan": schema_of(PlanRecord, "serialization"),
        "DeadLetter": schema_of(MessageRejected, "serialization"),
    }
    return {name: _bare(schema) for name, schema in (messages | orders | stock | schemas).items()}


def _reference(name: str) -> Json:
    return {"$ref": _SCHEMAS + name}


def _bare(schema: Json) -> Json:
    """Without the titles that only repeat a field's name."""
    fields: dict[str, Any] = schema.get("properties", {})
    for field in fields.values():
        field.pop("title", None)
    return schema


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1))
