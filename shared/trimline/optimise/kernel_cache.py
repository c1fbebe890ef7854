"""Keeps compiled kernels on disk, each under a digest of all that went into it.

Numba's own cache watches only a kernel's file, so it serves stale code after a change to a function or a
constant in another, and it reads no folder that it cannot write. This one follows the kernel's calls and
constants, and reads the folder that the package was built with wherever that is installed. All use of Numba's
private members is here.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import compiler, serialize

PACKAGED = Path(__file__).parent.parent / "_kernels"
"""Filled when the package is built."""


def folders() -> list[Path]:
    """All are read. A new kernel goes to the first that can be written."""
    chosen = [Path(name)] if (name := os.environ.get("NUMBA_CACHE_DIR")) else []
    chosen.append(PACKAGED)
    with suppress(RuntimeError):  # The user has no home.
        home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
        chosen.append(Path(home, "trimline", "kernels"))
    return chosen


def attach(dispatcher: Any) -> None:
    """Has a Numba dispatcher keep its compiled code here."""
    dispatcher._cache = _Cache(dispatcher)


class _Cache:
    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self.cache_path = str(folders()[0])

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in folders():
            with suppress(Exception):  # Whatever is wrong with a file, compiling again mends it.
                content = (folder / name).read_bytes()
                found = compiler.CompileResult._rebuild(context, *pickle.loads(content))
                if tuple(found.signature.args) == tuple(signature):
                    _export(name, content)
                    return found
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.lifted or result.library.has_dynamic_globals:
            return
        name, content = self._file_name(signature, result.codegen), serialize.dumps(result._reduce())
        if not _export(name, content):
            any(_write(folder, name, content) for folder in folders())

    def flush(self) -> None:
        """Nothing can be stale, so nothing is dropped."""

    def _file_name(self, signature: Any, codegen: Any) -> str:
        setting = (sys.version_info[:2], numba.__version__, codegen.magic_tuple(), tuple(map(str, signature)))
        digest = hashlib.sha256(repr((setting, fingerprint(self._dispatcher))).encode()).hexdigest()
        return f"{self._dispatcher.py_func.__name__}-{digest[:24]}.kernel"


def _export(name: str, content: bytes) -> bool:
    """While the package is built, every kernel that is loaded or compiled goes to the wheel's folder."""
    folder = os.environ.get("TRIMLINE_EXPORT_KERNELS")
    return folder is not None and _write(Path(folder), name, content)


def _write(folder: Path, name: str, content: bytes) -> bool:
    """A reader sees the whole file, or none."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".part", delete=False) as draft:
            draft.write(content)
        Path(draft.name).chmod(0o644)
        Path(draft.name).replace(folder / name)
    except OSError:
        return False
    return True


def fingerprint(function: Callable[..., Any]) -> str:
    """A digest of a function's code, and of every function and constant that it reaches."""
    return hashlib.sha256("\n".join(_ingredients(function, (), set())).encode()).hexdigest()


def _ingredients(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[str]:
    """`names` are those used by the code that refers to `value`, and so the attributes that it may take."""
    if hasattr(value, "targetoptions") and hasattr(value, "py_func"):
        yield repr(sorted(value.targetoptions.items()))
        value = value.py_func
    value = getattr(value, "_defn", value)
    if isinstance(value, FunctionType):
        if value not in seen and not value.__module__.startswith(("numba", "numpy")):
            seen.add(value)
            yield from _of_function(value, seen)
    elif isinstance(value, ModuleType):
        if value.__name__.startswith("trimline") and (value, names) not in seen:
            seen.add((value, names))
            for name in names:
                yield from _ingredients(vars(value).get(name), names, seen)
    elif isinstance(value, tuple):
        for member in value:
            yield from _ingredients(member, names, seen)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, type):
        members = {name: int(member) for name, member in getattr(value, "__members__", {}).items()}
        yield repr((value.__module__, value.__name__, getattr(value, "_fields", ()), members))
    elif isinstance(value, int | float | str | np.generic | np.dtype):
        yield repr(value)


def _of_function(function: FunctionType, seen: set[object]) -> Iterator[str]:
    yield repr((function.__module__, function.__qualname__, function.__dict__.get("compile_options")))
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield from _ingredients((function.__defaults__, enclosed), (), seen)
    codes = [function.__code__]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        constants = [
            sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant
            for constant in code.co_consts
            if not isinstance(constant, CodeType)
        ]
        yield repr((code.co_code, code.co_names, code.co_varnames, constants))
        for name in code.co_names:
            yield from _ingredients(function.__globals__.get(name), code.co_names, seen)
