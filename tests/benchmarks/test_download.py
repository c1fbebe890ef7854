import csv
import hashlib
import threading
import tomllib
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from benchmarks import download

SOURCES = """
[packed]
authors = "its authors"
repository = "one/packed"
commit = "abc"
licence = "CC0"
archive = "sets/Wä scher.zip"

[loose]
authors = "its authors"
repository = "two/loose"
commit = "def"
licence = "MIT"
folder = "data"
"""
FILES = {"packed": {"a.txt": b"1\r\n10\r\n5 2\r\n", "b.txt": b"2\n"}, "loose": {"c": b"3\n"}}


@pytest.fixture
def fetch(tmp_path):
    home, catalogue = tmp_path / "home", tmp_path / "catalogue"
    for folder in (home / "one/packed/abc/sets", home / "two/loose/def/data", catalogue):
        folder.mkdir(parents=True)
    with zipfile.ZipFile(home / "one/packed/abc/sets/Wä scher.zip", "w") as archive:
        for name, content in {**FILES["packed"], "unmeasured.txt": b"9"}.items():
            archive.writestr(f"inner/{name.upper()}", content)
    (home / "two/loose/def/data/c").write_bytes(FILES["loose"]["c"])
    (catalogue / "sources.toml").write_text(SOURCES, encoding="utf-8")
    for name, files in FILES.items():
        rows = [f"{file},7,{hashlib.sha256(content).hexdigest()}\n" for file, content in files.items()]
        (catalogue / f"{name}.csv").write_text("file,best_known,sha256\n" + "".join(rows))
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=home)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        flags = ["--data", str(tmp_path / "data"), "--mirror", f"http://127.0.0.1:{server.server_port}"]
        yield lambda *sets: download.main([*sets, *flags], catalogue)
        server.shutdown()


def test_the_measured_files_arrive_with_their_values_and_credit(fetch, tmp_path, capsys):
    assert fetch() == 0
    for name, files in FILES.items():
        held = {file.name: file.read_bytes() for file in (tmp_path / "data" / name).iterdir()}
        assert held.pop("best_known.csv").startswith(b"file,best_known")
        assert held == files
    assert "By its authors. Licence: CC0." in capsys.readouterr().out


def test_only_what_is_missing_or_damaged_is_fetched_again(fetch, tmp_path, capsys):
    fetch()
    (tmp_path / "data/packed/a.txt").write_text("damaged")
    (tmp_path / "home/two/loose/def/data/c").unlink()
    assert fetch() == 0
    assert (tmp_path / "data/packed/a.txt").read_bytes() == FILES["packed"]["a.txt"]
    assert "loose: 0 fetched" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("path", "content", "cause", "spared"),
    [
        ("two/loose/def/data/c", b"changed", "c is missing from two/loose, or is not the file", "packed"),
        ("two/loose/def/data/c", None, "answers 404", "packed"),
        ("one/packed/abc/sets/Wä scher.zip", b"\x00\x01 no archive", "cannot be unpacked", "loose"),
    ],
)
def test_a_set_that_fails_is_named_and_the_others_still_arrive(
    fetch, tmp_path, capsys, path, content, cause, spared
):
    file = tmp_path / "home" / path
    file.write_bytes(content) if content else file.unlink()
    assert fetch() == 1
    assert cause in capsys.readouterr().err
    assert [table.parent.name for table in (tmp_path / "data").glob("*/best_known.csv")] == [spared]


def test_every_published_set_has_its_table_and_one_home():
    entries = tomllib.loads((download.CATALOGUE / "sources.toml").read_text(encoding="utf-8"))
    assert set(entries) == {table.stem for table in download.CATALOGUE.glob("*.csv")}
    for name, entry in entries.items():
        source = download.Source(**entry)
        assert (source.archive is None) != (source.folder is None)
        with (download.CATALOGUE / f"{name}.csv").open() as table:
            assert {len(row["sha256"]) for row in csv.DictReader(table)} == {64}
