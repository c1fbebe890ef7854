"""Fetches the public instances from the repositories that publish them: `python -m benchmarks.download`."""

import argparse
import csv
import hashlib
import shutil
import sys
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import httpx
import libarchive

from benchmarks.harness import DATA

CATALOGUE = Path(__file__).parent / "public"
_HOME = "https://raw.githubusercontent.com"


class DownloadError(Exception):
    """A set could not be fetched as it was measured."""


@dataclass(frozen=True)
class Source:
    """One entry of `sources.toml`. Its files are in an `archive`, or loose in a `folder`."""

    authors: str
    repository: str
    commit: str
    licence: str
    values: str | None = None
    archive: str | None = None
    folder: str | None = None


def fetch_set(client: httpx.Client, source: Source, table: Path, target: Path) -> int:
    """Writes the instances that `table` names and `target` lacks, and then the table. Gives how many."""
    with table.open(encoding="utf-8", newline="") as file:
        digests = {row["file"]: row["sha256"] for row in csv.DictReader(file)}
    missing = {
        name: digest
        for name, digest in digests.items()
        if not (target / name).is_file() or _digest((target / name).read_bytes()) != digest
    }
    # Files are known by their digests, so no name inside an archive ever becomes a path.
    wanted = set(missing.values())
    published = _published(client, source, list(missing)) if missing else ()
    found = {digest: content for content in published if (digest := _digest(content)) in wanted}
    target.mkdir(parents=True, exist_ok=True)
    for name, digest in missing.items():
        if digest not in found:
            raise DownloadError(f"{name} is missing from {source.repository}, or is not the file measured")
        (target / name).write_bytes(found[digest])
    shutil.copyfile(table, target / "best_known.csv")
    return len(missing)


def _published(client: httpx.Client, source: Source, names: Sequence[str]) -> Iterator[bytes]:
    if source.archive is None:
        yield from (_get(client, source, f"{source.folder}/{name}") for name in names)
        return
    try:
        with libarchive.memory_reader(_get(client, source, source.archive)) as members:
            yield from (b"".join(member.get_blocks()) for member in members if member.isfile)
    except libarchive.ArchiveError as error:
        raise DownloadError(f"{source.archive} cannot be unpacked: {error.msg}") from error


def _get(client: httpx.Client, source: Source, path: str) -> bytes:
    try:
        response = client.get(quote(f"/{source.repository}/{source.commit}/{path}"))
    except httpx.HTTPError as error:
        raise DownloadError(f"{path}: {client.base_url} does not answer: {error}") from error
    if not response.is_success:
        raise DownloadError(f"{response.url} answers {response.status_code}")
    return response.content


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def main(argv: Sequence[str] | None = None, catalogue: Path = CATALOGUE) -> int:
    """Fetches each set asked for, and goes on past one that fails."""
    entries = tomllib.loads((catalogue / "sources.toml").read_text(encoding="utf-8"))
    parser = argparse.ArgumentParser(prog="python -m benchmarks.download", description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"default: all of {', '.join(entries)}")
    parser.add_argument("--data", type=Path, default=DATA, help="where to put them")
    parser.add_argument("--mirror", default=_HOME, metavar="URL", help="serves REPOSITORY/COMMIT/PATH")
    arguments = parser.parse_args(argv)
    if unknown := [name for name in arguments.sets if name not in entries]:
        parser.error(f"no set is called {unknown[0]}; choose from {', '.join(entries)}")
    failed = False
    with httpx.Client(base_url=arguments.mirror, timeout=120, follow_redirects=True) as client:
        for name in arguments.sets or entries:
            source = Source(**entries[name])
            try:
                fetched = fetch_set(client, source, catalogue / f"{name}.csv", arguments.data / name)
                print(f"{name}: {fetched} fetched. By {source.authors}. Licence: {source.licence}.")
            except DownloadError as error:
                print(f"{name}: {error}", file=sys.stderr)
                failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
