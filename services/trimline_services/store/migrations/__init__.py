"""Alembic migrations. Every service that uses the database applies them as it starts."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection

from trimline import InputError


def configuration(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


def migrate(connection: Connection) -> None:
    """Upgrades to this release, within the caller's transaction."""
    try:
        command.upgrade(configuration(connection), "head")
    except CommandError as error:
        raise InputError(f"the database was made by a later release of Trimline: {error}") from None
