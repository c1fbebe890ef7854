"""Logs as one JSON object a line, on standard error, with every secret blanked."""

import json
import logging
from datetime import UTC, datetime
from urllib.parse import unquote, urlsplit

from trimline_services.runtime.settings import Settings

_STANDARD_FIELDS = {*logging.makeLogRecord({}).__dict__, "message", "asctime", "color_message", "data"}
_LIBRARY_LEVELS = {
    "aiokafka": logging.ERROR,
    "alembic": logging.WARNING,
    "faust": logging.ERROR,
    "httpx": logging.WARNING,
    "httpcore": logging.WARNING,
    "kafka": logging.CRITICAL,
    "mode": logging.ERROR,
    "uvicorn": logging.WARNING,
}


class JsonFormatter(logging.Formatter):
    """What a call passes as `extra`, such as `run` and `instance`, becomes fields of the line."""

    def __init__(self, service: str, settings: Settings) -> None:
        super().__init__()
        self._service = service
        self._secrets = sorted(_secrets_in(settings), key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        """The record as one line."""
        facts = {name: value for name, value in vars(record).items() if name not in _STANDARD_FIELDS}
        facts = {"message": record.getMessage(), **facts}
        if record.exc_info:
            facts["traceback"] = self.formatException(record.exc_info)
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "service": self._service,
            **{name: self._blanked(value) for name, value in facts.items() if value is not None},
        }
        return json.dumps(line)

    def _blanked(self, value: object) -> object:
        if isinstance(value, int | float):
            return value
        text = str(value)
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def _secrets_in(settings: Settings) -> set[str]:
    given = (settings.planner_token, settings.reader_token, settings.kafka_password)
    try:
        password = urlsplit(settings.database_url.get_secret_value()).password or ""
    except ValueError:
        password = settings.database_url.get_secret_value()
    return {*(secret.get_secret_value() for secret in given if secret), password, unquote(password)} - {""}


def configure(service: str, settings: Settings) -> None:
    """Sends all of the process's logging to standard error."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter(service, settings))
    logging.basicConfig(level=settings.log_level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for library, level in _LIBRARY_LEVELS.items():
        logging.getLogger(library).setLevel(logging.INFO if settings.log_level == "DEBUG" else level)
