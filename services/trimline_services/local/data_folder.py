"""The folder in which `trimline up` keeps everything."""

import json
import shutil
from pathlib import Path

from trimline import InputError


class DataFolder:
    """Held by one `trimline up` at a time. The lock ends with the process, however that ends."""

    def __init__(self, path: Path) -> None:
        import fcntl  # Here, so that `up` can say that Windows will not do.

        self.path = path.resolve()
        self.database = self.path / "trimline.db"
        self.logs = self.path / "logs"
        self.running = self.path / "running"
        self.broker_unsaved = self.path / "broker.unsaved"
        """Exists while the local broker may hold messages that the database does not."""
        self._description = self.path / "up.json"
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.logs.mkdir(exist_ok=True)
            self._lock = (self.path / "up.lock").open("a")
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self.clear()
            self.running.mkdir()
        except BlockingIOError:
            raise InputError(f"--data: another trimline up is already using {path}") from None
        except OSError as error:
            raise InputError(f"--data: cannot use {path}: {error.strerror}") from None

    def describe(self, facts: dict[str, object]) -> None:
        """Writes `up.json`, for scripts. A reader never sees half of it."""
        draft = self.running / "up.json"
        draft.write_text(json.dumps(facts, indent=2) + "\n")
        draft.replace(self._description)

    def clear(self) -> None:
        """Removes what is true only while the system runs."""
        self._description.unlink(missing_ok=True)
        shutil.rmtree(self.running, ignore_errors=True)
