"""`trimline up`: runs every service until stopped, on the local broker or a given one."""

import argparse
import os
import sys
from pathlib import Path
from urllib.parse import quote

from trimline import InputError
from trimline_services.local import ports
from trimline_services.local.data_folder import DataFolder
from trimline_services.local.supervisor import Supervisor
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.settings import PREFIX, Settings, load_settings

_KAFKA_PORT = 9092
_DEFAULT_WORKERS = 2
_SETTING_FLAGS = ("host", "port", "workers", "daily_at", "time_zone", "kafka_brokers", "database_url")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    add = parser.add_argument
    add("--data", type=Path, default=Path("trimline-data"), metavar="DIR", help="default: ./trimline-data")
    add("--port", metavar="N", help="the gateway's port (default 8000; 0 takes any free one)")
    add(
        "--host", metavar="ADDRESS", help="the gateway's address (default 127.0.0.1; any other needs a token)"
    )
    broker = parser.add_mutually_exclusive_group().add_argument
    broker("--broker-port", type=int, metavar="N", help="default: 9092 if it is free; 0 takes any free one")
    broker(
        "--kafka-brokers",
        metavar="HOST:PORT,...",
        help="use your own Kafka, with the TRIMLINE_KAFKA_* variables, in place of the local broker",
    )
    add("--database-url", metavar="URL", help="use your own database (default: SQLite, in the data folder)")
    add("--workers", metavar="N", help="how many instances are solved at once (default 2)")
    add("--daily-at", metavar="HH:MM", help="start a run at this time every day")
    add(
        "--time-zone",
        metavar="ZONE",
        help="of the daily run and horizons, such as Europe/Berlin (default UTC)",
    )


def run(arguments: argparse.Namespace) -> int:
    """Returns after Ctrl-C or SIGTERM."""
    if os.name != "posix":
        raise InputError(
            f"trimline up needs Linux or macOS, not {sys.platform}; trimline solve runs anywhere"
        )
    settings = _settings(arguments)
    settings.require_guarded_gateway()
    folder = DataFolder(arguments.data)
    port = ports.choose(settings.host, settings.port, "--port")
    if arguments.kafka_brokers:
        _check_given_broker(settings)
    broker_port = None if arguments.kafka_brokers else _broker_port(arguments.broker_port)
    environment = _environment(folder, port, broker_port)
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

    def on_ready() -> None:
        print(f"Trimline is ready at {url}", flush=True)
        print(f"Kafka broker: {environment[f'{PREFIX}KAFKA_BROKERS']}", flush=True)
        print(f"Data and logs: {folder.path}", flush=True)
        print("Press Ctrl-C to stop.", flush=True)

    Supervisor(folder, environment, url, broker_port).run(on_ready)
    return 0


def _settings(arguments: argparse.Namespace) -> Settings:
    """A flag sets the variable of the same name, which the services inherit."""
    flags = {
        name: getattr(arguments, name) for name in _SETTING_FLAGS if getattr(arguments, name) is not None
    }
    os.environ.setdefault(f"{PREFIX}WORKERS", str(min(_DEFAULT_WORKERS, os.cpu_count() or 1)))
    os.environ.update({PREFIX + name.upper(): value for name, value in flags.items()})
    try:
        return load_settings()
    except InputError as error:
        faults = str(error)
        for name in flags:
            faults = faults.replace(f"{PREFIX}{name.upper()}:", f"--{name.replace('_', '-')}:")
        raise InputError(*faults.splitlines()) from None


def _check_given_broker(settings: Settings) -> None:
    """A service would wait for it, but someone at a terminal wants to know at once."""
    from trimline_services.runtime.kafka.admin import check_connection  # Slow to import.

    try:
        check_connection(settings)
    except UnavailableError as error:
        raise InputError(f"--kafka-brokers: {error}") from None


def _broker_port(asked: int | None) -> int:
    if asked is None:
        asked = _KAFKA_PORT if ports.is_free("127.0.0.1", _KAFKA_PORT) else 0
    if not 0 <= asked <= 65_535:
        raise InputError(f"--broker-port: must be from 0 to 65535 (found {asked})")
    return ports.choose("127.0.0.1", asked, "--broker-port")


def _environment(folder: DataFolder, port: int, broker_port: int | None) -> dict[str, str]:
    """A `TRIMLINE_DATABASE_URL` takes the place of SQLite."""
    inherited = dict(os.environ)
    own = {
        "DATABASE_URL": os.environ.get(f"{PREFIX}DATABASE_URL") or f"sqlite:///{quote(str(folder.database))}",
        "PORT": str(port),
        "MONITOR_HOST": "127.0.0.1",
        "MONITOR_PORT": "0",
        "UP_FOLDER": str(folder.running),
    }
    if broker_port:
        # Settings for another Kafka are left out.
        inherited = {
            name: value for name, value in inherited.items() if not name.startswith(f"{PREFIX}KAFKA_")
        }
        own |= {
            "KAFKA_BROKERS": f"127.0.0.1:{broker_port}",
            # One replica of each service needs no more, and an idle Tansu spends time on every partition.
            "KAFKA_PARTITIONS": os.environ.get(f"{PREFIX}KAFKA_PARTITIONS") or "1",
            "KAFKA_PREFIX": os.environ.get(f"{PREFIX}KAFKA_PREFIX", ""),
        }
    return inherited | {PREFIX + name: value for name, value in own.items()}
