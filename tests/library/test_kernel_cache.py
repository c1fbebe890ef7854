"""A kernel is never served stale, and one that came with the package is read where it lies."""

import importlib
import sys

import pytest

from trimline.optimise import kernel_cache

KERNEL = """
from trimline.optimise.compiled import kernel
from far_away import FACTOR, shifted

@kernel
def scaled(value):
    return FACTOR * shifted(value)
"""
FAR_AWAY = """
from trimline.optimise.compiled import subroutine

FACTOR = {factor}

@subroutine
def shifted(value):
    return value + {shift}
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports the kernel afresh, as a new process would. Gives its result for 1, and whether it compiled."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("trimline.optimise.compiled._DISPATCHERS", [])
    monkeypatch.setattr(kernel_cache, "PACKAGED", tmp_path / "packaged")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    (tmp_path / "near.py").write_text(KERNEL)

    def load(factor=2, shift=1):
        (tmp_path / "far_away.py").write_text(FAR_AWAY.format(factor=factor, shift=shift))
        importlib.invalidate_caches()
        scaled = importlib.import_module("near").scaled
        result = scaled(1)
        del sys.modules["near"], sys.modules["far_away"]
        return result, bool(scaled.stats.cache_misses)

    return load


def test_a_change_in_another_file_compiles_the_kernel_again(load):
    assert [load(), load()] == [(4, True), (4, False)]
    assert load(shift=2) == (6, True)
    assert load(factor=5) == (10, True)


def test_a_damaged_file_is_replaced(load, tmp_path):
    load()
    [file] = (tmp_path / "packaged").iterdir()
    file.write_bytes(file.read_bytes()[:100])
    assert [load(), load()] == [(4, True), (4, False)]


def test_where_the_package_cannot_be_written_the_users_cache_is(load, tmp_path):
    (tmp_path / "packaged").write_text("a file, so that no folder can be made, even by root")
    assert [load(), load()] == [(4, True), (4, False)]
    assert len(list((tmp_path / "home/trimline/kernels").iterdir())) == 1


def test_packaged_kernels_are_read_even_when_another_folder_is_chosen(load, tmp_path, monkeypatch):
    load()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty"))
    assert load() == (4, False)
