"""What every forked service would otherwise do for itself. Only the process that forks them imports this."""

import gc
import inspect
from importlib import import_module

import faust

from trimline_services.runtime.service import NAMES

for _module in (
    "pytest",  # Each child imports the main program again.
    "tests.faults.forking",
    "faust.tables.sets",
    "faust.topics",
    "mode.worker",
    "psycopg",
    "sqlalchemy.dialects.postgresql.psycopg",
    "uvicorn.protocols.http.h11_impl",
    "trimline_services.cli.main",
    "trimline_services.cli.service",
    "trimline_services.gateway.server",
    "trimline_services.runtime.kafka.worker",
    "trimline_services.store.migrations",
    *(f"trimline_services.{name.replace('-', '_')}.service" for name in NAMES if name != "gateway"),
):
    import_module(_module)

_SETTINGS = faust.Settings("preloaded")  # Faust imports its parts as it reads its settings.
inspect.getmodule(inspect.currentframe())  # Declaring an agent asks this, which first looks at every file.
gc.freeze()
