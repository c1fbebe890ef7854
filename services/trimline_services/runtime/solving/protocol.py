"""What a service and its solver child say to each other: one JSON object a line, over pipes."""

from typing import Any, Literal

from pydantic import BaseModel

Step = Literal["import", "warm-up", "first-plan", "patterns", "heuristic", "milp", "whole"]
Failure = Literal["crash", "overrun", "error"]


class Request(BaseModel):
    """One step, with what the earlier steps have found."""

    step: Step
    kind: str
    problem: dict[str, Any] = {}
    time_limit_s: float = 0
    spent_s: float = 0
    patterns: dict[str, Any] | None = None
    plan: dict[str, Any] | None = None


class Outcome(BaseModel):
    """After a `failure` there may still be a verified `plan`."""

    plan: dict[str, Any] | None = None
    patterns: dict[str, Any] | None = None
    final: bool = False
    """Nothing is left for a later step to gain."""
    seconds: float = 0
    failure: Failure | None = None
    cause: str = ""
