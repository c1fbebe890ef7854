"""Reads JSON that comes from outside, within the limits."""

import json
from typing import Any

from trimline import InputError
from trimline.core.validation import parse_json
from trimline_services.runtime.limits import MAX_LINES, MAX_NESTING

_MAX_VALUES = 20 * MAX_LINES
_MAX_CONTAINERS = 4 * MAX_LINES
_SIGNS_OF_SURROGATES = (b"\\ud", b"\\uD", b"\xed", b"\0")
"""Escaped, in UTF-8, or possibly in UTF-16 or UTF-32."""


def read_json(content: bytes) -> Any:
    """The value in `content`. Raises `InputError` if it is malformed, too intricate or nested too deeply."""
    # Counted first, since parsing 64 MB of empty lists would take gigabytes.
    containers = content.count(b"{") + content.count(b"[")
    if containers > _MAX_CONTAINERS or content.count(b",") > _MAX_VALUES:
        raise InputError(f"the JSON holds too many values; send at most {MAX_LINES:,} lines at a time")
    document = parse_json(content)
    lines = sum(type(line) is dict for line in document) if isinstance(document, list) else 0
    if containers - lines >= MAX_NESTING:  # With fewer it cannot be too deep.
        _check_nesting(document)
    if any(sign in content for sign in _SIGNS_OF_SURROGATES):
        _check_text(document)
    return document


def _check_text(document: object) -> None:
    try:
        json.dumps(document, ensure_ascii=False).encode()
    except UnicodeEncodeError as error:
        near = json.dumps(error.object[max(0, error.start - 30) : error.end])
        raise InputError(f"the JSON holds half of a Unicode surrogate pair, at the end of {near}") from None


def _check_nesting(document: object) -> None:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MAX_NESTING):
        level = [
            value
            for parent in level
            for value in (parent.values() if isinstance(parent, dict) else parent)
            if type(value) in (dict, list)
        ]
        if not level:
            return
    raise InputError(f"the JSON is nested too deeply; the limit is {MAX_NESTING} levels")
