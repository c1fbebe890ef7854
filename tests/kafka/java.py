"""Apache Kafka's jars, fetched by Maven into a cache folder outside the checkout, and Java to run them."""

import fcntl
import hashlib
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

from tests.tools import program

_POM = Path(__file__).with_name("pom.xml")
_COPY = "org.apache.maven.plugins:maven-dependency-plugin:2.8:copy-dependencies"
_FRUGAL = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"]


def _cached(source, make):
    """The folder that `make` fills from `source`, once for all checkouts and test processes."""
    root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "trimline-tests"
    folder = root / f"{source.stem}-{hashlib.sha256(source.read_bytes()).hexdigest()[:12]}"
    root.mkdir(parents=True, exist_ok=True)
    with folder.with_suffix(".lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            draft = folder.with_suffix(".draft")
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            make(draft)
            draft.rename(folder)
    return folder


def run(*command, **options):
    ended = subprocess.run(command, capture_output=True, text=True, **options)
    assert ended.returncode == 0, ended.stdout + ended.stderr


@cache
def jars():
    """The class path. Maven uses the repository that this machine's own settings name."""

    def fetch(folder):
        shutil.copy(_POM, folder)
        frugal = {"MAVEN_OPTS": " ".join([*_FRUGAL, os.environ.get("MAVEN_OPTS", "")])}
        run(program("mvn"), "--batch-mode", _COPY, "-DoutputDirectory=.", cwd=folder, env=os.environ | frugal)

    program("java")
    return f"{_cached(_POM, fetch)}/*"


def java(main_class, *arguments, source=None):
    """The command that runs one of Kafka's classes, or one compiled from `source`."""
    path = [jars()]
    if source:
        compiler = [program("javac"), *(f"-J{flag}" for flag in _FRUGAL), "-proc:none", "-cp", jars()]
        path.append(str(_cached(source, lambda folder: run(*compiler, "-d", folder, source))))
    quiet = "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn"
    options = [*_FRUGAL, "-Xms64m", "-Xmx320m", "-Djava.net.preferIPv4Stack=true", quiet]
    return [program("java"), *options, "-cp", os.pathsep.join(path), main_class, *map(str, arguments)]


if __name__ == "__main__":
    print(jars())
