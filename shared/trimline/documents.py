"""Loads problem and plan documents of any kind."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from trimline.core.errors import InputError
from trimline.core.fields import Document
from trimline.core.kind import Kind
from trimline.core.plan import Plan
from trimline.core.problem import Problem
from trimline.core.validation import parse_json, validate
from trimline.kinds import kind_named

Source = Mapping[str, Any] | str | os.PathLike[str]
DocumentT = TypeVar("DocumentT", bound=Document)

MAX_FILE_BYTES = 100 * 2**20


def load_problem(source: Problem | Source) -> Problem:
    """A validated problem, from a dictionary or the path of a JSON file. Raises `InputError`."""
    return source if isinstance(source, Problem) else _load(source, lambda kind: kind.problem_type)


def load_plan(source: Plan | Source) -> Plan:
    """A well-formed plan, from a dictionary or the path of a JSON file. `check` verifies it."""
    return source if isinstance(source, Plan) else _load(source, lambda kind: kind.plan_type)


def _load(source: Source, model_of: Callable[[Kind[Any, Any]], type[DocumentT]]) -> DocumentT:
    if not isinstance(source, str | os.PathLike):
        return _validate(source, model_of)
    try:
        return _validate(parse_json(_read(Path(source))), model_of)
    except InputError as error:
        raise InputError(*(f"{os.fspath(source)}: {fault}" for fault in error.faults)) from None


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    return content


def _validate(document: object, model_of: Callable[[Kind[Any, Any]], type[DocumentT]]) -> DocumentT:
    if not isinstance(document, Mapping):
        raise InputError('must be a JSON object, with a "kind"')
    version = document.get("format", 1)
    if version != 1 or isinstance(version, bool):
        raise InputError(f"format: this release reads format 1 (found {version!r:.40})")
    return validate(model_of(kind_named(document.get("kind"))), dict(document))
