"""Records for kernels, declared as classes with typed fields, and the tables that hold them.

A table is a NumPy structured array. A kernel reads `table[row].field`, and Python fills whole columns, as in
`table["field"] = values`. The class gives the layout, and lets the type checker follow the kernel's code.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Annotated, Any, Protocol, TypeAlias, TypeVar, cast, get_args, get_type_hints, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

Index: TypeAlias = Annotated[int, np.uint32]
"""The number of a row. It has no sign, which spares a kernel the test for an index from the end."""
Bits: TypeAlias = Annotated[int, np.uint64]
"""64 random bits, or the key of a stream of them."""
Date: TypeAlias = Annotated[float, np.float64, "date"]
"""A moment on the simulation's clock. It moves when the clock is set back."""
Reading: TypeAlias = Annotated[float, np.float64, "reading"]
"""What some other clock or meter read. They all start again from 0 when the clock is set back."""

signed = cast(Callable[[float], int], np.int64)
"""Make a number a signed integer. In a kernel the sum of a signed and an unsigned 64-bit one is a float."""
unsigned = cast(Callable[[float], int], np.uint32)
"""Make a number an `Index`."""

_PLAIN = {float: np.float64, int: np.int64, bool: np.bool_}


class Record:
    """The base of a record. Each field is a float, an int, a bool, one of the types above, or a record."""


_Record = TypeVar("_Record", bound=Record)
_Row = TypeVar("_Row", bound=Record, covariant=True)


class Table(Protocol[_Row]):
    """Records of one class."""

    @overload
    def __getitem__(self, row: int, /) -> _Row: ...

    @overload
    def __getitem__(self, column: str, /) -> NDArray[Any]: ...

    def __setitem__(self, column: str, values: ArrayLike, /) -> None: ...

    def __len__(self) -> int: ...


def new_table(kind: type[_Record], rows: int, /, **columns: ArrayLike) -> Table[_Record]:
    """Make a table with the given columns, and zeros in the rest."""
    table = np.zeros(rows, layout_of(cast(type, kind)))
    for name, values in columns.items():
        table[name] = values
    return cast(Table[_Record], table)


class _OnlyRow:
    """NumPy's own `record` does the same, but is slow enough to show in the time of a simulation."""

    def __init__(self, table: NDArray[Any]) -> None:
        vars(self).update(table=table, _row=table[0])

    def __getattr__(self, field: str) -> Any:
        return self._row[field]

    def __setattr__(self, field: str, value: Any) -> None:
        self._row[field] = value


def only_row(table: Table[_Record]) -> _Record:
    """Give the one row of a table. Python can read and set its fields as attributes, as a kernel does."""
    return cast(_Record, _OnlyRow(np.asarray(table)))


@cache
def layout_of(kind: type) -> np.dtype[np.void]:
    """Lay a record out, the widest fields first so that little room is lost between them."""
    fields = [(name, _type_of(hint)) for name, hint in get_type_hints(kind, include_extras=True).items()]
    layout = np.dtype(sorted(fields, key=lambda field: -field[1].alignment), align=True)
    _DECLARED[layout] = kind
    return layout


def fields_of_type(layout: np.dtype[Any], wanted: object) -> Iterator[int]:
    """Give the offset in bytes of each field of a record that is declared as `Date`, or as `Reading`."""
    if kind := _DECLARED.get(layout):
        for name, hint in get_type_hints(kind, include_extras=True).items():
            inner, offset = cast(Any, layout.fields)[name]
            yield from [offset] if hint == wanted else (offset + at for at in fields_of_type(inner, wanted))


_DECLARED: dict[np.dtype[Any], type[Record]] = {}


def _type_of(hint: Any) -> np.dtype[Any]:
    if isinstance(hint, type) and Record in hint.__bases__:
        return layout_of(hint)
    return np.dtype(_PLAIN.get(hint) or get_args(hint)[1])


def floats_in(table: Table[Record], field: str) -> NDArray[np.float64]:
    """View a field that is a float, or a record of floats, as a matrix with a row for each of the table's."""
    array = np.asarray(table)
    inner, offset = cast(Any, array.dtype.fields)[field]
    shape = len(array), inner.itemsize // 8
    return np.ndarray(shape, np.float64, array, offset * bool(len(array)), (array.itemsize, 8))
