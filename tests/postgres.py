"""A throwaway PostgreSQL server on a free loopback port, from the binaries that Debian installs."""

import itertools
import os
import pwd
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import psycopg

from tests.system import PATIENCE_S, wait_for
from tests.tools import program
from trimline_services.local import ports
from trimline_services.runtime.parent import die_with_parent

_OPTIONS = {
    "listen_addresses": "127.0.0.1",
    "unix_socket_directories": "",
    "shared_buffers": "32MB",
    "dynamic_shared_memory_type": "mmap",
    "timezone": "Pacific/Auckland",  # So that code which counts on a server in UTC fails.
}


def _binaries():
    """Debian keeps them off the PATH, in a folder for each release."""
    found = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    newest_first = sorted(found, key=lambda path: float(path.parts[-3]), reverse=True)
    return Path(program("initdb", *map(str, newest_first))).resolve().parent


def _account():
    """PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


class Postgres:
    """Use it in a `with` block. After `stop`, `start` runs it again on the same data and port."""

    def __init__(self, *, durable=False):
        # Only the machine's crash would show a missing fsync, and no test causes one. Benchmarks pay for it.
        self._options = _OPTIONS | {"fsync": "on" if durable else "off"}
        self.password = secrets.token_hex(12)
        self._binaries = _binaries()
        self._port = ports.choose("127.0.0.1", 0, "PostgreSQL")
        self._numbers = itertools.count()
        self._process = None

    def __enter__(self):
        # Not under pytest's folder, which the server's account may not enter.
        self._folder = Path(tempfile.mkdtemp(prefix="trimline-postgres-"))
        try:
            self._create_cluster()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder, ignore_errors=True)

    def start(self):
        if self._process and self._process.poll() is None:
            return
        options = [f"--{name}={value}" for name, value in self._options.items()]
        with (self._folder / "server.log").open("ab") as log:
            self._process = subprocess.Popen(
                [self._binaries / "postgres", "-D", "data", "-p", str(self._port), *options],
                cwd=self._folder,
                stdout=log,
                stderr=log,
                preexec_fn=partial(die_with_parent, os.getpid()),
                **_account(),
            )
        wait_for(self._answers, "PostgreSQL")

    def stop(self):
        """As in a crash: connections are cut, and the next start recovers from the write-ahead log."""
        if self._process and self._process.poll() is None:
            self._process.send_signal(signal.SIGQUIT)
            self._process.wait(PATIENCE_S)

    def new_database(self, options=""):
        """The URL of an empty database. `options` are those of CREATE DATABASE."""
        name = f"mill_{next(self._numbers)}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self._url(name)

    def run(self, tool, *arguments):
        """Runs a client program, such as pg_dump."""
        ended = subprocess.run([self._binaries / tool, *arguments], capture_output=True, text=True)
        assert ended.returncode == 0, ended.stderr

    def _url(self, database):
        return f"postgresql://trimline:{self.password}@127.0.0.1:{self._port}/{database}"

    def _create_cluster(self):
        (self._folder / "password").write_text(self.password)
        if account := _account():
            for path in (self._folder, self._folder / "password"):
                os.chown(path, account["user"], account["group"])
        access = ["--username=trimline", "--pwfile=password", "--auth=scram-sha-256"]
        ended = subprocess.run(
            [self._binaries / "initdb", "--no-sync", "--no-locale", "--encoding=UTF8", *access, "data"],
            cwd=self._folder,
            capture_output=True,
            text=True,
            **account,
        )
        assert ended.returncode == 0, ended.stderr

    def _answers(self):
        assert self._process.poll() is None, (self._folder / "server.log").read_text()
        with suppress(psycopg.OperationalError), psycopg.connect(self._url("postgres")):
            return True
