"""The array types of the solvers, and typed records for their kernels. Importing them does not load Numba."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Protocol, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Record:
    """Declares a record of fixed size, which a kernel is handed as a bare pointer and reads by field name.

    A field is an `int`, a `float`, a `bool`, another record, or an array with its shape:
    `made: Annotated[Floats, 24]`, `rates: Annotated[Floats, (8, 24)]`, `coils: Annotated[Table[Coil], 28]`.
    Make one with `new_record`, and many with `new_table`.
    """


RecordT = TypeVar("RecordT", bound=Record)


class Table(Protocol[RecordT]):
    """An array of records."""

    def __getitem__(self, position: int, /) -> RecordT: ...
    def __setitem__(self, position: int, record: RecordT, /) -> None: ...
    def __iter__(self) -> Iterator[RecordT]: ...
    def __len__(self) -> int: ...


def new_table(record: type[RecordT], length: int) -> Table[RecordT]:
    """`length` records of zeros."""
    return cast(Table[RecordT], np.zeros(length, dtype_of(record)))


def new_record(record: type[RecordT]) -> RecordT:
    """One record of zeros."""
    return new_table(record, 1)[0]


def column(table: Table[Any], name: str) -> NDArray[Any]:
    """One field of every record, as a view that Python code can read and write at once."""
    return cast(NDArray[Any], table)[name]


def dtype_of(record: type[Record]) -> np.dtype[Any]:
    """The NumPy type of a record."""
    return _dtype(cast(Any, record))


@cache
def _dtype(hint: Any) -> np.dtype[Any]:
    if get_origin(hint) is Annotated:
        array, shape = get_args(hint)
        return np.dtype((_dtype(array), shape))
    if arguments := get_args(hint):
        return _dtype(arguments[-1])
    if issubclass(hint, Record):
        fields = [(name, _dtype(field)) for name, field in get_type_hints(hint, include_extras=True).items()]
        return np.dtype((np.record, np.dtype(fields, align=True)))
    return np.dtype(np.int64 if hint is int else hint)
