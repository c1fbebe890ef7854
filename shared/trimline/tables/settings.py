"""Reads a kind's settings from TOML."""

import tomllib
from dataclasses import dataclass
from typing import Any

from trimline.core.errors import InputError
from trimline.core.validation import validate
from trimline.kinds import kind_named
from trimline.tables.decoding import decode
from trimline.tables.remarks import RemarkList, UnreadableError, quoted
from trimline.tables.source import File

MAX_SETTINGS_BYTES = 2**20


@dataclass(frozen=True)
class Settings:
    """A file of settings."""

    kind: str | None
    name: str | None
    values: dict[str, Any]


def read_settings(file: File, kind: str | None = None) -> Settings:
    """The settings stand at the top, or under `[settings]`. They are validated if the kind is known."""
    try:
        values = parse_toml(file.content)
        settings = _split(values, kind)
        if settings.kind:
            validate(kind_named(settings.kind).settings_type, settings.values)
    except InputError as error:
        raise InputError(*(f"{file.name}: {fault}" for fault in error.faults)) from None
    return settings


def parse_toml(content: bytes) -> dict[str, Any]:
    """TOML as editors save it. Raises `InputError`."""
    if len(content) > MAX_SETTINGS_BYTES:
        raise InputError(f"is larger than the limit of {MAX_SETTINGS_BYTES // 2**20} MB")
    text, in_doubt = _text(content)
    try:
        values = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        advice = "; save the file as UTF-8" if in_doubt else ""
        raise InputError(f"is not valid TOML: {error}{advice}") from None
    if in_doubt and not repr(values).isascii():
        raise InputError("is not UTF-8 text; save the file as UTF-8")
    return values


def _text(content: bytes) -> tuple[str, bool]:
    """The text, and whether its code page is in doubt. That does not matter if only comments depend on it."""
    notes = RemarkList("")
    try:
        return decode(content, None, notes), bool(notes.items)
    except UnreadableError:
        return content.decode("utf-8-sig", "replace"), True


def _split(values: dict[str, Any], kind: str | None) -> Settings:
    stated, name = values.pop("kind", None), values.pop("name", None)
    if stated is not None:
        stated = kind_named(stated.strip().casefold() if isinstance(stated, str) else stated).name
    if kind and stated and kind != stated:
        raise InputError(f"kind: is {quoted(stated)} here, but {quoted(kind)} was asked for")
    if not isinstance(name, str | None):
        raise InputError("name: must be text")
    if list(values) == ["settings"] and isinstance(values["settings"], dict):
        values = values["settings"]
    return Settings(kind or stated, name, values)
