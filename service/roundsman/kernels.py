"""Compile functions with Numba, into a cache that cannot outlive their source.

A cached kernel holds the machine code of every function that it calls, and the value of every constant that
it reads, but Numba checks only the kernel's own file for changes. So the key of each cache entry here also
holds a fingerprint of everything that the kernel can reach through global names, in whatever folder.

The cache only saves time. Where it cannot be written, as on a read-only root without a home folder, what is
already in it is still read, and the other kernels are compiled by each process.
"""

import hashlib
import inspect
import logging
import pickle
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.caching import CompileResultCacheImpl, FunctionCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

_LEAN: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_PART: dict[str, Any] = _LEAN | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
"""Python cannot call a part. Leaving out the code that would let it saves much of the time to compile."""
_LIBRARIES = ("builtins", "llvmlite", "math", "numba", "numpy", "scipy", "typing")
"""Not followed: Numba brings its own code for these, and drops its cache when its version changes."""


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile and cache a function, which then runs without the interpreter's lock."""
    compiled: Any = njit(nogil=True, **options)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves the function as it is.
        compiled._cache = _FingerprintedCache(function)  # type: ignore[no-untyped-call]
    return cast(_Function, compiled)


def lean_kernel(function: _Function) -> _Function:
    """Compile a kernel that may not allocate, and so counts no references and checks no divisions."""
    return kernel(function, **_LEAN)


def inlined(function: _Function) -> _Function:
    """Compile a part of a lean kernel, which is copied into each place that calls it."""
    return cast(_Function, njit(**_PART, forceinline=True)(function))


def subroutine(function: _Function) -> _Function:
    """Compile a part of a lean kernel that is large or seldom run, and so is called and not copied."""
    return cast(_Function, njit(**_PART)(function))


def _without_write_check(locator: type) -> type:
    """Vary one of Numba's ways to choose a cache folder, so that it accepts a folder that is read-only."""
    return type(f"ReadOnly{locator.__name__}", (locator,), {"ensure_cache_path": lambda self: None})


class _CacheFolders(CompileResultCacheImpl):
    """Numba's choice of folder. It takes the first that is writable, and would raise if there were none."""

    _writable: Any = CompileResultCacheImpl._locator_classes
    _locator_classes = _writable + list(map(_without_write_check, _writable))


class _FingerprintedCache(FunctionCache):
    """Numba's cache of one function. The key is made at the first call, when every global name is bound."""

    _impl_class = _CacheFolders
    _has_warned = False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except OSError:
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
        except OSError as error:
            if not _FingerprintedCache._has_warned:
                _FingerprintedCache._has_warned = True
                logging.getLogger(__name__).warning(
                    "Compiled solvers cannot be kept in %s (%s), so every start compiles them again. "
                    "Set NUMBA_CACHE_DIR to a folder that can be written.",
                    self.cache_path,
                    error.strerror,
                )

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        digest = hashlib.sha256(_source_digest(__file__))
        for part in _dependencies(self._py_func, set()):
            digest.update(part)
        return *super()._index_key(sig, codegen), digest.hexdigest()  # type: ignore[no-untyped-call]


def _dependencies(function: FunctionType, seen: set[FunctionType]) -> Iterator[bytes]:
    """Describe a function's source file, its defaults, and in turn all that its code names."""
    if function in seen:
        return
    seen.add(function)
    yield _source_digest(function.__code__.co_filename)
    names = sorted(_names_in(function.__code__))
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    values += [*(function.__defaults__ or ()), *(cell.cell_contents for cell in function.__closure__ or ())]
    for value in values:  # The list grows while it is read, by the attributes that are named of a module.
        # A compiled function keeps its source function in `py_func`, and an intrinsic in `_defn`.
        value = getattr(value, "py_func", None) or getattr(value, "_defn", value)
        if isinstance(value, ModuleType):
            if not _is_library(value.__name__):
                members = [vars(value)[name] for name in names if name in vars(value)]
                values += [member for member in members if not any(member is known for known in values)]
        elif not callable(value):
            yield pickle.dumps(value, protocol=5)
        elif _is_library(getattr(value, "__module__", None) or type(value).__module__):
            continue
        elif isinstance(value, FunctionType):
            yield from _dependencies(value, seen)
        else:
            yield _source_digest(inspect.getfile(value))


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


def _names_in(code: CodeType) -> set[str]:
    """List the global and attribute names in some code, and in the functions that it defines."""
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*map(_names_in, inner))


@cache
def _source_digest(file: str) -> bytes:
    return hashlib.sha256(Path(file).read_bytes()).digest()
