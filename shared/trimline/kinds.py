"""The registry of kinds. Packages load on first use, and their solvers only when there is a solve."""

import json
from importlib import import_module, resources
from typing import TYPE_CHECKING, Any

from trimline.core.errors import InputError
from trimline.core.kind import Kind

if TYPE_CHECKING:
    from trimline.optimise.solver import Solver

KIND_NAMES = (
    "coil",
    "rolls",
    "plates",
    "skiving",
    "rounds",
)


def kind_named(name: object) -> Kind[Any, Any]:
    """The kind called `name`, which may come straight from a user's document."""
    if name not in KIND_NAMES:
        found = "is missing" if name is None else f"{str(name)[:40]!r} is not known"
        raise InputError(f"kind: {found}; choose one of {', '.join(KIND_NAMES)}")
    kind: Kind[Any, Any] = import_module(f"trimline.{name}.kind").KIND
    return kind


def solver_for(name: str) -> "Solver[Any, Any, Any]":
    """The solver of the kind called `name`."""
    solver: Solver[Any, Any, Any] = import_module(f"trimline.{name}.solve.steps").SOLVER
    return solver


def example_of(name: str) -> dict[str, Any]:
    """A small problem document of this kind, to start from."""
    file = resources.files(f"trimline.{kind_named(name).name}") / "example.json"
    example: dict[str, Any] = json.loads(file.read_text(encoding="utf-8"))
    return example
