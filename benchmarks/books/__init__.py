"""Seeded order books. Each module has `make_problem(seed, orders)`, which gives a problem document."""

from typing import Any


def with_settings(problem: dict[str, Any], **settings: object) -> dict[str, Any]:
    """A copy of the problem, with these settings changed."""
    return problem | {"settings": problem.get("settings", {}) | settings}
