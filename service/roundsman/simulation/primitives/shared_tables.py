"""Hand all the tables of a simulation to a kernel as one pointer.

Numba passes a tuple of forty arrays as some three hundred arguments, at every call from one part of a kernel
to another. That is slow to compile and slow to run. Here the tuple is written once to a block of memory, and
the parts pass its address. A kernel still reads a table as an attribute, such as `run.jobs`.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)
from numpy.typing import NDArray

from roundsman.kernels import inlined, lean_kernel
from roundsman.simulation.primitives.records import Date, Reading, Record, Table, fields_of_type, new_table

_intrinsic: Callable[[Any], Any] = intrinsic

_BYTES_PER_TABLE = 256
"""Room for Numba's description of an array, or of a tuple of three."""


class _Column(Record):
    """Where the values of one field of a table lie in memory."""

    address: int
    stride: int
    rows: int


@dataclass(frozen=True, eq=False)
class SharedTables:
    """The base of a dataclass whose other fields are arrays, or named tuples of a few arrays."""

    features: int
    """Flags that tell a kernel what it may skip."""
    state: Any
    """One record, from `records.only_row`."""

    def __post_init__(self) -> None:
        names = [field.name for field in fields(self) if field.name not in ("features", "state")]
        tables = [getattr(self, name) for name in names]
        state = self.state.table
        arrays = [state, *(table for table in tables if isinstance(table, np.ndarray))]
        shared = (state, self.features, _columns(arrays, Date), _columns(arrays, Reading), *tables)
        block = np.zeros(len(shared) * _BYTES_PER_TABLE, np.uint8)
        _write(block, shared)
        # Unpacking fails if some table has another type than before, and so was compiled for apart.
        ((_, layout),) = _write.signatures  # type: ignore[attr-defined]
        vars(self).update(
            _kept_alive=(block, shared),
            _words=(block.ctypes.data, state.ctypes.data, -1),
            _numba_type_=_pointer_type(
                ("state", "features", "date_columns", "reading_columns", *names), layout
            ),
        )


_Tables = TypeVar("_Tables", bound=SharedTables)


@inlined
def limited_to(tables: _Tables, features: int) -> _Tables:
    """Switch off all features but these. If they are a constant, the compiler drops the code of the rest."""
    return _with_mask(tables, features)


@inlined
def restart_clocks(tables: Any, now: float) -> None:
    """Make `now` time 0 in every field that is declared as a `Date`, and set every `Reading` to 0."""
    for column in tables.date_columns:
        for row in range(column.rows):
            _float_at(column.address + row * column.stride)[0] -= now
    for column in tables.reading_columns:
        for row in range(column.rows):
            _float_at(column.address + row * column.stride)[0] = 0.0


@cache
def _offsets(layout: np.dtype[Any], wanted: object) -> list[int]:
    return list(fields_of_type(layout, wanted))


def _columns(arrays: list[NDArray[Any]], wanted: object) -> Table[_Column]:
    found = [
        (array.ctypes.data + offset, array.itemsize, array.size)
        for array in arrays
        for offset in _offsets(array.dtype, wanted)
    ]
    address, stride, rows = np.array(found, np.int64).reshape(-1, 3).T
    return new_table(_Column, len(found), address=address, stride=stride, rows=rows)


class _Pointer(types.Type):
    """What a kernel holds in place of a `SharedTables`."""

    def __init__(self, names: tuple[str, ...], layout: Any) -> None:
        self.names, self.layout = names, layout
        # Numba compares types by name, very often, and puts the name into that of every compiled function.
        super().__init__(name=f"Tables_{hashlib.sha256(f'{names} {layout}'.encode()).hexdigest()[:16]}")


_pointer_type = cache(_Pointer)


@register_model(_Pointer)
class _Model(models.StructModel):
    def __init__(self, manager: Any, pointer: _Pointer) -> None:
        members = [("block", types.voidptr), ("state", types.voidptr), ("mask", types.int64)]
        super().__init__(manager, pointer, members)  # type: ignore[no-untyped-call]


@unbox(_Pointer)  # type: ignore[untyped-decorator]
def _unbox(pointer: _Pointer, tables: Any, boxing: Any) -> Any:
    attribute = boxing.pyapi.object_getattr_string(tables, "_words")
    words = boxing.unbox(types.UniTuple(types.int64, 3), attribute)
    boxing.pyapi.decref(attribute)
    *addresses, mask = cgutils.unpack_tuple(boxing.builder, words.value)
    members = [*(boxing.builder.inttoptr(address, cgutils.voidptr_t) for address in addresses), mask]
    return NativeValue(cgutils.make_anonymous_struct(boxing.builder, members), is_error=words.is_error)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _Pointer

    def generic_resolve(self, pointer: _Pointer, name: str) -> Any:  # type: ignore[override]
        table = dict(zip(pointer.names, pointer.layout, strict=True)).get(name)
        return pointer.layout[0].dtype if name == "state" else table


@lower_getattr_generic(_Pointer)  # type: ignore[untyped-decorator]
def _attribute(context: Any, builder: Any, pointer: _Pointer, value: Any, name: str) -> Any:
    if "alwaysinline" not in builder.function.attributes:
        # Left to itself, LLVM copies subroutines too into one huge function, which is very slow to compile.
        builder.function.attributes.add("noinline")
    if name == "state":
        return builder.bitcast(
            builder.extract_value(value, 1), context.get_value_type(pointer.layout[0].dtype)
        )
    block = builder.bitcast(
        builder.extract_value(value, 0), context.get_value_type(pointer.layout).as_pointer()
    )
    found = builder.load(cgutils.gep_inbounds(builder, block, 0, pointer.names.index(name)))
    return builder.and_(found, builder.extract_value(value, 2)) if name == "features" else found


@_intrinsic
def _with_mask(typing: Any, pointer: Any, mask: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.insert_value(*arguments, 2)

    return pointer(pointer, types.int64), lower


@_intrinsic
def _float_at(typing: Any, address: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.float64)(types.int64), lower


@_intrinsic
def _store(typing: Any, address: Any, tables: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        assert context.get_abi_sizeof(arguments[1].type) <= len(tables) * _BYTES_PER_TABLE
        builder.store(arguments[1], builder.inttoptr(arguments[0], arguments[1].type.as_pointer()))
        return context.get_dummy_value()

    return types.none(types.uintp, tables), lower


@lean_kernel
def _write(block: NDArray[np.uint8], tables: tuple[Any, ...]) -> None:
    _store(block.ctypes.data, tables)
