"""Transactions on SQLite or PostgreSQL.

Writers take turns under one lock, on both databases, so that a check and the change that follows it are never
separated by another writer. Readers see a snapshot and wait for no one.
"""

import logging
import os
import sqlite3
import stat
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, create_engine, event, exc, make_url

from trimline import InputError
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.settings import Settings

log = logging.getLogger(__name__)

_LOCK_WAIT_S = 30
_WRITERS_LOCK = 0x7472696D6C696E65  # "trimline" in ASCII.
_POSTGRESQL_OPTIONS = {
    "client_encoding": "utf8",
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "tcp_user_timeout": 30_000,
}
_WRITER_SETTINGS = (
    f"SELECT set_config('lock_timeout', '{_LOCK_WAIT_S}s', true),"
    # By default the server would let a writer whose machine has vanished keep the lock for two hours.
    " set_config('tcp_keepalives_idle', '10', true), set_config('tcp_keepalives_interval', '5', true),"
    " set_config('tcp_user_timeout', '30s', true)"
)
_READ_ONLY = "25006"
"""The SQLSTATE with which a standby refuses a change, as during a failover."""
_UNTRANSLATABLE = "22P05"
"""The SQLSTATE with which a database that is not in UTF-8 refuses a character."""


class Database:
    """A pool of connections, and the two sorts of transaction."""

    def __init__(self, url: str) -> None:
        self.engine = _engine(url)
        self._sqlite = self.engine.dialect.name == "sqlite"

    def reading(self) -> AbstractContextManager[Connection]:
        """A snapshot. Raises `UnavailableError` if the database is away."""
        snapshot = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
        return self._transaction("BEGIN" if self._sqlite else snapshot)

    def writing(self) -> AbstractContextManager[Connection]:
        """Commits at the end of the block. Raises `UnavailableError` if the database is away or locked."""
        if self._sqlite:
            return self._transaction("BEGIN IMMEDIATE")
        return self._transaction(_WRITER_SETTINGS, f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})")

    def problems(self) -> list[str]:
        """For /healthz."""
        try:
            with self.reading() as connection:
                connection.exec_driver_sql("SELECT version_num FROM alembic_version")
        except UnavailableError:
            return ["the database is away"]
        return []

    @contextmanager
    def _transaction(self, *opening: str) -> Iterator[Connection]:
        try:
            with self.engine.begin() as connection:
                for statement in opening:
                    connection.exec_driver_sql(statement)
                yield connection
        except exc.SQLAlchemyError as error:
            if getattr(getattr(error, "orig", None), "sqlstate", None) == _UNTRANSLATABLE:
                raise InputError(
                    "a text has a character that the database cannot hold, as it is not in UTF8"
                ) from None
            if not _will_pass(error):
                raise
            cause = str(getattr(error, "orig", error)).partition("\n")[0]
            raise UnavailableError(f"the database is away: {cause}") from error


def _will_pass(error: exc.SQLAlchemyError) -> bool:
    if isinstance(error, exc.OperationalError | exc.InterfaceError | exc.TimeoutError):
        return True
    return isinstance(error, exc.DBAPIError) and (
        error.connection_invalidated or getattr(error.orig, "sqlstate", None) == _READ_ONLY
    )


def open_database(settings: Settings) -> Database:
    """The database in the settings, migrated to this release."""
    from trimline_services.store.migrations import migrate

    database = Database(settings.database_url.get_secret_value())
    try:
        with database.writing() as connection:
            migrate(connection)
            _warn_of_encoding(connection)
    except exc.DatabaseError as error:
        raise InputError(f"the database cannot be used: {error.orig}") from None
    return database


def _warn_of_encoding(connection: Connection) -> None:
    if connection.dialect.name == "postgresql":
        encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
        if encoding != "UTF8":
            log.warning(
                "the database is not in UTF8, so some texts may be refused", extra={"cause": encoding}
            )


def _keep_private(file: Path) -> None:
    """SQLite gives its other files the mode of this one. A fault is left for SQLite itself to name."""
    with suppress(OSError):
        if not file.exists():  # Closing an existing one would end this process's locks on it.
            os.close(os.open(file, os.O_CREAT | os.O_RDONLY, 0o600))
        for one in (file, Path(f"{file}-wal"), Path(f"{file}-shm")):
            # What its owner has given to a group, such as the account that takes backups, stays.
            one.chmod(stat.S_IMODE(one.stat().st_mode) & ~stat.S_IRWXO)


def _engine(address: str) -> Engine:
    place = "TRIMLINE_DATABASE_URL"
    try:
        url = make_url(address)
    except (exc.ArgumentError, ValueError):
        raise InputError(f"{place}: is not a database URL") from None
    pooling: dict[str, Any] = {"hide_parameters": True, "pool_size": 8, "max_overflow": 16}
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        if "uri" not in url.query:
            _keep_private(Path(str(url.database)))
        engine = create_engine(url, connect_args={"timeout": _LOCK_WAIT_S}, **pooling)
        event.listen(engine, "connect", _configure_sqlite)
        return engine
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise InputError(f"{place}: must be sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME")
    options = {name: value for name, value in _POSTGRESQL_OPTIONS.items() if name not in url.query}
    url = url.set(drivername="postgresql+psycopg")
    try:
        # Under a stricter default, a writer's snapshot would date from before it had the lock.
        level = "READ COMMITTED"
        return create_engine(url, connect_args=options, isolation_level=level, pool_pre_ping=True, **pooling)
    except ImportError:
        raise InputError(f"{place}: PostgreSQL needs a driver: install trimline[postgres]") from None


def _configure_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = None  # `Database` begins each transaction itself.
    _switch_to_wal(connection)
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA cache_size = -16000")


def _switch_to_wal(connection: sqlite3.Connection) -> None:
    """Of two that switch a new file at once, SQLite refuses one without waiting."""
    deadline = time.monotonic() + _LOCK_WAIT_S
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)
        else:
            return
